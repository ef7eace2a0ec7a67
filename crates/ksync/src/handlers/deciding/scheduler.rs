//! Whose turn it is. Turns are measured in work and not in time, so that every run gives the same result.

use ksync_decide::embedding;

use super::ENDLESS_DEPTH;
use super::asking::{self, Allowance, Completeness};
use super::questions::Questions;
use crate::handlers::automata::Extent;
use crate::handlers::code::Quantifier;
use crate::handlers::direct::{Aim, Explorer, Search, Status, Stop, Walks};
use crate::handlers::table::RowId;
use crate::{Feature, Proof, Property, Reason, Verdict};

/// A turn of the search is this much work at least, and this part of all work so far.
const LEAST_TURN: usize = 1000;
const TURNS_PER_DOUBLING: usize = 8;

/// The walks get a part of what the search gets. But while they find this many times more new calls for their work, or have
/// this much work behind them at most, they get as much.
const SEARCH_PER_WALK: usize = 12;
const BETTER_YIELD: usize = 3;
const EARLY_WORK: usize = 20_000;

/// The calls count as settled after this much work without a new one, and so much more for each that has been made.
const LEAST_QUIET_WORK: usize = 1000;
const QUIET_WORK_PER_CALL: usize = 10;

/// What the automata cost, in the explorer's work. They may have as much as it has had, and a little in advance.
const WORK_PER_TRANSITION: usize = 10;
const WORK_PER_STATE: usize = 10;
const ADVANCE: usize = 40_000;

/// The states that they are allowed at first, and by how much that grows. Where the search seems endless, they get their
/// full allowance in place of the last of these.
const FIRST_STATES: usize = 3000;
const GROWTH: usize = 3;
const MOST_STATES_IF_ENDLESS: usize = 50_000;

/// Once nothing is likely to give a proof, the hunt for a bug goes on for this much work.
const PATIENCE: usize = 5_000_000;

/// After a violation, a model that has taken little work gets a little more, to be explored to its end.
const GRACE: usize = 5000;

pub(super) struct Scheduler<'e, 'q> {
    pub(super) explorer: Explorer<'e>,
    pub(super) questions: Questions<'q>,
    /// What the automata have cost.
    spent: usize,
}

/// One direct search, with the walks and the turns of the automata beside it.
struct Phase {
    aim: Aim,
    /// Whether it is for the claims too.
    has_claims: bool,
    /// Or the limit that has ended it.
    search: Result<Search, Reason>,
    walks: Walks,
    /// Whether their last turn was worth more than that of the search.
    do_walks_pay: bool,
    /// Whether their last turn got them further. They then go on without waiting for the search.
    have_automata_advanced: bool,
    /// What they are allowed next.
    states: usize,
    /// Why the automata have failed, with their full allowance.
    failure: Option<Reason>,
    /// The work at which it is given up.
    deadline: Option<usize>,
}

/// The deepest state of a process that seems to count for ever.
pub(super) fn endless_row(explorer: &Explorer<'_>) -> Option<RowId> {
    explorer.table.deepest.filter(|&row| explorer.table[row].depth >= ENDLESS_DEPTH && !has_settled(explorer))
}

fn has_settled(explorer: &Explorer<'_>) -> bool {
    explorer.work - explorer.work_at_last_call >= LEAST_QUIET_WORK + QUIET_WORK_PER_CALL * explorer.table.calls().len()
}

impl<'e, 'q> Scheduler<'e, 'q> {
    pub(super) fn new(questions: Questions<'q>, explorer: Explorer<'e>) -> Self {
        Self { explorer, questions, spent: 0 }
    }

