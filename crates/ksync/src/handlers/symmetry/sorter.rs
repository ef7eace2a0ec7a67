//! Choosing the renaming that makes a key.
//!
//! The interchangeable processes are sorted by a signature that does not depend on their names: what all parts of the
//! configuration look like if this process is told apart from the others, and those are not. Where signatures are equal, two
//! renamings of one configuration may get different keys. That costs time, and loses nothing.

use std::ops::Range;

use ksync_decide::embedding::HashMap;

use crate::handlers::interner::Interner;
use crate::handlers::panics;
use crate::msc::id_type;

/// The first calls are tested for a declared symmetry under two renamings, and a sample of the later ones under one.
const ALL_TESTED_FOR_SYMMETRY: usize = 1000;
const LATER_TESTED_ONE_IN: usize = 7;

id_type! {
    /// A permutation of the processes.
    pub RenamingId
}

/// A value that a configuration is made of, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// A process in a state.
    Local(u32),
    /// A message with its route.
    Envelope(u32),
    /// What is kept for all processes together.
    Shared(u32),
}

/// Renames the processes in a part. `names` has the new position of each.
pub trait Renamer {
    /// A hash of the result. Here several processes may get one name. Without `contents`, only the owner or the route counts.
    fn fingerprint(&self, part: Part, names: &[u32], contents: bool) -> u64;

    /// A number that two results of one kind share only if they are equal.
    fn number(&mut self, part: Part, names: &[u32]) -> u32;
}

/// What has been worked out for one set of interchangeable processes.
#[derive(Debug)]
pub struct Sorter {
    members: Vec<u32>,
    /// For each member: the names that tell it apart from the others.
    markings: Vec<Vec<u32>>,
    /// False once the user's code has refused to give two processes one name.
    can_merge: bool,
    /// By kind of part, its number and the member. Each is 0 until it is known.
    fingerprints: [Vec<u64>; 3],
    renamings: Interner<Vec<u32>>,
    numbers: HashMap<(Part, RenamingId), u32>,
    signatures: Vec<(u64, u32)>,
    names: Vec<u32>,
}

impl Sorter {
    /// `None` unless there are two members or more. They are positions among `count` processes.
    pub fn new(count: usize, members: impl IntoIterator<Item = usize>) -> Option<Self> {
        let mut members: Vec<u32> = members.into_iter().map(|member| member as u32).collect();
        members.sort_unstable();
        members.dedup();
        let (&[first, second, ..], names) = (&members[..], Vec::from_iter(0..count as u32)) else { return None };
        let marking = |&marked: &u32| {
            let name = |&own: &u32| {
                if own == marked {
                    first
                } else if members.contains(&own) {
                    second
                } else {
                    own
                }
            };
            names.iter().map(name).collect()
        };
        let (markings, (fingerprints, renamings, numbers, signatures)) =
            (members.iter().map(marking).collect(), Default::default());
        Some(Self { members, markings, can_merge: true, fingerprints, renamings, numbers, signatures, names })
    }

    /// The renaming for the configuration that has these parts.
    pub fn sort(&mut self, renamer: &impl Renamer, parts: impl Iterator<Item = Part>) -> RenamingId {
        let count = self.members.len();
        self.signatures.clear();
        self.signatures.extend(self.members.iter().map(|&member| (0, member)));
        for part in parts {
            let (kind, start) = match part {
                Part::Local(number) => (0, number as usize * count),
                Part::Envelope(number) => (1, number as usize * count),
                Part::Shared(number) => (2, number as usize * count),
            };
            if self.fingerprints[kind].get(start).is_none_or(|&known| known == 0) {
                self.take_fingerprints(renamer, part, kind, start);
            }
            let each = self.signatures.iter_mut().zip(&self.fingerprints[kind][start..]);
            each.for_each(|((signature, _), &own)| *signature = signature.wrapping_add(own));
        }
        self.signatures.sort_unstable();
        self.signatures.iter().zip(&self.members).for_each(|(&(_, old), &new)| self.names[old as usize] = new);
        RenamingId::new(self.renamings.find(&self.names).unwrap_or_else(|| self.renamings.number(self.names.clone())))
    }

    fn take_fingerprints(&mut self, renamer: &impl Renamer, part: Part, kind: usize, start: usize) {
        let known = &mut self.fingerprints[kind];
        known.resize(known.len().max(start + self.members.len()), 0);
        for (slot, names) in known[start..].iter_mut().zip(&self.markings) {
            let whole = self.can_merge.then(|| panics::catch(|| renamer.fingerprint(part, names, true)).ok()).flatten();
            self.can_merge = whole.is_some();
            // The fingerprints are added up, and the hasher is nearly linear.
            let hash = whole.unwrap_or_else(|| renamer.fingerprint(part, names, false));
            *slot = (hash ^ hash >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32) | 1;
        }
    }

    /// The new position of each process.
    pub fn names(&self, renaming: RenamingId) -> &[u32] {
        &self.renamings[renaming.index()]
    }

    /// The number of a part once it is renamed.
    #[inline]
    pub fn renamed(&mut self, renamer: &mut impl Renamer, part: Part, renaming: RenamingId) -> u32 {
        *self.numbers.entry((part, renaming)).or_insert_with(|| renamer.number(part, &self.renamings[renaming.index()]))
    }

    /// Two renamings that together make all: a swap and a rotation.
    pub fn generators(&self) -> [Vec<u32>; 2] {
        [&self.members[..2], &self.members].map(|moved| {
            let mut names = Vec::from_iter(0..self.names.len() as u32);
            moved.iter().zip(moved.iter().cycle().skip(1)).for_each(|(&old, &new)| names[old as usize] = new);
            names
        })
    }

    /// For the call that was made at this position: a number for each test of it, which picks one of the generators.
    pub fn turns_to_test(call: usize) -> Range<usize> {
        let tests =
            if call < ALL_TESTED_FOR_SYMMETRY { 2 } else { usize::from(call.is_multiple_of(LATER_TESTED_ONE_IN)) };
        call..call + tests
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        let fingerprints: usize = self.fingerprints.iter().map(|known| size_of_val(&known[..])).sum();
        fingerprints + self.renamings.bytes() + self.numbers.capacity() * size_of::<(Part, RenamingId, u32, u32)>()
    }
}
