//! Systems and real queues, as plain data.

use std::collections::{BTreeMap, BTreeSet};

/// What a transition does. Peers and labels are numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Act {
    /// Sends to this peer, this label.
    Send(usize, usize),
    /// Receives from this peer, this label.
    Receive(usize, usize),
    /// Sends on this channel, this label.
    SendOn(usize, usize),
    /// Receives from this channel, this label, whoever sent it.
    ReceiveOn(usize, usize),
    /// An internal step.
    Tau,
}

/// One automaton. It starts in state 0.
#[derive(Clone, Debug, Default)]
pub struct Machine {
    /// Source, action and target.
    pub edges: Vec<(usize, Act, usize)>,
    /// The states that are marked accepting.
    pub accepting: Vec<usize>,
}

/// A system.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// Its automata.
    pub machines: Vec<Machine>,
    /// Mailboxes, or else one queue for each ordered pair.
    pub mailbox: bool,
    /// How every queue behaves.
    pub all_queues: Medium,
    /// Those of each named channel. Its own capacity goes first.
    pub channels: Vec<Medium>,
    /// The process, the source and the target of each crash.
    pub crashes: Vec<(usize, usize, usize)>,
    /// The most crashes in one execution.
    pub max_crashes: Option<usize>,
    /// A process, a state of it, and a label that it defers there. `None` is every label.
    pub defers: Vec<(usize, usize, Option<usize>)>,
    /// The same for what is ignored.
    pub ignores: Vec<(usize, usize, Option<usize>)>,
}

/// How a queue behaves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Medium {
    /// A send waits while the queue holds this many messages, even if it then loses its own. With 0, a send and a
    /// receive are one step.
    pub capacity: Option<usize>,
    /// Whether a send may lose its message.
    pub lossy: bool,
    /// Whether any message may be received, and not only the oldest.
    pub unordered: bool,
    /// Whether a receive may leave its message.
    pub duplicating: bool,
}

/// The key of a named channel has this in place of a receiver.
pub const CHANNEL: usize = usize::MAX;

/// A configuration.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct World {
    /// The state of each process.
    pub control: Vec<usize>,
    /// The non-empty queues: senders and labels, oldest first, or sorted if the queue is unordered.
    pub queues: BTreeMap<(usize, usize), Vec<(usize, usize)>>,
    /// How many crashes there have been, if they are limited.
    pub crashes: usize,
}

/// Which faults occur.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Faults {
    /// Stuck, and some process is not final.
    pub deadlock: bool,
    /// Stuck, all final, and some queue is not empty.
    pub orphan: bool,
    /// Some process can only receive, and never will.
    pub unspecified: bool,
}

/// The key of the queue from `sender` to `receiver`.
pub fn queue(mailbox: bool, sender: usize, receiver: usize) -> (usize, usize) {
    (receiver, if mailbox { 0 } else { sender })
}

impl Act {
    /// Whether it is a receive of either kind.
    pub fn is_receive(self) -> bool {
        matches!(self, Self::Receive(..) | Self::ReceiveOn(..))
    }

    /// Whether it receives the message with this sender and label, if that is on its queue.
    pub fn takes(self, (sender, label): (usize, usize)) -> bool {
        self == Self::Receive(sender, label) || matches!(self, Self::ReceiveOn(_, wanted) if wanted == label)
    }
}

impl World {
    /// The contents of the queue with this key.
    pub fn queue(&self, key: (usize, usize)) -> &[(usize, usize)] {
        self.queues.get(&key).map_or(&[], Vec::as_slice)
    }
}

impl Model {
    /// The initial configuration.
    pub fn start(&self) -> World {
        World { control: vec![0; self.machines.len()], queues: BTreeMap::new(), crashes: 0 }
    }

    /// The transitions that are written down for a state.
    fn written(&self, process: usize, state: usize) -> Vec<(Act, usize)> {
        self.machines[process].edges.iter().filter(|edge| edge.0 == state).map(|edge| (edge.1, edge.2)).collect()
    }