    /// Without an error, every question has a verdict, or else a violation was found before all calls were.
    pub(super) fn run(&mut self) -> Result<(), Stop> {
        // Where loss or duplicates can be left out of a search for the calls and the claims, that goes first.
        let network = &self.explorer.table.network;
        let has_cheaper_search = network.has(Feature::Loss) || network.has(Feature::Duplicates);
        let aim = if has_cheaper_search || self.questions.undecided_endings().is_empty() {
            Aim::States
        } else {
            Aim::Endings
        };
        self.run_phase(aim, true)?;
        if self.questions.completeness.is_none() || self.explorer.way_to_panic.is_some() {
            return Ok(());
        } else if aim == Aim::States && !self.questions.undecided_endings().is_empty() {
            self.run_phase(Aim::Endings, false)?;
        }
        let open = self.questions.open_among(self.questions.undecided());
        Ok(self.questions.ask(&mut self.explorer, open, Allowance::Full)?)
    }

    fn run_phase(&mut self, aim: Aim, has_claims: bool) -> Result<(), Stop> {
        self.explorer.aim_at(aim);
        let endings = self.endings(aim);
        let has_keys = self.explorer.code.has_symmetry()
            && self.questions.properties == [Property::BadStates]
            && !self.questions.checker.was_given_bad_states();
        let search = Search::new(&mut self.explorer, &endings, has_keys);
        let mut phase = Phase {
            aim,
            has_claims,
            search,
            walks: Walks::default(),
            do_walks_pay: false,
            have_automata_advanced: false,
            states: FIRST_STATES,
            failure: None,
            deadline: None,
        };
        let outcome = self.take_turns(&mut phase);
        self.explorer.forget_search();
        match outcome {
            // What is left may still be answered on the automata.
            Err(Stop::Limit(reason)) if self.questions.completeness.is_some() && self.explorer.meter.poll().is_ok() => {
                self.questions.give_up(self.explorer.meter.unknown(reason));
                Ok(())
            }
            other => other,
        }
    }

    fn take_turns(&mut self, phase: &mut Phase) -> Result<(), Stop> {
        while self.is_wanted(phase) {
            if self.has_stopped_early() {
                self.give_grace(phase)?;
                if self.has_stopped_early() {
                    break;
                }
            } else if std::mem::take(&mut phase.have_automata_advanced) {
                self.walk_until_settled(phase)?;
            } else {
                let (turn, calls) =
                    (LEAST_TURN.max(self.explorer.work / TURNS_PER_DOUBLING), self.explorer.table.calls().len());
                self.search(phase, turn)?;
                if self.is_wanted(phase) && !self.has_stopped_early() {
                    self.walk(phase, turn, self.explorer.table.calls().len() - calls)?;
                }
            }
            if self.is_wanted(phase) && !self.has_stopped_early() {
                self.try_automata(phase)?;
            }
        }
        Ok(())
    }

    fn has_stopped_early(&self) -> bool {
        self.explorer.is_refuted() && self.questions.completeness.is_none()
    }

    /// Whether there is something left that the search could settle.
    fn is_wanted(&mut self, phase: &Phase) -> bool {
        if self.explorer.is_refuted() {
            let claims = self.explorer.claims.iter().zip(&mut self.explorer.is_settled);
            claims.for_each(|(claim, is_settled)| *is_settled |= claim.quantifier == Quantifier::Always);
        }
        self.explorer.way_to_panic.is_none()
            && (self.questions.completeness.is_none()
                || phase.has_claims && self.explorer.is_settled.contains(&false)
                || !self.endings(phase.aim).is_empty())
    }

    fn endings(&self, aim: Aim) -> Vec<Property> {
        if aim == Aim::Endings { self.questions.undecided_endings() } else { Vec::new() }
    }

    fn search(&mut self, phase: &mut Phase, turn: usize) -> Result<(), Stop> {
        let (Ok(search), until) = (&mut phase.search, self.explorer.work + turn) else { return Ok(()) };
        let status = search.run(&mut self.explorer, until);
        self.questions.endings.extend(search.take_endings());
        match status {
            Ok(Status::Paused) => {}
            Ok(Status::Finished) => self.conclude_from_search(phase),
            Err(Stop::Limit(reason @ (Reason::StateLimit | Reason::MemoryLimit))) => {
                phase.search = Err(reason);
                self.explorer.forget_search();
            }
            Err(stop) => return Err(stop),
        }
        Ok(())
    }

