//! A breadth-first search of every state of a model, with a random walk beside it.
//!
//! It visits what stateright's does. It is faster because a state is a short list of numbers, each call of an actor is made
//! once, and the value that a property looks at is patched and not built. States are stored whole, so no two are ever taken
//! for one.

mod calls;
mod configuration;
mod keys;
mod steps;
mod view;
mod walk;

use ksync::handlers::embedding::{Meter, Sorter, VisitId, Visited};
use ksync::{Checker, Reason};
use stateright::actor::{Actor, ActorModel, ActorModelState};
use stateright::{Expectation, Property};

pub(crate) use self::calls::ActionOf;
use self::calls::{CallId, Panic};
use self::configuration::Configuration;
use self::keys::Keys;
use self::steps::{Step, Steps};
use self::view::View;
use self::walk::Walk;
use crate::History;
use crate::symmetry::Symmetry;
use crate::verified::Shortfall;

/// The limits are looked at after this many states, and whenever an actor was called.
const STATES_PER_POLL: usize = 64;

/// Up to this many states, every discovery has a shortest path. After that the walk takes a few steps for so many states.
const STATES_BEFORE_WALKING: usize = 1000;
const STATES_PER_WALK: usize = 256;
const STEPS_PER_WALK: usize = 32;

pub(crate) struct Findings<A: Actor> {
    /// By property: the way to its example or counterexample.
    pub(crate) discoveries: Vec<Option<Vec<ActionOf<A>>>>,
    pub(crate) shortfall: Option<Shortfall>,
    /// The way to a panic, and last the action that panics, unless that is a first start.
    pub(crate) way_to_panic: Vec<ActionOf<A>>,
    /// Whether the boundary has cut anything off.
    pub(crate) is_cut: bool,
    pub(crate) is_up_to_symmetry: bool,
    pub(crate) states: usize,
    pub(crate) unique_states: usize,
    pub(crate) depth: usize,
}

pub(crate) fn run<A: Actor<Msg: Ord, Timer: Ord>, C, H: History>(
    model: &ActorModel<A, C, H>,
    symmetry: Option<&Symmetry<A, H>>,
    limits: &Checker,
) -> Findings<A> {
    let meter = Meter::new(limits);
    let discoveries = vec![None; model.properties.len()];
    let mut findings = Findings {
        discoveries,
        shortfall: None,
        way_to_panic: Vec::new(),
        is_cut: false,
        is_up_to_symmetry: symmetry.is_some(),
        states: 0,
        unique_states: 0,
        depth: 0,
    };
    let is_promise = |&at: &usize| model.properties[at].expectation == Expectation::Eventually;
    let (promises, mut steps): (Vec<usize>, _) =
        ((0..model.properties.len()).filter(is_promise).collect(), Steps::new(model));
    let first = match steps.initial(promises.len()) {
        Ok(first) => first,
        Err(Panic { actor, message, .. }) => {
            return Findings { shortfall: Some(Shortfall::Panicked { actor, message }), ..findings };
        }
    };
    let mut search = Search {
        model,
        view: View::new(model, &steps.calls, &first),
        steps,
        keys: symmetry.and_then(|symmetry| Keys::new(model, symmetry)),
        meter,
        visited: Visited::default(),
        is_inside: Vec::new(),
        promises,
        are_met: Vec::new(),
        walk: Walk::new(&first),
        successor: first.clone(),
        current: first,
        numbers: Vec::new(),
        listed: Vec::new(),
        successors: Vec::new(),
        findings: &mut findings,
    };
    let shortfall = search.run().and_then(|()| search.confirm()).err();
    Findings { shortfall, ..findings }
}

/// Whether one state is enough to settle the property.
fn is_discovery<A: Actor<Msg: Ord, Timer: Ord>, C, H: History>(
    model: &ActorModel<A, C, H>,
    property: &Property<ActorModel<A, C, H>>,
    state: &ActorModelState<A, H>,
) -> bool {
    match property.expectation {
        Expectation::Always => !(property.condition)(model, state),
        Expectation::Sometimes => (property.condition)(model, state),
        Expectation::Eventually => false,
    }
}