    /// Those, and a loop for each message that is sent to the process and that the state ignores.
    fn options(&self, process: usize, state: usize) -> Vec<(Act, usize)> {
        let mut options = self.written(process, state);
        if !self.ignores.iter().any(|rule| (rule.0, rule.1) == (process, state)) {
            return options;
        }
        let reads = |channel| {
            self.machines[process].edges.iter().any(|edge| matches!(edge.1, Act::ReceiveOn(on, _) if on == channel))
        };
        for (sender, machine) in self.machines.iter().enumerate() {
            for &(_, act, _) in &machine.edges {
                let (receive, label) = match act {
                    Act::Send(to, label) if to == process => (Act::Receive(sender, label), label),
                    Act::SendOn(channel, label) if reads(channel) => (Act::ReceiveOn(channel, label), label),
                    _ => continue,
                };
                let is_ignored = self.ignores.contains(&(process, state, Some(label)))
                    || self.ignores.contains(&(process, state, None))
                        && !self.defers.contains(&(process, state, Some(label)));
                if is_ignored && options.iter().all(|option| option.0 != receive) {
                    options.push((receive, state));
                }
            }
        }
        options
    }

    /// Whether it has no channel, capacity or loss, and none of the features of [`Model::is_fifo`] either.
    pub fn is_plain(&self) -> bool {
        self.all_queues == Medium::default() && self.channels.is_empty() && self.is_fifo()
    }

    /// Whether its queues have at most a capacity and loss, and nobody crashes, defers or ignores.
    pub fn is_fifo(&self) -> bool {
        let is_fifo = |medium: &Medium| !medium.unordered && !medium.duplicating && medium.capacity != Some(0);
        self.channels.iter().chain([&self.all_queues]).all(is_fifo)
            && self.crashes.is_empty()
            && self.max_crashes.is_none()
            && self.defers.is_empty()
            && self.ignores.is_empty()
    }

    /// The key of the queue that a process uses by this action.
    pub fn queue_of(&self, process: usize, act: Act) -> Option<(usize, usize)> {
        match act {
            Act::Send(to, _) => Some(queue(self.mailbox, process, to)),
            Act::Receive(from, _) => Some(queue(self.mailbox, from, process)),
            Act::SendOn(channel, _) | Act::ReceiveOn(channel, _) => Some((CHANNEL, channel)),
            Act::Tau => None,
        }
    }

    /// How the queue with this key behaves.
    pub fn medium(&self, key: (usize, usize)) -> Medium {
        let (own, all) = (if key.0 == CHANNEL { self.channels[key.1] } else { Medium::default() }, self.all_queues);
        Medium {
            capacity: own.capacity.or(all.capacity),
            lossy: own.lossy || all.lossy,
            unordered: own.unordered || all.unordered,
            duplicating: own.duplicating || all.duplicating,
        }
    }

    /// The place of the oldest message that the process does not skip. An unordered queue has no such head.
    fn head(&self, world: &World, process: usize, key: (usize, usize)) -> Option<usize> {
        let state = world.control[process];
        let is_skipped = |&message: &(usize, usize)| {
            let takes = |&(act, _): &(Act, usize)| self.queue_of(process, act) == Some(key) && act.takes(message);
            [Some(message.1), None].iter().any(|&label| self.defers.contains(&(process, state, label)))
                && !self.options(process, state).iter().any(takes)
        };
        world.queue(key).iter().position(|message| !is_skipped(message)).filter(|_| !self.medium(key).unordered)
    }

    /// Every enabled step but the crashes: who takes it, what it does, and where it leads. A rendezvous is listed for
    /// both its processes.
    pub fn steps(&self, world: &World) -> Vec<(usize, Act, World)> {
        let mut steps = Vec::new();
        for process in 0..self.machines.len() {
            for (act, target) in self.options(process, world.control[process]) {
                let mut next = world.clone();
                next.control[process] = target;
                let Some(key) = self.queue_of(process, act) else {
                    steps.push((process, act, next));
                    continue;
                };
                match act {
                    Act::Send(_, label) | Act::SendOn(_, label) if self.medium(key).capacity == Some(0) => {
                        for (other, receive, joint) in self.meetings(&next, key, (process, label)) {
                            steps.extend([(process, act, joint.clone()), (other, receive, joint)]);
                        }
                    }
                    Act::Send(_, label) | Act::SendOn(_, label) => {
                        steps.extend(
                            self.sends(next, key, (process, label)).into_iter().map(|next| (process, act, next)),
                        );
                    }
                    _ => {
                        let is_offered =
                            |&at: &usize| self.medium(key).unordered || self.head(world, process, key) == Some(at);
                        for at in
                            (0..world.queue(key).len()).filter(|&at| act.takes(world.queue(key)[at])).filter(is_offered)
                        {
                            let mut without = next.clone();
                            without.queues.entry(key).or_default().remove(at);
                            without.queues.retain(|_, messages| !messages.is_empty());
                            steps.push((process, act, without));
                            steps.extend(self.medium(key).duplicating.then(|| (process, act, next.clone())));
                        }
                    }
                }
            }
        }
        steps
    }

