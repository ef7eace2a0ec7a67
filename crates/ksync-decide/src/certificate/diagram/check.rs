//! The checks of a diagram: that it has the start, that no step leaves it, and that it has no fault.

use std::collections::{BTreeMap, HashMap};

use ksync_automata::msc::{Kind, ProcessId};
use ksync_automata::{Envelope, Fault, StateId, System};

use super::contents::Diagram;
use super::ranking::Ranking;
use super::sets::{EMPTY, END, Level, Node, Sets, Table};
use super::steps::{self, Step};
use super::variables::{Variables, test};
use crate::certificate::contents::Contents;
use crate::certificate::evident::takes;
use crate::certificate::invariant::{Lane, Names, lane_of, malformed};
use crate::certificate::rejection::Rejection;
use crate::support::budget::Budget;
use crate::support::tuning::MOST_LEVELS;

type Part = Result<Node, Rejection>;

pub(in crate::certificate) fn check(
    contents: &Contents,
    diagram: &Diagram,
    system: &System,
    budget: &mut Budget<'_>,
) -> Result<(), Rejection> {
    let names = Names::of(contents, system)?;
    let never: Vec<_> = contents.never.iter().map(|target| names.target(target)).collect::<Result<_, _>>()?;
    let (variables, mut sets) = (Variables::resolve(diagram, system, &names)?, Sets::new(budget));
    let nodes = load(diagram, &variables, &mut sets)?;
    let steps = steps::of(system, &variables, &never, &mut sets)?;
    let mut checker = Checker { system, variables: &variables, steps: &steps, sets, all: nodes[0][0] };

    checker.check_start()?;
    steps.iter().try_for_each(|step| checker.check_step(step, &nodes))?;
    for &fault in &contents.faults {
        rule_out(checker.with_fault(fault.into()), &Fault::from(fault).to_string())?;
    }
    for target in &never {
        rule_out(checker.with_all(checker.all, |id, state| target.allows(id, state)), "a bad state")?;
    }
    for id in system.processes() {
        let unexplored = checker.with_state(checker.all, id, |state| system.process(id).is_unexplored(state));
        rule_out(unexplored, "an unexplored state")?;
    }

    let ranking = Ranking::new(&variables, &steps, &checker.sets, checker.all);
    for id in system.processes().filter(|_| diagram.progress) {
        let unfinished = checker.with_state(checker.all, id, |state| !system.process(id).is_final(state))?;
        let waiting = checker.unable_to_move(unfinished, id)?;
        rule_out(ranking.unranked(&mut checker.sets, waiting), "a process that may never move again")?;
    }
    for lane in variables.lanes().into_iter().filter(|_| diagram.delivery) {
        let waiting = checker.with_waiting_head(lane)?;
        rule_out(ranking.unranked(&mut checker.sets, waiting), "a message that may never be received")?;
    }
    Ok(())
}

fn rule_out(found: Part, what: &str) -> Result<(), Rejection> {
    if found? == EMPTY { Ok(()) } else { Err(Rejection::NotExcluded(what.to_owned())) }
}

/// The nodes, by level. The root comes first.
fn load(diagram: &Diagram, variables: &Variables, sets: &mut Sets<'_, '_>) -> Result<Vec<Vec<Node>>, Rejection> {
    let bottom = diagram.variables.len();
    if bottom > 2 * MOST_LEVELS {
        return Err(malformed("it has too many variables"));
    }
    let value_counts: Vec<usize> = (0..bottom).map(|level| variables.value_count(level)).collect();
    let mut loaded: Vec<(Level, Node)> = vec![(bottom, END)];
    for stored in &diagram.nodes {
        let level = stored.first().and_then(|&(_, child)| loaded.get(child)?.0.checked_sub(1));
        let branch = |&(value, child): &(usize, usize)| {
            let &(below, child) = loaded.get(child)?;
            (below == level? + 1 && value < value_counts[level?]).then_some((value, child))
        };
        let branches = stored.iter().map(branch).collect::<Option<Vec<_>>>();
        let is_in_order = stored.is_sorted_by(|first, second| first.0 < second.0);
        let node = level.zip(branches).filter(|_| is_in_order).map(|(level, branches)| (level, sets.node(branches)));
        loaded.push(node.ok_or_else(|| malformed(format!("node {} does not fit its level", loaded.len())))?);
    }

    let mut levels = vec![Vec::new(); bottom + 1];
    levels[0].extend(loaded.last().filter(|&&(level, _)| level == 0).map(|&(_, root)| root));
    for level in 0..bottom {
        let children = levels[level].iter().flat_map(|&node| sets.branches(node).to_vec());
        levels[level + 1] = children.map(|(_, child)| child).collect();
        levels[level + 1].sort_unstable();
        levels[level + 1].dedup();
    }
    if levels[0].is_empty() { Err(malformed("the last node is no root")) } else { Ok(levels) }
}

