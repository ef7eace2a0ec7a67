//! The user's code as the searches see it: by numbers alone, so that they are compiled once.

use super::automata::{Automata, Names};
use super::error::ExploreError;
use super::table::{Call, EnvelopeId, OutcomeId, RowId, Table};
use crate::msc::{Name, id_type};
use crate::{Invariant, ProcessId};

id_type! {
    /// An "always" or a "sometimes".
    pub(super) ClaimId
}

id_type! {
    /// A value of one monitor.
    pub(super) MonitorState
}

impl MonitorState {
    pub(super) const INITIAL: Self = Self::new(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantifier {
    Always,
    /// It is kept as the claim that its condition is always false.
    Sometimes,
}

/// What a claim looks at.
pub(super) enum Subject {
    /// The states of each of these groups of processes.
    Groups(Vec<Vec<ProcessId>>),
    /// The monitor at this position.
    Monitor(usize),
}

/// A claim that each configuration keeps or breaks.
pub(super) struct SafetyClaim {
    pub(super) name: Name,
    pub(super) quantifier: Quantifier,
    pub(super) subject: Subject,
}

/// What is claimed of a condition that is to come true.
#[derive(Clone)]
pub(super) enum Promise<C> {
    CanAlways(C),
    Eventually(C),
    LeadsTo(C, C),
}

/// The claims, on the states of some automata.
pub(super) struct Invariants {
    /// By claim, and then by group. A monitor has none.
    pub(super) safety: Vec<Vec<Invariant>>,
    pub(super) promises: Vec<Promise<Invariant>>,
}

pub(super) trait Code {
    /// Makes a call, unless it has been made.
    fn make(&mut self, table: &mut Table, call: Call) -> Result<(), ExploreError>;

    /// Makes a call again, and compares.
    fn confirm(&mut self, table: &Table, call: Call) -> Result<(), ExploreError>;

    /// Whether the states of a group keep a claim. `rows` has those of all processes.
    fn holds_of(&self, claim: ClaimId, group: &[ProcessId], rows: &[RowId]) -> bool;

    fn holds_of_monitor(&self, claim: ClaimId, state: MonitorState) -> bool;

    /// Shows a call to each monitor.
    fn observe(&mut self, table: &Table, outcome: OutcomeId, monitors: &mut [MonitorState]);

    /// What the monitor of a claim sees of these calls, and what it is then.
    fn describe_observation(&mut self, table: &Table, claim: ClaimId, calls: &[OutcomeId]) -> String;

    /// Whether some processes are declared interchangeable, and no monitor tells them apart.
    fn has_symmetry(&self) -> bool;

    /// Appends what a configuration has in common with its renamings. It has these states, and these unsent and queued messages.
    fn append_key(&mut self, table: &Table, rows: &[RowId], messages: [&[EnvelopeId]; 2], key: &mut Vec<u32>);

    /// Tests the symmetry on a call. `turn` picks the renaming.
    fn test_symmetry(&self, table: &Table, call: Call, turn: usize) -> Result<(), ExploreError>;

    fn invariants(&self, automata: &Automata) -> Invariants;

    fn names(&self) -> &dyn Names;

    /// The error for a process that was still getting into new states, such as this one.
    fn too_many_states(&self, table: &Table, last: RowId) -> ExploreError;

    /// An estimate of the memory that the user's values take.
    fn bytes(&self) -> usize;
}
