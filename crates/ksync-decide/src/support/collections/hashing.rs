//! Hash tables that are fast on short keys, and the same on every run.

/// fxhash is unmaintained (RUSTSEC-2025-0057) and weak in its low bits. It is named only here, so that it can be
/// swapped, and the store of states mixes its output before use.
pub type Hasher = fxhash::FxHasher64;

/// A map with that hasher.
pub type HashMap<K, V> = std::collections::HashMap<K, V, std::hash::BuildHasherDefault<Hasher>>;
/// A set with that hasher.
pub type HashSet<T> = std::collections::HashSet<T, std::hash::BuildHasherDefault<Hasher>>;