    fn sends(&self, world: World, key: (usize, usize), message: (usize, usize)) -> Vec<World> {
        let medium = self.medium(key);
        if medium.capacity == Some(world.queue(key).len()) {
            return Vec::new();
        }
        let mut with = world.clone();
        with.queues.entry(key).or_default().push(message);
        if medium.unordered {
            with.queues.entry(key).or_default().sort_unstable();
        }
        if medium.lossy { vec![world, with] } else { vec![with] }
    }

    /// Each way for another process to receive the message at once.
    fn meetings(&self, world: &World, key: (usize, usize), message: (usize, usize)) -> Vec<(usize, Act, World)> {
        let mut meetings = Vec::new();
        for other in (0..self.machines.len()).filter(|&other| other != message.0) {
            for (act, target) in self.options(other, world.control[other]) {
                if self.queue_of(other, act) == Some(key) && act.takes(message) {
                    let mut next = world.clone();
                    next.control[other] = target;
                    meetings.push((other, act, next));
                }
            }
        }
        meetings
    }

    /// Every crash that can happen: who crashes, and where that leads.
    pub fn crashes(&self, world: &World) -> Vec<(usize, World)> {
        let possible = self.crashes.iter().filter(|crash| world.control[crash.0] == crash.1);
        let after = |&(process, _, target): &(usize, usize, usize)| {
            let mut next = world.clone();
            next.control[process] = target;
            next.crashes += usize::from(self.max_crashes.is_some());
            (process, next)
        };
        possible.filter(|_| self.max_crashes != Some(world.crashes)).map(after).collect()
    }

    /// Whether the process has no transition left, or may wait where it is.
    pub fn is_final(&self, world: &World, process: usize) -> bool {
        let state = world.control[process];
        self.written(process, state).is_empty() || self.machines[process].accepting.contains(&state)
    }

    /// The faults that this configuration shows.
    pub fn faults(&self, world: &World) -> Faults {
        let processes = 0..self.machines.len();
        let stuck = self.steps(world).is_empty();
        let all_final = processes.clone().all(|process| self.is_final(world, process));
        let unspecified = processes.clone().any(|process| {
            let options = self.options(process, world.control[process]);
            let others = || (0..self.machines.len()).filter(|&other| other != process);
            let hopeless = |&(act, _): &(Act, usize)| {
                let Some(key) = self.queue_of(process, act).filter(|_| act.is_receive()) else { return false };
                let could_take = |other: usize, head| {
                    let mut options = self.states(other).into_iter().flat_map(|state| self.options(other, state));
                    options.any(|(act, _)| self.queue_of(other, act) == Some(key) && act.takes(head))
                };
                let head = self.head(world, process, key).map(|at| world.queue(key)[at]);
                head.is_some_and(|head| !act.takes(head) && !others().any(|other| could_take(other, head)))
            };
            !options.is_empty() && options.iter().all(hopeless)
        });
        Faults { deadlock: stuck && !all_final, orphan: stuck && all_final && !world.queues.is_empty(), unspecified }
    }

    /// Those that something mentions.
    pub fn states(&self, process: usize) -> BTreeSet<usize> {
        let machine = &self.machines[process];
        let crashes = self.crashes.iter().filter(|crash| crash.0 == process).flat_map(|crash| [crash.1, crash.2]);
        let edges = machine.edges.iter().flat_map(|edge| [edge.0, edge.2]);
        edges.chain(crashes).chain(machine.accepting.iter().copied()).chain([0]).collect()
    }

    /// Whether some machine can come back to a state.
    pub fn has_loop(&self) -> bool {
        self.machines.iter().any(|machine| {
            // Edges into states that nothing leaves are dropped, until only loops and the ways to them are left.
            let mut edges = machine.edges.clone();
            for _ in 0..machine.edges.len() {
                let sources: Vec<usize> = edges.iter().map(|edge| edge.0).collect();
                edges.retain(|edge| sources.contains(&edge.2));
            }
            !edges.is_empty()
        })
    }
}
