//! Hash tables that are fast on short keys, and the same on every run.

/// fxhash is unmaintained (RUSTSEC-2025-0057) and weak in its low bits. It is named only here, so that it can be
/// swapped, and the store of states mixes its output before use.
pub(crate) type Hasher = fxhash::FxHasher64;

pub(crate) type HashMap<K, V> = std::collections::HashMap<K, V, std::hash::BuildHasherDefault<Hasher>>;
pub(crate) type HashSet<T> = std::collections::HashSet<T, std::hash::BuildHasherDefault<Hasher>>;