struct Search<'a, A: Actor<Msg: Ord, Timer: Ord>, C, H: History> {
    model: &'a ActorModel<A, C, H>,
    steps: Steps<'a, A, C, H>,
    view: View<A, H>,
    keys: Option<Keys<'a, A, H>>,
    meter: Meter,
    visited: Visited,
    /// By state: whether it is within the boundary.
    is_inside: Vec<bool>,
    /// The positions of the properties that say "eventually".
    promises: Vec<usize>,
    /// By state and promise: whether it is true there, or was on the way.
    are_met: Vec<bool>,
    walk: Walk,
    current: Configuration,
    successor: Configuration,
    numbers: Vec<u32>,
    listed: Vec<Step>,
    successors: Vec<VisitId>,
    findings: &'a mut Findings<A>,
}

impl<A: Actor<Msg: Ord, Timer: Ord>, C, H: History> Search<'_, A, C, H> {
    fn run(&mut self) -> Result<(), Shortfall> {
        self.propose_successor();
        self.add_successors(VisitId::new(0)).map_err(|reason| self.stopped(reason))?;
        let (mut level_end, mut next) = (0, 0);
        while next < self.visited.count()
            && (self.findings.discoveries.is_empty() || self.findings.discoveries.contains(&None))
        {
            let calls = self.steps.calls.count();
            if self.is_inside[next] {
                if next >= level_end {
                    (level_end, self.findings.depth) = (self.visited.count(), self.findings.depth + 1);
                }
                self.expand(VisitId::new(next))?;
            }
            next += 1;
            if next > STATES_BEFORE_WALKING && next.is_multiple_of(STATES_PER_WALK) {
                (0..STEPS_PER_WALK).try_for_each(|_| self.walk_one_step())?;
            }
            if next.is_multiple_of(STATES_PER_POLL) || self.steps.calls.count() > calls {
                self.poll().map_err(|reason| self.stopped(reason))?;
            }
        }
        Ok(())
    }

    fn poll(&mut self) -> Result<(), Reason> {
        if self.meter.max_states().is_some_and(|most| self.visited.count() > most) {
            return Err(Reason::StateLimit);
        }
        self.meter.hold(
            self.visited.bytes()
                + self.steps.calls.bytes()
                + self.keys.as_ref().map_or(0, Keys::bytes)
                + self.is_inside.len()
                + self.are_met.len(),
        )?;
        self.meter.poll()
    }

    fn stopped(&self, reason: Reason) -> Shortfall {
        Shortfall::Stopped(self.meter.unknown(reason))
    }

    /// Loads a state, in the form that its successors start from.
    fn load(&mut self, id: VisitId) {
        self.visited.load(id, &mut self.numbers);
        self.current.decode(&self.numbers);
        self.current.were_met.copy_from_slice(&self.are_met[id.index() * self.promises.len()..][..self.promises.len()]);
    }

    fn expand(&mut self, id: VisitId) -> Result<(), Shortfall> {
        self.load(id);
        if let Err(Panic { action, actor, message }) = self.steps.list(&self.current, &mut self.listed) {
            self.findings.way_to_panic = self.way_to(id).into_iter().chain(action).collect();
            return Err(Shortfall::Panicked { actor, message });
        }
        for at in 0..self.listed.len() {
            self.successor.copy(&self.current);
            self.steps.take(&mut self.successor, self.listed[at]);
            self.propose_successor();
        }
        if self.add_successors(id).map_err(|reason| self.stopped(reason))? == 0 {
            for promise in 0..self.promises.len() {
                if !self.are_met[id.index() * self.promises.len() + promise] {
                    self.discover(self.promises[promise], id);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn propose_successor(&mut self) {
        self.successor.encode(&mut self.numbers);
        self.visited
            .propose(&self.numbers, self.keys.as_mut().map(|keys| keys.key(&self.steps.calls, &self.successor)));
    }

    /// Adds the proposed states, judges the new ones, and returns how many of all are within the boundary.
    fn add_successors(&mut self, parent: VisitId) -> Result<usize, Reason> {
        self.successors.clear();
        self.visited.add_proposed(parent, |successor| self.successors.push(successor))?;
        self.meter.count_states(self.visited.count() - self.is_inside.len());
        (self.is_inside.len()..self.visited.count()).for_each(|new| self.judge(VisitId::new(new)));
        let inside = self.successors.iter().filter(|successor| self.is_inside[successor.index()]).count();
        self.findings.states += inside;
        Ok(inside)
    }

    fn judge(&mut self, id: VisitId) {
        self.visited.load(id, &mut self.numbers);
        self.successor.decode(&self.numbers);
        let (model, state) = (self.model, self.view.show(&self.steps.calls, &self.successor));
        let is_inside = (model.within_boundary)(&model.cfg, state);
        self.is_inside.push(is_inside);
        self.findings.is_cut |= !is_inside;
        self.findings.unique_states += usize::from(is_inside);

        let is_true = |at: usize| (model.properties[at].condition)(model, state);
        let is_open = |at: usize| is_inside && self.findings.discoveries[at].is_none();
        let promises = self.promises.iter().zip(&self.successor.were_met);
        self.are_met.extend(promises.map(|(&at, &was_met)| was_met || is_open(at) && is_true(at)));
        let is_discovered = |&at: &usize| is_open(at) && is_discovery(model, &model.properties[at], state);
        let discovered: Vec<usize> = (0..model.properties.len()).filter(is_discovered).collect();
        discovered.into_iter().for_each(|at| self.discover(at, id));
    }

    fn walk_one_step(&mut self) -> Result<(), Shortfall> {
        let (model, walk, steps) = (self.model, &mut self.walk, &mut self.steps);
        let way = |walk: &Walk, steps: &Steps<'_, A, C, H>| {
            walk.taken.iter().map(|&step| steps.action(step)).collect::<Vec<_>>()
        };
        if let Err(Panic { action, actor, message }) = steps.list(&walk.current, &mut self.listed) {
            self.findings.way_to_panic = way(walk, steps).into_iter().chain(action).collect();
            return Err(Shortfall::Panicked { actor, message });
        }
        let Some(step) = walk.choose(&mut self.listed, self.findings.depth) else {
            walk.restart();
            return Ok(());
        };
        steps.take(&mut walk.current, step);
        walk.taken.push(step);
        let state = self.view.show(&steps.calls, &walk.current);
        if !(model.within_boundary)(&model.cfg, state) {
            walk.restart();
            return Ok(());
        }
        for (property, discovery) in model.properties.iter().zip(&mut self.findings.discoveries) {
            if discovery.is_none() && is_discovery(model, property, state) {
                *discovery = Some(way(walk, steps));
            }
        }
        Ok(())
    }

    fn discover(&mut self, property: usize, id: VisitId) {
        if self.findings.discoveries[property].is_none() {
            self.findings.discoveries[property] = Some(self.way_to(id));
        }
    }

    /// Only the states are stored, so the steps between them are found again.
    fn way_to(&mut self, last: VisitId) -> Vec<ActionOf<A>> {
        let (mut actions, mut wanted, mut listed) = (Vec::new(), Vec::new(), Vec::new());
        for pair in self.visited.path_to(last).windows(2) {
            self.load(pair[0]);
            self.visited.load(pair[1], &mut wanted);
            // These calls have been made before, so none panics.
            _ = self.steps.list(&self.current, &mut listed);
            let leads_there = |step: &&Step| {
                self.successor.copy(&self.current);
                self.steps.take(&mut self.successor, **step);
                self.successor.encode(&mut self.numbers);
                self.numbers == wanted
            };
            actions.extend(listed.iter().find(leads_there).map(|&step| self.steps.action(step)));
        }
        actions
    }

    /// Repeats the calls if a proof rests on them.
    fn confirm(&mut self) -> Result<(), Shortfall> {
        if !self.findings.discoveries.contains(&None) {
            return Ok(());
        }
        let (calls, count) = (&self.steps.calls, self.steps.calls.count());
        let mut ignored = calls.ignored().take_while(|_| self.meter.poll().is_ok());
        if let Some((local, cause)) = ignored.find(|&(local, cause)| !calls.is_still_ignored(local, cause)) {
            return Err(Shortfall::NotPure(format!("{:?}", calls.action_for(local, cause))));
        }
        for call in (0..count).map(CallId::new).take_while(|_| self.meter.poll().is_ok()) {
            let is_symmetric = |keys: &Keys<'_, A, H>| {
                Sorter::turns_to_test(call.index()).all(|turn| keys.is_symmetric(self.model, calls, call, turn))
            };
            if !calls.is_confirmed(call) {
                return Err(Shortfall::NotPure(format!("{:?}", calls.action(call))));
            } else if !self.keys.as_ref().is_none_or(is_symmetric) {
                return Err(Shortfall::NotSymmetric(format!("{:?}", calls.action(call))));
            }
        }
        Ok(())
    }
}
