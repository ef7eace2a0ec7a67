//! Arguments, from the definitions alone, that something can never happen after a configuration, unless a process
//! crashes.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap, HashSet};

use ksync_automata::msc::{Kind, ProcessId};
use ksync_automata::{Configuration, Envelope, LabelId, Queue, Step, System};

/// Beyond this many configurations, trying them all is given up. One witness may try that many ten times over.
const MOST_CONFIGURATIONS: usize = 2000;
const MOST_CONFIGURATIONS_IN_ALL: usize = 10 * MOST_CONFIGURATIONS;

/// What a transition sends or receives: its direction, its queue, its sender and its label.
type Action = (Kind, Queue, ProcessId, LabelId);

/// What some path of each process can still do. It is worked out once for each process that is asked about.
struct Prospects<'a> {
    end: &'a Configuration,
    actions: HashMap<ProcessId, HashSet<Action>>,
}

impl<'a> Prospects<'a> {
    fn new(end: &'a Configuration) -> Self {
        Self { end, actions: HashMap::new() }
    }

    fn action(system: &System, kind: Kind, message: Envelope) -> Action {
        (kind, system.queue_of(message), message.sender, message.label)
    }

    /// Whether the process has a transition left that sends this message, or that takes it.
    fn may(&mut self, id: ProcessId, kind: Kind, message: Envelope) -> bool {
        let (system, start) = (self.end.system(), self.end.state(id));
        let actions = self.actions.entry(id).or_insert_with(|| {
            let process = system.process(id);
            let mut actions = HashSet::new();
            let mut is_reached = vec![false; process.states().len()];
            let mut unvisited = vec![start];
            while let Some(state) = unvisited.pop() {
                for transition in process.outgoing(state) {
                    actions
                        .extend(transition.effect.envelope(id).map(|(kind, other)| Self::action(system, kind, other)));
                    if !std::mem::replace(&mut is_reached[transition.to.index()], true) {
                        unvisited.push(transition.to);
                    }
                }
            }
            actions
        });
        actions.contains(&Self::action(system, kind, message))
    }
}

/// The readers of its queue that have a transition left that takes this message.
pub(super) fn takers(end: &Configuration, message: Envelope) -> Vec<ProcessId> {
    let queue = end.system().queue_of(message);
    let mut prospects = Prospects::new(end);
    let readers = end.system().readers(&queue).iter().copied();
    readers.filter(|&reader| prospects.may(reader, Kind::Receive, message)).collect()
}

/// If the process can only wait, and so can all who might still send it something or take a head out of its way: it and
/// those that it depends on.
pub(super) fn blockers(end: &Configuration, victim: ProcessId) -> Option<BTreeSet<ProcessId>> {
    let system = end.system();
    let mut prospects = Prospects::new(end);
    let mut blocked = BTreeSet::from([victim]);
    let mut silent = BTreeSet::new();
    let mut unvisited = vec![victim];
    while let Some(process) = unvisited.pop() {
        for transition in system.process(process).outgoing(end.state(process)) {
            let (kind, message) = transition.effect.envelope(process)?;
            let queue = system.queue_of(message);
            let mut depend_on = |other, may_help| match may_help {
                true => unvisited.extend(blocked.insert(other).then_some(other)),
                false => drop(silent.insert(other)),
            };
            if end.is_possible(Step { process, transition: *transition }) {
                return None;
            }
            // What another reader would have to take: a head out of the way, something to make room, or this very send.
            let obstacles: Vec<Envelope> = match kind {
                Kind::Receive => end.head_for(process, queue).into_iter().collect(),
                Kind::Send if system.queue_kind(queue).is_rendezvous() => vec![message],
                Kind::Send => end.contents(queue).collect(),
            };
            if obstacles.is_empty() {
                depend_on(message.sender, prospects.may(message.sender, Kind::Send, message));
                continue;
            }
            for &reader in system.readers(&queue).iter().filter(|&&reader| reader != process) {
                let takes_any =
                    kind == Kind::Send && (system.queue_kind(queue).is_unordered || system.is_read_selectively(queue));
                let mut within_reach = obstacles.iter().take(if takes_any { usize::MAX } else { 1 });
                depend_on(reader, within_reach.any(|&obstacle| prospects.may(reader, Kind::Receive, obstacle)));
            }
        }
    }
    Some(&blocked | &silent)
}

/// The searches that go into one witness.
#[derive(Default)]
pub(super) struct Searches {
    configurations: Cell<usize>,
}

impl Searches {
    /// Whether every configuration after this one was tried, and none has a step that passes the test.
    pub(super) fn is_never_enabled(&self, end: &Configuration, test: impl Fn(Step) -> bool) -> bool {
        let most = MOST_CONFIGURATIONS_IN_ALL.min(self.configurations.get() + MOST_CONFIGURATIONS);
        let mut seen = HashSet::from([end.clone()]);
        let mut unvisited = vec![end.clone()];
        while let Some(configuration) = unvisited.pop() {
            for step in configuration.enabled() {
                let mut next = configuration.clone();
                self.configurations.set(self.configurations.get() + 1 + next.queued().count() / 8);
                if test(step) || self.configurations.get() > most || next.step(step).is_err() {
                    return false;
                }
                if seen.insert(next.clone()) {
                    unvisited.push(next);
                }
            }
        }
        true
    }
}
