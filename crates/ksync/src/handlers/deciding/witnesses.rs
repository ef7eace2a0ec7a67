//! From what the direct search has found to witnesses, which are replayed on the automata and judged by the definitions.

use ksync_decide::embedding::{self, Flaw};

use crate::handlers::automata::{Automata, Stage};
use crate::handlers::code::{ClaimId, Quantifier, Subject};
use crate::handlers::direct::{Action, Ending, Explorer};
use crate::handlers::panics::NO_PANIC;
use crate::handlers::table::Table;
use crate::msc::{Name, Printable};
use crate::{Execution, Invariant, Reason, Unknown, Verdict, Witness};

/// A verdict, or all that is needed to make its witness. That takes automata, which may be costly to build.
pub(in crate::handlers) enum Example {
    Known(Verdict),
    Found {
        way: Vec<Action>,
        fault: Fault,
        /// For if the witness is rejected.
        unknown: Unknown,
    },
}

pub(in crate::handlers) enum Fault {
    Ending(Ending),
    Claim(ClaimId),
    Monitor { claim: Name, explanation: String },
    Panic,
}

impl Example {
    fn found(explorer: &Explorer<'_>, fault: Fault, way: Vec<Action>) -> Self {
        Self::Found { way, fault, unknown: explorer.meter.unknown(Reason::WitnessRejected) }
    }

    pub(super) fn of_ending(explorer: &Explorer<'_>, ending: Ending, way: Vec<Action>) -> Self {
        Self::found(explorer, Fault::Ending(ending), way)
    }

    pub(super) fn of_panic(explorer: &Explorer<'_>, way: Vec<Action>) -> Self {
        Self::found(explorer, Fault::Panic, way)
    }

    pub(super) fn of_claim(explorer: &mut Explorer<'_>, id: ClaimId, way: Vec<Action>) -> Self {
        let claim = &explorer.claims[id.index()];
        if let Subject::Groups(_) = claim.subject {
            return Self::found(explorer, Fault::Claim(id), way);
        }
        let calls: Vec<_> = way.iter().filter_map(|action| action.outcome()).collect();
        let seen = explorer.code.describe_observation(explorer.table, id, &calls);
        let verb = if claim.quantifier == Quantifier::Always { "breaks" } else { "meets" };
        let explanation = format!("{}, which {verb} \"{}\".", Printable(&seen), Printable(&claim.name));
        Self::found(explorer, Fault::Monitor { claim: claim.name.clone(), explanation }, way)
    }

    pub(in crate::handlers) fn is_found(&self) -> bool {
        matches!(self, Self::Found { .. } | Self::Known(Verdict::Violated(_)))
    }

    /// `invariants` gives those of a claim, on these automata.
    pub(in crate::handlers) fn verdict(
        &self,
        table: &Table,
        automata: &Automata,
        invariants: impl FnOnce(ClaimId) -> Vec<Invariant>,
    ) -> Verdict {
        match self {
            Self::Known(verdict) => verdict.clone(),
            Self::Found { way, fault, unknown } => {
                let witness = automata
                    .execution(table, way)
                    .and_then(|execution| fault.witness(table, automata, execution, invariants));
                witness.map_or(Verdict::Unknown(*unknown), Verdict::Violated)
            }
        }
    }
}

impl Fault {
    fn witness(
        &self,
        table: &Table,
        automata: &Automata,
        execution: Execution,
        invariants: impl FnOnce(ClaimId) -> Vec<Invariant>,
    ) -> Option<Witness> {
        match *self {
            Self::Ending(Ending::Deadlock) => Flaw::Deadlock.witness(execution),
            Self::Ending(Ending::Orphan) => Flaw::Orphan.witness(execution),
            Self::Ending(Ending::Starved(process)) => Flaw::Starved(process).witness(execution),
            Self::Ending(Ending::Undeliverable(envelope)) => {
                let due = execution.end().due().into_iter().find(|&due| automata.is_message(table, due, envelope))?;
                Flaw::Undeliverable(due).witness(execution)
            }
            Self::Claim(claim) => {
                let broken =
                    invariants(claim).into_iter().find(|invariant| !invariant.holds_in(execution.end().control()))?;
                Flaw::Broken(&broken).witness(execution)
            }
            Self::Monitor { ref claim, ref explanation } => {
                Some(embedding::witness_in_order(claim.clone(), execution, explanation.clone()))
            }
            Self::Panic => {
                let process = table[table.panic.as_ref()?.0].process;
                let panicked = automata.find(process, &Stage::Panicked)?;
                Flaw::Broken(&Invariant::new(NO_PANIC, [process], move |states| states[0] != panicked))
                    .witness(execution)
            }
        }
    }
}
