//! The sets of states in which a fair execution can stay for ever.
//!
//! Take the strongly connected components. If a component raises a duty that none of its steps meets, no fair execution
//! visits the state, or takes the step, that raises it infinitely often. Drop those, and start again on what is left.
//! This is the usual test of a Streett automaton for emptiness.
//!
//! Summaries have cycles that no real queues do, and two more rules drop many of those. A message that is removed for
//! ever is also put in for ever. And if a queue is read for ever, each message in it gets to the front, unless some are
//! deferred. An execution can obey the last rule in two ways, so both are tried: it stops reading the queue, or it stays
//! away from the states in which the queue has that message.

use std::ops::ControlFlow;

use super::super::fixpoint::Fixpoint;
use super::super::key::State;
use super::super::transitions::MoveId;
use crate::model::compiled::{Message, Move};
use crate::model::fairness::{Duties, Duty, DutyList, OfMessage};
use crate::model::scope::{Access, Slot};
use crate::search::StateIndex;
use crate::support::budget::Alarm;
use crate::support::collections::{Lists, Tarjan};
use crate::support::tuning::{MOST_COMPONENT_SPLITS, Work};
use crate::support::unknown::Reason;

/// Some states, with the steps between them that are neither crashes nor banned.
#[derive(Clone)]
pub(super) struct Component {
    pub(super) states: Vec<StateIndex>,
    banned: Vec<MoveId>,
    splits: usize,
}

/// Whether the duties that depend on the order of independent steps are counted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fleeting {
    Counted,
    Waived,
}

/// What the states and the steps of a fixpoint raise and meet.
pub(super) struct Ledger<'f, 'a> {
    pub(super) fixpoint: &'f Fixpoint<'a>,
    pub(super) duties: Duties<'a>,
    /// By move.
    met: Vec<DutyList>,
    raised: Vec<DutyList>,
    /// The duties of the states that were asked about, and by state where they are.
    of_states: Lists<Duty>,
    places: Vec<Option<u32>>,
    asked: u32,
    /// By state: its position in the component at hand, if that has it.
    positions: Vec<u32>,
    /// By duty: the number of the last component that met it.
    met_in: Vec<usize>,
    examined: usize,
    loaded: State,
    pub(super) work: Work,
}

impl<'f, 'a> Ledger<'f, 'a> {
    pub(super) const BYTES_PER_STATE: usize = 64;

    pub(super) fn new(fixpoint: &'f Fixpoint<'a>) -> Self {
        let mut duties = Duties::new(fixpoint.scope.group);
        if let Some(sorter) = fixpoint.sorter() {
            duties = duties.up_to(sorter.claims.classes().flatten().map(|swap| (swap.processes, &swap.messages[..])));
        }
        let moves = || fixpoint.transitions.moves.iter().map(|&label| fixpoint.moves_of(label));
        Self {
            fixpoint,
            met: moves().map(|moves| moves.flat_map(|step| duties.met_by(step)).collect()).collect(),
            raised: moves().map(|moves| moves.filter_map(|step| duties.raised_by(step)).collect()).collect(),
            of_states: Lists::default(),
            places: vec![None; fixpoint.states().len()],
            asked: 0,
            positions: vec![0; fixpoint.states().len()],
            met_in: vec![0; duties.count()],
            examined: 0,
            loaded: State::default(),
            work: 0,
            duties,
        }
    }

    pub(super) fn met_by(&self, step: MoveId) -> &[Duty] {
        &self.met[step.index()]
    }

    pub(super) fn raised_by(&self, step: MoveId) -> &[Duty] {
        &self.raised[step.index()]
    }

    /// Works out what the state raises, for [`Ledger::raised_in`].
    fn look_at(&mut self, state: StateIndex) {
        if self.places[state.index()].is_none() {
            self.fixpoint.load(state, &mut self.loaded);
            self.of_states.push(self.duties.raised_in(self.fixpoint.key(&self.loaded)));
            self.places[state.index()] = Some(self.asked);
            self.asked += 1;
            self.work += 10 + 5 * self.loaded.control.len() as Work;
        }
    }

    /// For a state of a component that was found.
    pub(super) fn raised_in(&self, state: StateIndex) -> &[Duty] {
        self.places[state.index()].map_or(&[], |place| &self.of_states[place as usize])
    }

    /// Makes [`Ledger::steps`] answer for this component.
    pub(super) fn enter(&mut self, component: &Component) {
        component.states.iter().zip(0..).for_each(|(state, position)| self.positions[state.index()] = position);
    }

    /// Those from a state that stay in the component, which must have been entered last.
    #[inline]
    pub(super) fn steps(&self, component: &Component, from: StateIndex) -> impl Iterator<Item = (MoveId, StateIndex)> {
        let transitions = &self.fixpoint.transitions;
        transitions.from(from).filter(move |(step, to)| {
            component.states.get(self.positions[to.index()] as usize) == Some(to)
                && !transitions.step(*step).is_crash()
                && !component.banned.contains(step)
        })
    }