    fn conclude_from_search(&mut self, phase: &Phase) {
        let proof = embedding::proof_by_search(&self.explorer.table.network);
        for at in 0..self.explorer.claims.len() {
            if !self.explorer.is_settled[at] {
                self.questions.settle_claim(&mut self.explorer, at, Verdict::Holds(proof.clone()));
            }
        }
        for property in self.endings(phase.aim) {
            self.questions.verdicts.insert(property, Verdict::Holds(proof.clone()));
        }
        let has_keys = phase.search.as_ref().is_ok_and(|search| search.has_keys);
        self.explorer.table.is_up_to_symmetry = has_keys;
        self.note_completeness(proof);
    }

    fn note_completeness(&mut self, proof: Proof) {
        // A head that fits no receive is a refusal.
        if !self.explorer.table.has_refusal {
            self.questions.verdicts.entry(Property::Unspecified).or_insert(Verdict::Holds(proof.clone()));
        }
        self.questions.completeness.get_or_insert(proof);
    }

    /// The search has just made `by_search` new calls in such a turn.
    fn walk(&mut self, phase: &mut Phase, turn: usize, by_search: usize) -> Result<(), Stop> {
        if self.questions.completeness.is_some() && !self.explorer.is_settled.contains(&false) {
            return Ok(());
        }
        let part = if self.explorer.work < EARLY_WORK || phase.do_walks_pay || phase.search.is_err() {
            1
        } else {
            SEARCH_PER_WALK
        };
        let (until, calls) = (self.explorer.work + turn / part, self.explorer.table.calls().len());
        phase.walks.run(&mut self.explorer, until)?;
        phase.do_walks_pay = (self.explorer.table.calls().len() - calls) * part > BETTER_YIELD * by_search;
        Ok(())
    }

    /// The automata have shown the way to a new call, so the walks follow that up, for no more than the work so far.
    fn walk_until_settled(&mut self, phase: &mut Phase) -> Result<(), Stop> {
        let most = 2 * self.explorer.work;
        while self.questions.completeness.is_none()
            && !has_settled(&self.explorer)
            && !self.explorer.is_refuted()
            && self.explorer.work < most
        {
            let until = self.explorer.work + LEAST_TURN;
            phase.walks.run(&mut self.explorer, until)?;
        }
        Ok(())
    }

    /// The verdicts on the rest are worth a little wait, but a wrong protocol can have far more states than a right one.
    fn give_grace(&mut self, phase: &mut Phase) -> Result<(), Stop> {
        if self.explorer.work > EARLY_WORK {
            return Ok(());
        }
        let (until, most_messages) = (self.explorer.work + GRACE, Walks::most_messages(&self.explorer));
        while self.explorer.work < until
            && self.questions.completeness.is_none()
            && self.explorer.way_to_panic.is_none()
            && phase.search.as_ref().is_ok_and(|search| search.messages_in_flight() <= most_messages)
        {
            self.search(phase, 1)?;
        }
        let is_rest_wanted = self.questions.undecided().next().is_some() || self.explorer.is_settled.contains(&false);
        let is_small = self.explorer.table.cells() * WORK_PER_TRANSITION <= ADVANCE;
        if self.questions.completeness.is_none() && self.explorer.way_to_panic.is_none() && is_rest_wanted && is_small {
            let until = self.explorer.work + GRACE;
            phase.walks.run(&mut self.explorer, until)?;
            if self.explorer.way_to_panic.is_none()
                && let Completeness::Proved(proof) =
                    self.questions.ask_for_completeness(&mut self.explorer, Allowance::States(FIRST_STATES))
            {
                self.note_completeness(proof);
            }
        }
        Ok(())
    }

