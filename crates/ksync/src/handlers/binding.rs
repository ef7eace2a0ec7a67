//! Handlers and claims, bound to the numbers of one table.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Handlers;
use super::automata::{Automata, Names};
use super::caller::Caller;
use super::claims::{Claim, Claims, Condition, Scope};
use super::code::{ClaimId, Code, Invariants, MonitorState, Promise, Quantifier, SafetyClaim, Subject};
use super::error::ExploreError;
use super::growth;
use super::monitor::Watch;
use super::state_values::{self, StateValues};
use super::symmetry::{Keys, Sorter};
use super::table::{Call, EnvelopeId, OutcomeId, RowId, Table};
use super::values::Values;
use crate::{Invariant, ProcessId};

/// A claim about states, with the groups of processes that it is made of.
struct Bound<'a, H: Handlers> {
    claim: &'a Claim<H>,
    groups: Vec<Vec<ProcessId>>,
}

enum Test<'a, H: Handlers> {
    States(Bound<'a, H>),
    /// Positions among the monitors, and among the claims of that one.
    Monitor {
        monitor: usize,
        claim: usize,
    },
}

pub(super) struct Binding<'a, H: Handlers> {
    pub(super) caller: Caller<'a, H>,
    /// By claim.
    tests: Vec<Test<'a, H>>,
    promises: Vec<Promise<Bound<'a, H>>>,
    watches: Vec<Box<dyn Watch<H> + 'a>>,
    keys: Option<Keys<'a, H>>,
}

impl<'a, H: Handlers> Binding<'a, H> {
    pub(super) fn new(caller: Caller<'a, H>, claims: &'a Claims<H>) -> Result<(Self, Vec<SafetyClaim>), ExploreError> {
        let (mut tests, mut safety) = (Vec::new(), Vec::new());
        let bind = |claim| Bound::new(claim, &caller.values);
        for (quantifier, own) in [(Quantifier::Always, &claims.always), (Quantifier::Sometimes, &claims.sometimes)] {
            for claim in own {
                let bound = bind(claim)?;
                safety.push(SafetyClaim {
                    name: claim.name.clone(),
                    quantifier,
                    subject: Subject::Groups(bound.groups.clone()),
                });
                tests.push(Test::States(bound));
            }
        }
        for (monitor, own) in claims.monitors.iter().enumerate() {
            for (claim, (name, quantifier)) in own.claims().into_iter().enumerate() {
                safety.push(SafetyClaim { name, quantifier, subject: Subject::Monitor(monitor) });
                tests.push(Test::Monitor { monitor, claim });
            }
        }
        let promise = |promise: &'a Promise<Claim<H>>| {
            Ok(match promise {
                Promise::CanAlways(claim) => Promise::CanAlways(bind(claim)?),
                Promise::Eventually(claim) => Promise::Eventually(bind(claim)?),
                Promise::LeadsTo(from, to) => Promise::LeadsTo(bind(from)?, bind(to)?),
            })
        };
        let promises = claims.promises.iter().map(promise).collect::<Result<_, ExploreError>>()?;
        let watches = claims.monitors.iter().map(|monitor| monitor.watch()).collect();
        let keys = keys(claims, &caller.values)?;
        Ok((Self { caller, tests, promises, watches, keys }, safety))
    }
}

fn find_named<H: Handlers>(claim: &str, process: &H::Process, values: &Values<H>) -> Result<ProcessId, ExploreError> {
    values.id(process).ok_or_else(|| ExploreError::UnknownInClaim(claim.into(), format!("{process:?}").into()))
}

fn keys<'a, H: Handlers>(claims: &'a Claims<H>, values: &Values<H>) -> Result<Option<Keys<'a, H>>, ExploreError> {
    let Some(declaration) = claims.symmetry.as_ref().filter(|_| claims.monitors.is_empty()) else { return Ok(None) };
    let is_named = |process| {
        claims.always.iter().any(|claim| matches!(&claim.scope, Scope::These(named) if named.contains(process)))
    };
    let find = |process| find_named("interchangeable", process, values).map(ProcessId::index);
    let members: Vec<usize> =
        declaration.members.iter().filter(|process| !is_named(process)).map(find).collect::<Result<_, _>>()?;
    Ok(Sorter::new(values.processes.count(), members).map(|sorter| Keys::new(declaration, sorter)))
}