struct Checker<'a, 's, 'b> {
    system: &'a System,
    variables: &'a Variables,
    steps: &'a [Step],
    sets: Sets<'s, 'b>,
    /// The invariant.
    all: Node,
}

impl Checker<'_, '_, '_> {
    fn check_start(&self) -> Result<(), Rejection> {
        let mut values = self.variables.initial_values(self.system).into_values();
        let end = values.try_fold(self.all, |node, value| Some(self.sets.child(node, value?)));
        if end == Some(END) { Ok(()) } else { Err(Rejection::NotInitial) }
    }

    /// A step changes nothing above its top level, so it must stay within each node there.
    fn check_step(&mut self, step: &Step, nodes: &[Vec<Node>]) -> Result<(), Rejection> {
        let (top, process) = (self.sets.top(step.relation), step.action.process);
        for &node in &nodes[top] {
            let enabled = self.sets.enabled(step.relation, top, node)?;
            let staying = self.sets.before(step.relation, top, node, node)?;
            let leaving = self.sets.difference(enabled, staying)?;
            if leaving != EMPTY {
                let levels = top..self.variables.processes[&process].0;
                let from = self.sets.branches(levels.fold(leaving, |node, _| self.sets.branches(node)[0].1))[0].0;
                let step = ksync_automata::Step { process, transition: step.routes[&from].0 };
                return Err(Rejection::LeavesDiagram(self.system.record(step)));
            }
        }
        Ok(())
    }

    fn with_fault(&mut self, fault: Fault) -> Part {
        let system = self.system;
        let finished = self.with_all(self.all, |id, state| system.process(id).is_final(state))?;
        let suspect = match fault {
            Fault::Deadlock => self.sets.difference(self.all, finished)?,
            Fault::Orphan => self.with_message(finished, self.variables.lanes())?,
            _ => return system.processes().try_fold(EMPTY, |found, id| Ok(self.with_blocked(id)?.max(found))),
        };
        system.processes().try_fold(suspect, |stuck, id| self.unable_to_move(stuck, id))
    }

    fn unable_to_move(&mut self, set: Node, id: ProcessId) -> Part {
        let is_its_own = |step: &&Step| {
            let is_partner = step.action.partner.is_some_and(|(reader, ..)| reader == id);
            is_partner || step.action.process == id && step.action.receive.is_none() && !step.action.is_crash
        };
        let mut unable = set;
        for step in self.steps.iter().filter(is_its_own) {
            let able = self.sets.enabled(step.relation, 0, unable)?;
            unable = self.sets.difference(unable, able)?;
        }
        let system = self.system;
        self.lanes_read_by(id).into_iter().try_fold(unable, |unable, lane| {
            self.unable_to_take(unable, id, lane, &|state, message| system.skips(id, state, message))
        })
    }

    /// The part in which the process has an unspecified reception.
    fn with_blocked(&mut self, id: ProcessId) -> Part {
        let (system, process) = (self.system, self.system.process(id));
        let lanes_of = |state| {
            process.outgoing(state).iter().map(|transition| match transition.effect.envelope(id) {
                Some((Kind::Receive, message)) => Some(lane_of(system, message)),
                _ => None,
            })
        };
        let lanes = self.lanes_read_by(id);
        let may_be_blocked = |state| {
            lanes_of(state).len() > 0 && lanes_of(state).all(|lane| lane.is_some_and(|lane| lanes.contains(&lane)))
        };
        let mut blocked = self.with_state(self.all, id, may_be_blocked)?;
        for &lane in &lanes {
            let is_nobody_elses =
                |head| system.readers(&lane.0).iter().all(|&other| other == id || !system.has_receive_of(other, head));
            let blocks = |state, head| !takes(system, id, state, head) && is_nobody_elses(head);
            let facing = self.facing(blocked, id, lane, &|state, message| system.skips(id, state, message), &blocks)?;
            let elsewhere = self.with_state(blocked, id, |state| lanes_of(state).all(|other| other != Some(lane)))?;
            blocked = self.sets.union(facing, elsewhere)?;
        }
        Ok(blocked)
    }

    /// The part in which the lane has a message, and no reader may be able to take its oldest.
    fn with_waiting_head(&mut self, lane: Lane) -> Part {
        let filled = self.with_message(self.all, [lane])?;
        let readers = self.system.readers(&lane.0).to_vec();
        readers.into_iter().try_fold(filled, |waiting, id| self.unable_to_take(waiting, id, lane, &|_, _| false))
    }

    fn lanes_read_by(&self, id: ProcessId) -> Vec<Lane> {
        self.variables.lanes().into_iter().filter(|lane| self.system.readers(&lane.0).contains(&id)).collect()
    }

    /// Any slot of the lane that is not empty may be first.
    fn unable_to_take(
        &mut self,
        set: Node,
        id: ProcessId,
        lane: Lane,
        skips: &dyn Fn(StateId, Envelope) -> bool,
    ) -> Part {
        let system = self.system;
        let offered = self.facing(set, id, lane, skips, &|state, head| takes(system, id, state, head))?;
        let refused = self.facing(offered, id, lane, skips, &|state, head| !takes(system, id, state, head))?;
        let able = self.sets.difference(offered, refused)?;
        self.sets.difference(set, able)
    }

    /// The part in which the state of a reader, and the head that it sees in some slot of the lane, pass the test.
    fn facing(
        &mut self,
        set: Node,
        id: ProcessId,
        lane: Lane,
        skips: &dyn Fn(StateId, Envelope) -> bool,
        passes: &dyn Fn(StateId, Envelope) -> bool,
    ) -> Part {
        let ((level, states), mut found) = (&self.variables.processes[&id], EMPTY);
        for store in self.variables.stores_of(lane).into_iter().filter(|_| set != EMPTY) {
            let mut alike: HashMap<Vec<bool>, Vec<bool>> = HashMap::new();
            for (value, &state) in states.iter().enumerate() {
                let heads = store.values.iter().map(|contents| contents.head(|message| skips(state, message)));
                let mut verdicts = BTreeMap::new();
                let row = heads
                    .map(|head| head.is_some_and(|head| *verdicts.entry(head).or_insert_with(|| passes(state, head))))
                    .collect();
                alike.entry(row).or_insert_with(|| vec![false; states.len()])[value] = true;
            }
            for (row, states) in alike.into_iter().filter(|(row, _)| row.contains(&true)) {
                let more =
                    self.passing(set, vec![(*level, test(&states, |&is| is)), (store.level, test(&row, |&is| is))])?;
                found = self.sets.union(found, more)?;
            }
        }
        Ok(found)
    }

    fn with_message(&mut self, set: Node, lanes: impl IntoIterator<Item = Lane>) -> Part {
        let stores = lanes.into_iter().flat_map(|lane| self.variables.stores_of(lane));
        let empty = self.passing(set, stores.map(|store| store.is_empty()).collect())?;
        self.sets.difference(set, empty)
    }

    fn with_state(&mut self, set: Node, id: ProcessId, passes: impl Fn(StateId) -> bool) -> Part {
        let (level, states) = &self.variables.processes[&id];
        self.passing(set, vec![(*level, test(states, |&state| passes(state)))])
    }

    fn with_all(&mut self, set: Node, passes: impl Fn(ProcessId, StateId) -> bool) -> Part {
        let processes = self.variables.processes.iter();
        self.passing(
            set,
            processes.map(|(&id, (level, states))| (*level, test(states, |&state| passes(id, state)))).collect(),
        )
    }

    fn passing(&mut self, set: Node, tests: Vec<(Level, Table)>) -> Part {
        let relation = self.sets.relation(tests);
        self.sets.enabled(relation, 0, set)
    }
}