    /// Gives the automata a turn if they are due one, and gives up if nobody is likely to get further.
    fn try_automata(&mut self, phase: &mut Phase) -> Result<(), Stop> {
        let is_complete = self.questions.completeness.is_some();
        let has_question = !is_complete
            || !self.questions.open_among(self.endings(phase.aim)).is_empty()
            || [Quantifier::Always, Quantifier::Sometimes]
                .iter()
                .any(|&kind| !self.questions.open_claims(&self.explorer, kind).is_empty());
        let can_ask = has_question && phase.failure.is_none() && (is_complete || has_settled(&self.explorer));
        let is_out_of_patience = self.explorer.meter.is_out_of_patience();
        if is_out_of_patience && endless_row(&self.explorer).is_some() {
            return Err(Reason::GrowingQueues.into());
        }
        let has_waited = phase.states > MOST_STATES_IF_ENDLESS
            || is_out_of_patience
            || !has_question
            || !is_complete && !asking::fits(&self.explorer, Extent::ToTestCompleteness)
            || phase.failure.is_some();
        let is_hopeless = phase.deadline.is_some()
            || phase.search.as_ref().map_or(true, |search| has_waited && search.seems_endless(self.explorer.table));

        if can_ask && is_hopeless {
            return self.ask_automata(phase, Allowance::Full);
        } else if can_ask
            && self.spent + self.cost_of_automata() + phase.states * WORK_PER_STATE <= self.explorer.work + ADVANCE
        {
            return self.ask_automata(phase, Allowance::States(phase.states));
        } else if is_hopeless {
            let deadline = *phase.deadline.get_or_insert(self.explorer.work + PATIENCE);
            let is_over = match phase.search {
                Ok(_) => {
                    self.explorer.meter.max_states().is_none() && (self.explorer.work >= deadline || is_out_of_patience)
                }
                Err(_) => self.explorer.work >= deadline || is_complete || phase.failure.is_some(),
            };
            if is_over {
                return Err(phase
                    .failure
                    .or(phase.search.as_ref().err().copied())
                    .unwrap_or(Reason::GrowingQueues)
                    .into());
            }
        }
        Ok(())
    }

    fn cost_of_automata(&self) -> usize {
        let table = &*self.explorer.table;
        let size = match (&self.questions.completeness, &self.questions.automata) {
            (None, _) => Extent::ToTestCompleteness.size(table),
            (Some(_), None) => Extent::whole(table).size(table),
            (Some(_), Some(_)) => table.row_count(),
        };
        size.saturating_mul(WORK_PER_TRANSITION)
    }

    fn ask_automata(&mut self, phase: &mut Phase, allowance: Allowance) -> Result<(), Stop> {
        let states_before = self.explorer.meter.statistics().states;
        self.spent += self.cost_of_automata();
        let failure = if self.questions.completeness.is_some() {
            let endings = self.questions.open_among(self.endings(phase.aim));
            Some(self.questions.ask(&mut self.explorer, endings, allowance).err().unwrap_or(Reason::GrowingQueues))
        } else {
            match self.questions.ask_for_completeness(&mut self.explorer, allowance) {
                Completeness::Proved(proof) => {
                    self.note_completeness(proof);
                    None
                }
                Completeness::Refuted(way) => {
                    let calls = self.explorer.table.calls().len();
                    phase.walks.add_seed(&mut self.explorer, &way)?;
                    phase.deadline = phase.deadline.map(|_| self.explorer.work + PATIENCE);
                    (self.explorer.table.calls().len() == calls).then_some(Reason::WitnessRejected)
                }
                Completeness::Unknown(reason) => Some(reason),
            }
        };
        self.spent += (self.explorer.meter.statistics().states - states_before) * WORK_PER_STATE;
        phase.have_automata_advanced = failure.is_none();
        match allowance {
            Allowance::Full => phase.failure = failure,
            Allowance::States(_) => phase.states *= if failure.is_some() { GROWTH } else { 1 },
        }
        Ok(self.explorer.meter.poll()?)
    }
}
