//! Systems and real queues, as plain data.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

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
    /// The capacity and the loss of every queue.
    pub all_queues: Medium,
    /// Those of each named channel. Its own capacity goes first.
    pub channels: Vec<Medium>,
}

/// How a queue behaves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Medium {
    /// A send waits while the queue holds this many messages, even if it then loses its own.
    pub capacity: Option<usize>,
    /// Whether a send may lose its message.
    pub lossy: bool,
}

/// The key of a named channel has this in place of a receiver.
pub const CHANNEL: usize = usize::MAX;

/// A configuration.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct World {
    /// The state of each process.
    pub control: Vec<usize>,
    /// The non-empty queues: senders and labels, oldest first.
    pub queues: BTreeMap<(usize, usize), Vec<(usize, usize)>>,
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

    fn takes(self, (sender, label): (usize, usize)) -> bool {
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
        World { control: vec![0; self.machines.len()], queues: BTreeMap::new() }
    }

    fn options(&self, world: &World, process: usize) -> Vec<(Act, usize)> {
        let edges = self.machines[process].edges.iter();
        edges.filter(|edge| edge.0 == world.control[process]).map(|edge| (edge.1, edge.2)).collect()
    }

    /// Whether it has no channel, capacity or loss.
    pub fn is_plain(&self) -> bool {
        self.all_queues == Medium::default() && self.channels.is_empty()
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

    fn medium(&self, key: (usize, usize)) -> Medium {
        let own = if key.0 == CHANNEL { self.channels[key.1] } else { Medium::default() };
        Medium { capacity: own.capacity.or(self.all_queues.capacity), lossy: own.lossy || self.all_queues.lossy }
    }

    /// Every enabled step: who takes it, what it does, and where it leads.
    pub fn steps(&self, world: &World) -> Vec<(usize, Act, World)> {
        let mut steps = Vec::new();
        for process in 0..self.machines.len() {
            for (act, target) in self.options(world, process) {
                let mut next = world.clone();
                next.control[process] = target;
                match (act, self.queue_of(process, act)) {
                    (_, None) => {}
                    (Act::Send(_, label) | Act::SendOn(_, label), Some(key)) => {
                        if self.medium(key).capacity == Some(world.queue(key).len()) {
                            continue;
                        }
                        if self.medium(key).lossy {
                            steps.push((process, act, next.clone()));
                        }
                        next.queues.entry(key).or_default().push((process, label));
                    }
                    (_, Some(key)) if world.queue(key).first().is_some_and(|&head| act.takes(head)) => {
                        next.queues.entry(key).or_default().remove(0);
                        next.queues.retain(|_, messages| !messages.is_empty());
                    }
                    _ => continue,
                }
                steps.push((process, act, next));
            }
        }
        steps
    }

    /// Whether the process has no transition left, or may wait where it is.
    pub fn is_final(&self, world: &World, process: usize) -> bool {
        self.options(world, process).is_empty() || self.machines[process].accepting.contains(&world.control[process])
    }

    /// The faults that this configuration shows.
    pub fn faults(&self, world: &World) -> Faults {
        let processes = 0..self.machines.len();
        let stuck = self.steps(world).is_empty();
        let all_final = processes.clone().all(|process| self.is_final(world, process));
        let unspecified = processes.clone().any(|process| {
            let options = self.options(world, process);
            let others = || (0..self.machines.len()).filter(|&other| other != process);
            let hopeless = |&(act, _): &(Act, usize)| {
                let Some(key) = self.queue_of(process, act).filter(|_| act.is_receive()) else { return false };
                let could_take = |other: usize, head| {
                    let mut acts = self.machines[other].edges.iter().map(|edge| edge.1);
                    acts.any(|act| self.queue_of(other, act) == Some(key) && act.takes(head))
                };
                world
                    .queue(key)
                    .first()
                    .is_some_and(|&head| !act.takes(head) && !others().any(|other| could_take(other, head)))
            };
            !options.is_empty() && options.iter().all(hopeless)
        });
        Faults { deadlock: stuck && !all_final, orphan: stuck && all_final && !world.queues.is_empty(), unspecified }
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

    /// The whole model in JSON. Its names are those of [`Model::to_fsa`], and its channels are `c0`, `c1`, ….
    pub fn to_json(&self) -> String {
        let medium = |Medium { capacity, lossy }| {
            format!(r#""capacity": {}, "lossy": {lossy}"#, capacity.map_or("null".to_owned(), |most| most.to_string()))
        };
        let edge = |&(source, act, target): &(usize, Act, usize)| {
            let kind = if act.is_receive() { "receive" } else { "send" };
            let effect = match act {
                Act::Send(peer, label) | Act::Receive(peer, label) => {
                    format!(r#""{kind}", "peer": "{peer}", "message": "m{label}""#)
                }
                Act::SendOn(on, label) | Act::ReceiveOn(on, label) => {
                    format!(r#""{kind}", "channel": "c{on}", "message": "m{label}""#)
                }
                Act::Tau => r#""internal""#.to_owned(),
            };
            format!(r#"{{"from": "s{source}", "kind": {effect}, "to": "s{target}"}}"#)
        };
        let process = |(name, machine): (usize, &Machine)| {
            let accepting =
                list(machine.accepting.iter().collect::<BTreeSet<_>>().iter().map(|state| format!(r#""s{state}""#)));
            let edges = list(machine.edges.iter().map(edge));
            format!(
                r#"{{"name": "{name}", "initial": "s0", "states": {accepting}, "accepting": {accepting}, "transitions": {edges}}}"#
            )
        };
        format!(
            r#"{{"version": 3, "semantics": "{}", {}, "channels": {}, "processes": {}}}"#,
            if self.mailbox { "mailbox" } else { "p2p" },
            medium(self.all_queues),
            list(self.channels.iter().enumerate().map(|(at, &own)| format!(r#"{{"name": "c{at}", {}}}"#, medium(own)))),
            list(self.machines.iter().enumerate().map(process)),
        )
    }

    /// The automata in `.fsa` form: processes `0`, `1`, …, states `s0`, `s1`, …, labels `m0`, `m1`, ….
    pub fn to_fsa(&self) -> String {
        let mut text = String::new();
        for machine in &self.machines {
            text += ".outputs\n.state graph\n";
            for &(source, act, target) in &machine.edges {
                let _ = match act {
                    Act::Send(to, label) => writeln!(text, "s{source} {to} ! m{label} s{target}"),
                    Act::Receive(from, label) => writeln!(text, "s{source} {from} ? m{label} s{target}"),
                    Act::Tau => writeln!(text, "s{source} tau s{target}"),
                    Act::SendOn(..) | Act::ReceiveOn(..) => panic!("the format has no channels"),
                };
            }
            text += ".marking s0\n";
            for state in &machine.accepting {
                let _ = writeln!(text, ".accepting s{state}");
            }
            text += ".end\n";
        }
        text
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}