    /// Every fair execution that stays among these states ends up in one of the components.
    pub(super) fn fair_components(
        &mut self,
        states: &[StateIndex],
        fleeting: Fleeting,
        alarm: &Alarm,
    ) -> Result<Vec<Component>, Reason> {
        let waived: Vec<Duty> = self.duties.fleeting().filter(|_| fleeting == Fleeting::Waived).collect();
        let mut unexamined = self.cyclic_parts(&Component { states: states.to_vec(), banned: Vec::new(), splits: 0 });
        let mut fair = Vec::new();
        while let Some(component) = unexamined.pop() {
            alarm.check()?;
            let steps = self.take_stock(&component, &waived);
            let rests = match self.without_unmet_duties(&component, &steps) {
                Some(rest) => vec![rest],
                None => self.without_buried_message(&component, &steps).into_iter().flatten().collect(),
            };
            fair.extend(rests.is_empty().then_some(component));
            unexamined.extend(rests.iter().flat_map(|rest| self.cyclic_parts(rest)));
        }
        Ok(fair)
    }

    /// The strongly connected components that have a step.
    fn cyclic_parts(&mut self, whole: &Component) -> Vec<Component> {
        self.enter(whole);
        self.work += 10 * whole.states.len() as Work;
        let successors = |at: usize, out: &mut Vec<usize>| {
            out.extend(self.steps(whole, whole.states[at]).map(|(_, to)| self.positions[to.index()] as usize));
        };
        let mut parts = Vec::new();
        let _: ControlFlow<()> = Tarjan::each(whole.states.len(), successors, |members| {
            let first = whole.states[members[0]];
            if members.len() > 1 || self.steps(whole, first).any(|(_, to)| to == first) {
                let states = members.iter().map(|&at| whole.states[at]).collect();
                parts.push(Component { states, banned: whole.banned.clone(), splits: whole.splits });
            }
            ControlFlow::Continue(())
        });
        parts
    }

    /// Notes which duties the component meets, and returns its moves.
    fn take_stock(&mut self, component: &Component, waived: &[Duty]) -> Vec<MoveId> {
        self.enter(component);
        self.examined += 1;
        let mut is_taken = bitvec::bitvec![0; self.met.len()];
        for &state in &component.states {
            self.steps(component, state).for_each(|(step, _)| is_taken.set(step.index(), true));
        }
        let steps: Vec<MoveId> = is_taken.iter_ones().map(MoveId::new).collect();
        for duty in steps.iter().flat_map(|step| &self.met[step.index()]).chain(waived) {
            self.met_in[duty.index()] = self.examined;
        }
        self.work += (10 * component.states.len() + steps.len()) as Work;
        steps
    }

    fn is_unmet(&self, duty: Duty) -> bool {
        self.met_in[duty.index()] != self.examined
    }

    /// `None` if it meets all that it raises.
    fn without_unmet_duties(&mut self, component: &Component, steps: &[MoveId]) -> Option<Component> {
        let mut rest = component.clone();
        rest.banned.extend(steps.iter().filter(|&&step| self.raised_by(step).iter().any(|&duty| self.is_unmet(duty))));
        rest.states.retain(|&state| {
            self.look_at(state);
            !self.raised_in(state).iter().any(|&duty| self.is_unmet(duty))
        });
        (rest.banned.len() > component.banned.len() || rest.states.len() < component.states.len()).then_some(rest)
    }

    /// The two ways out, if some queue is read for ever though a message in it is never removed.
    fn without_buried_message(&mut self, component: &Component, steps: &[MoveId]) -> Option<[Component; 2]> {
        let fixpoint = self.fixpoint;
        let read_by =
            |step: Move| if let Access::Reads(slot) = fixpoint.scope.access(step) { Some(slot) } else { None };
        let read = |&step: &MoveId| read_by(fixpoint.transitions.step(step));
        let slots: Vec<Slot> = (fixpoint.long_slots().into_iter())
            .filter(|&slot| !fixpoint.details[slot.index()].is_read_selectively)
            .filter(|&slot| steps.iter().any(|step| read(step) == Some(slot)))
            .collect();
        // Sorting moves a queue from slot to slot.
        if slots.is_empty() || fixpoint.sorter().is_some() || component.splits >= MOST_COMPONENT_SPLITS {
            return None;
        }

        let mut buried = Vec::new();
        for &state in &component.states {
            fixpoint.load(state, &mut self.loaded);
            let has_buried = |&&slot: &&Slot| {
                self.surely_in_tail(slot).any(|message| self.is_unmet(self.duties.of(OfMessage::Surface, message)))
            };
            buried.extend(slots.iter().filter(has_buried).map(|&slot| (slot, state)));
        }
        self.work += 20 * component.states.len() as Work;
        buried.sort_unstable();
        let &(slot, _) = buried.first()?;

        let [mut unread, mut avoided] =
            [(); 2].map(|()| Component { splits: component.splits + 1, ..component.clone() });
        unread.banned.extend(steps.iter().filter(|step| read(step) == Some(slot)));
        avoided.states.retain(|&state| buried.binary_search(&(slot, state)).is_err());
        Some([unread, avoided])
    }

    /// In the state that is loaded.
    fn surely_in_tail(&self, slot: Slot) -> impl Iterator<Item = Message> {
        let shape = self.fixpoint.table.shape(self.loaded.queues[slot.index()]);
        shape.last.into_iter().chain(shape.counts.iter().map(|&(symbol, _)| symbol)).map(|symbol| symbol.message)
    }
}
