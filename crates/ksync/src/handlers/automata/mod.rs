//! The automata of a table. A call of a handler is a receive or an internal step, and then its sends one by one.

mod unfolding;
mod ways;

use self::unfolding::Unfolding;
use super::direct::Action;
use super::table::{EnvelopeId, Next, OutcomeId, PayloadId, RowId, Table};
use crate::{ChannelId, LabelId, ProcessId, Protocol, Reason, StateId, System};

/// Up to this many pairs of a state and a message, each gets a transition.
const MOST_DENSE_CELLS: usize = 20_000;

/// What `Debug` prints for the user's values.
pub(super) trait Names {
    fn state_name(&self, row: RowId) -> String;
    fn payload_name(&self, payload: PayloadId) -> String;
}

/// A state of an automaton.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    /// It has yet to choose how it starts.
    Starting,
    /// It is in this state, and has yet to send these.
    In(RowId, Vec<EnvelopeId>),
    /// It has made a call that the table does not have.
    Unexplored,
    /// It has left the boundary. So that this is no fault, it then idles and takes whatever comes.
    Beyond,
    Panicked,
}

impl Stage {
    pub(super) fn row(&self) -> Option<RowId> {
        if let Self::In(row, _) = self { Some(*row) } else { None }
    }

    pub(super) fn after(table: &Table, outcome: OutcomeId) -> Self {
        match table[outcome].next {
            Next::In(row) => Self::In(row, table.sends(outcome).to_vec()),
            Next::Beyond => Self::Beyond,
            Next::Panicked => Self::Panicked,
        }
    }
}

/// What a message is in the automata.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Label {
    /// `None` is never sent.
    pub(super) payload: Option<PayloadId>,
    pub(super) channel: Option<ChannelId>,
    /// Only if the automata could not otherwise tell the senders apart.
    sender: Option<ProcessId>,
}

/// Which transitions the automata have.
#[derive(Clone, Copy)]
pub(super) enum Extent<'a> {
    /// Each call that is not in the table leads to [`Stage::Unexplored`], which is left for a checker to find.
    ToTestCompleteness,
    /// The same, with that stage marked as unexplored.
    Dense,
    /// Only the calls in the table. So that they prove nothing on another network, each begins in [`Stage::Starting`], which is
    /// marked. No other stage may be: on their own network, a checker takes it that no step leads to a marked one.
    Sparse,
    /// Only the calls on this way. Every state is marked.
    Way(&'a [Action]),
}

impl Extent<'_> {
    /// For a table that has every call that can be made.
    pub(super) fn whole(table: &Table) -> Self {
        if table.cells() <= MOST_DENSE_CELLS { Self::Dense } else { Self::Sparse }
    }

    /// About how many transitions there will be.
    pub(super) fn size(self, table: &Table) -> usize {
        match self {
            Self::ToTestCompleteness | Self::Dense => table.cells(),
            Self::Sparse => table.calls().len() + table.row_count() * table.processes.len(),
            Self::Way(way) => way.len(),
        }
    }
}

/// A system, with the meaning of its states and labels.
pub(super) struct Automata {
    pub(super) system: System,
    stages: Vec<Vec<Stage>>,
    labels: Vec<Label>,
}

impl Automata {
    /// `poll` is called for each state, and can stop the work.
    pub(super) fn build(
        table: &Table,
        names: &dyn Names,
        extent: Extent<'_>,
        poll: &mut dyn FnMut() -> Result<(), Reason>,
    ) -> Result<Self, Reason> {
        let unfolding = Unfolding::new(table, names, extent, poll);
        let unfolded = (&unfolding).unfold(usize::MAX).expect("the table has checked its processes and its network");
        if let Some(reason) = unfolding.stop.get() {
            return Err(reason);
        }
        let system = unfolded.system().clone();
        let stages = |id| system.process(id).states().map(|state| unfolded.state(id, state).value.clone()).collect();
        let labels = system.labels().map(|label| unfolded.message(label).value).collect();
        Ok(Self { stages: system.processes().map(stages).collect(), labels, system })
    }

    pub(super) fn build_without_limit(table: &Table, names: &dyn Names, extent: Extent<'_>) -> Self {
        Self::build(table, names, extent, &mut || Ok(())).expect("nothing stops it")
    }

    /// For those of a table that is proved complete.
    pub(super) fn of_complete(self, table: &Table) -> Self {
        Self { system: self.system.with_proof_of_exploration(!table.is_up_to_symmetry), ..self }
    }

    pub(super) fn stage(&self, process: ProcessId, state: StateId) -> &Stage {
        &self.stages[process.index()][state.index()]
    }

    /// The start of a process, if its automaton begins after that.
    pub(super) fn implicit_start(&self, table: &Table, process: ProcessId) -> Option<OutcomeId> {
        let first = self.stage(process, self.system.process(process).initial());
        table[process].starts.only().filter(|_| *first != Stage::Starting)
    }

    pub(super) fn find(&self, process: ProcessId, stage: &Stage) -> Option<StateId> {
        self.stages[process.index()].iter().position(|other| other == stage).map(StateId::new)
    }

    pub(super) fn label(&self, label: LabelId) -> Label {
        self.labels[label.index()]
    }
}
