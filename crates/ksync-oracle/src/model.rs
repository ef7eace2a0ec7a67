//! Systems and real queues, as plain data.

use std::collections::BTreeMap;
use std::fmt::Write;

/// What a transition does. Peers and labels are numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Act {
    /// Sends to this peer, this label.
    Send(usize, usize),
    /// Receives from this peer, this label.
    Receive(usize, usize),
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
#[derive(Clone, Debug)]
pub struct Model {
    /// Its automata.
    pub machines: Vec<Machine>,
    /// Mailboxes, or else one queue for each ordered pair.
    pub mailbox: bool,
}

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

impl Model {
    /// The initial configuration.
    pub fn start(&self) -> World {
        World { control: vec![0; self.machines.len()], queues: BTreeMap::new() }
    }

    fn options(&self, world: &World, process: usize) -> Vec<(Act, usize)> {
        let edges = self.machines[process].edges.iter();
        edges.filter(|edge| edge.0 == world.control[process]).map(|edge| (edge.1, edge.2)).collect()
    }

    fn head(&self, world: &World, sender: usize, receiver: usize) -> Option<(usize, usize)> {
        world.queues.get(&queue(self.mailbox, sender, receiver)).map(|messages| messages[0])
    }

    /// Every enabled step: who takes it, what it does, and where it leads.
    pub fn steps(&self, world: &World) -> Vec<(usize, Act, World)> {
        let mut steps = Vec::new();
        for process in 0..self.machines.len() {
            for (act, target) in self.options(world, process) {
                let mut next = world.clone();
                next.control[process] = target;
                match act {
                    Act::Tau => {}
                    Act::Send(to, label) => {
                        next.queues.entry(queue(self.mailbox, process, to)).or_default().push((process, label));
                    }
                    Act::Receive(from, label) if self.head(world, from, process) == Some((from, label)) => {
                        next.queues.entry(queue(self.mailbox, from, process)).or_default().remove(0);
                        next.queues.retain(|_, messages| !messages.is_empty());
                    }
                    Act::Receive(..) => continue,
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
            let hopeless = |&(act, _): &(Act, usize)| match act {
                Act::Receive(from, label) => self.head(world, from, process).is_some_and(|head| head != (from, label)),
                _ => false,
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

    /// The model in `.fsa` form: processes `0`, `1`, …, states `s0`, `s1`, …, labels `m0`, `m1`, ….
    pub fn to_fsa(&self) -> String {
        let mut text = String::new();
        for machine in &self.machines {
            text += ".outputs\n.state graph\n";
            for &(source, act, target) in &machine.edges {
                let _ = match act {
                    Act::Send(to, label) => writeln!(text, "s{source} {to} ! m{label} s{target}"),
                    Act::Receive(from, label) => writeln!(text, "s{source} {from} ? m{label} s{target}"),
                    Act::Tau => writeln!(text, "s{source} tau s{target}"),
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