impl<'a, H: Handlers> Bound<'a, H> {
    fn new(claim: &'a Claim<H>, values: &Values<H>) -> Result<Self, ExploreError> {
        let ids = || (0..values.processes.count()).map(ProcessId::new);
        let find = |process| find_named(&claim.name, process, values);
        let groups = match &claim.scope {
            Scope::All => vec![ids().collect()],
            Scope::These(processes) => vec![processes.iter().map(find).collect::<Result<_, _>>()?],
            Scope::EachPair => {
                ids().flat_map(|second| ids().take(second.index()).map(move |first| vec![first, second])).collect()
            }
        };
        Ok(Self { claim, groups })
    }

    fn invariants(&self, states: &StateValues<H::State>, without_state: bool) -> Vec<Invariant> {
        let invariant = |group: &Vec<ProcessId>| {
            let condition: Condition<H::State> = Arc::clone(&self.claim.condition);
            states.invariant(&self.claim.name, group, without_state, move |states| condition(states))
        };
        self.groups.iter().map(invariant).collect()
    }
}

impl<H: Handlers> Code for Binding<'_, H> {
    fn make(&mut self, table: &mut Table, call: Call) -> Result<(), ExploreError> {
        self.caller.make_once(table, call)
    }

    fn confirm(&mut self, table: &Table, call: Call) -> Result<(), ExploreError> {
        self.caller.confirm(table, call)
    }

    fn holds_of(&self, claim: ClaimId, group: &[ProcessId], rows: &[RowId]) -> bool {
        let Test::States(bound) = &self.tests[claim.index()] else { return true };
        let state = |process: &ProcessId| self.caller.values.state(rows[process.index()]);
        match group {
            [one, other] => (bound.claim.condition)(&[state(one), state(other)]),
            _ => (bound.claim.condition)(&group.iter().map(state).collect::<SmallVec<[_; 16]>>()),
        }
    }

    fn holds_of_monitor(&self, claim: ClaimId, state: MonitorState) -> bool {
        let Test::Monitor { monitor, claim } = self.tests[claim.index()] else { return true };
        self.watches[monitor].holds(claim, state)
    }

    fn observe(&mut self, table: &Table, outcome: OutcomeId, monitors: &mut [MonitorState]) {
        for (watch, state) in self.watches.iter_mut().zip(monitors) {
            *state = watch.observe(*state, outcome, &|| self.caller.values.event(table, outcome));
        }
    }

    fn describe_observation(&mut self, table: &Table, claim: ClaimId, calls: &[OutcomeId]) -> String {
        let Test::Monitor { monitor, .. } = self.tests[claim.index()] else { return String::new() };
        let mut states = vec![MonitorState::INITIAL; self.watches.len()];
        calls.iter().for_each(|&call| self.observe(table, call, &mut states));
        self.watches[monitor].describe(calls, states[monitor])
    }

    fn has_symmetry(&self) -> bool {
        self.keys.is_some()
    }

    fn append_key(&mut self, table: &Table, rows: &[RowId], messages: [&[EnvelopeId]; 2], key: &mut Vec<u32>) {
        self.keys.iter_mut().for_each(|keys| keys.append_key((table, &self.caller.values), rows, messages, key));
    }

    fn test_symmetry(&self, table: &Table, call: Call, turn: usize) -> Result<(), ExploreError> {
        self.keys.iter().try_for_each(|keys| keys.test(self.caller.handlers, (table, &self.caller.values), call, turn))
    }

    fn invariants(&self, automata: &Automata) -> Invariants {
        let states = StateValues::new(&self.caller.values, automata);
        let safety = |test: &Test<'_, H>| {
            if let Test::States(bound) = test { bound.invariants(&states, true) } else { Vec::new() }
        };
        let trigger = |bound: &Bound<'_, H>| bound.invariants(&states, false).remove(0);
        let target = |bound| state_values::or_beyond_boundary(trigger(bound), automata);
        let promises = self.promises.iter().map(|promise| match promise {
            Promise::CanAlways(claim) => Promise::CanAlways(target(claim)),
            Promise::Eventually(claim) => Promise::Eventually(target(claim)),
            Promise::LeadsTo(from, to) => Promise::LeadsTo(trigger(from), target(to)),
        });
        Invariants { safety: self.tests.iter().map(safety).collect(), promises: promises.collect() }
    }

    fn names(&self) -> &dyn Names {
        &self.caller.values
    }

    fn too_many_states(&self, table: &Table, last: RowId) -> ExploreError {
        growth::too_many_states(&self.caller.values, table, last, table[table[last].process].row_count - 1)
    }

    fn bytes(&self) -> usize {
        self.caller.values.bytes()
            + self.keys.as_ref().map_or(0, Keys::bytes)
            + self.watches.iter().map(|watch| watch.bytes()).sum::<usize>()
    }
}
