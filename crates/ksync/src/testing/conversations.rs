//! Random charts and systems.
//!
//! Transitions drawn one by one seldom fit together. So both start as a *conversation*: messages, each received some
//! time after it is sent. Shrinking drops whole messages and shortens delays, which keeps the rest meaningful.

use proptest::collection::vec;
use proptest::prelude::{Strategy, any};
use proptest::sample::Index;

use crate::msc::Action;
use crate::{Automaton, Chart, Effect, MAX_PROCESSES, Record, Semantics, System};

/// The size and kind of the systems or charts to make. Sizes are upper bounds.
///
/// ```
/// use ksync::testing::{Shape, systems};
///
/// let finite_pairs = systems(Shape::new().processes(2).messages(10).loops(false));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Shape {
    processes: usize,
    messages: usize,
    labels: usize,
    branches: usize,
    loops: bool,
    internal_steps: bool,
    self_sends: bool,
    semantics: Option<Semantics>,
}

impl Shape {
    /// Up to 3 processes, 6 messages, 2 labels and 2 branches; loops, but no internal steps or self-sends; either
    /// semantics.
    pub fn new() -> Self {
        Self {
            processes: 3,
            messages: 6,
            labels: 2,
            branches: 2,
            loops: true,
            internal_steps: false,
            self_sends: false,
            semantics: None,
        }
    }

    /// The number of processes. There are always at least 2, and at most [`MAX_PROCESSES`].
    pub fn processes(self, processes: usize) -> Self {
        Self { processes: processes.clamp(2, MAX_PROCESSES), ..self }
    }

    /// The number of messages in the conversation that the automata follow.
    pub fn messages(self, messages: usize) -> Self {
        Self { messages, ..self }
    }

    /// The number of different labels. There is always at least one.
    pub fn labels(self, labels: usize) -> Self {
        Self { labels: labels.max(1), ..self }
    }

    /// The number of further transitions, which give the automata choices.
    pub fn branches(self, branches: usize) -> Self {
        Self { branches, ..self }
    }

    /// Whether automata may have cycles. Without them, a system has finitely many executions.
    pub fn loops(self, loops: bool) -> Self {
        Self { loops, ..self }
    }

    /// Whether branches may be internal steps.
    pub fn internal_steps(self, internal_steps: bool) -> Self {
        Self { internal_steps, ..self }
    }

    /// Whether a process may send to itself.
    pub fn self_sends(self, self_sends: bool) -> Self {
        Self { self_sends, ..self }
    }

    /// Gives every system this semantics.
    pub fn semantics(self, semantics: Semantics) -> Self {
        Self { semantics: Some(semantics), ..self }
    }

    fn peer(self, process: usize, choice: Index, processes: usize) -> usize {
        let others = if self.self_sends { processes } else { processes - 1 };
        (process + 1 + choice.index(others)) % processes
    }

    /// The number of processes, and what they do, in an order in which no receive comes before its send.
    fn conversations(self) -> impl Strategy<Value = (usize, Vec<Action>)> + Clone {
        /// A delay of this much means that the message is never received.
        const NEVER: usize = 12;
        let message = (any::<[Index; 2]>(), 0..self.labels, 0..=NEVER);
        (2..=self.processes, vec(message, 0..=self.messages)).prop_map(move |(processes, messages)| {
            let mut timed = Vec::new();
            for (time, ([sender, receiver], label, delay)) in messages.into_iter().enumerate() {
                let sender = sender.index(processes);
                let (from, to, label) =
                    (name('p', sender), name('p', self.peer(sender, receiver, processes)), name('m', label));
                timed.push((2 * time, Action::send(&from, &to, &label)));
                timed
                    .extend((delay < NEVER).then(|| (2 * (time + delay / 3) + 1, Action::receive(&to, &from, &label))));
            }
            timed.sort_by_key(|(time, _)| *time);
            (processes, timed.into_iter().map(|(_, action)| action).collect())
        })
    }
}

impl Default for Shape {
    fn default() -> Self {
        Self::new()
    }
}

fn name(prefix: char, number: usize) -> String {
    format!("{prefix}{number}")
}

/// Well-formed charts. Some have unmatched messages, and some violate causal delivery.
pub fn charts(shape: Shape) -> impl Strategy<Value = Chart> + Clone {
    shape.conversations().prop_map(|(_, actions)| Chart::from_actions(actions).expect("each receive follows its send"))
}

/// Systems with processes `p0`, `p1`, …, states `s0`, `s1`, … and labels `m0`, `m1`, …. Some are safe and some are not.
pub fn systems(shape: Shape) -> impl Strategy<Value = System> + Clone {
    let kinds = if shape.internal_steps { 3_u8 } else { 2 };
    let branches = vec((any::<[Index; 4]>(), 0..kinds, 0..shape.labels), 0..=shape.branches);
    (shape.conversations(), branches, any::<[bool; 2]>()).prop_map(
        move |((processes, actions), branches, [repeats, is_p2p])| {
            let automaton = |process: usize| {
                let own = name('p', process);
                let line: Vec<Record> =
                    actions.iter().filter(|action| *action.process == own).cloned().map(Record::from).collect();
                let states = if shape.loops && repeats { line.len().max(1) } else { line.len() + 1 };
                let mut automaton = Automaton::new(&own, "s0");
                for (at, record) in line.into_iter().enumerate() {
                    automaton = automaton.transition(&name('s', at), record.effect, &name('s', (at + 1) % states));
                }
                for &([_, from, peer, to], kind, label) in
                    branches.iter().filter(|branch| branch.0[0].index(processes) == process)
                {
                    let (from, peer, label) =
                        (from.index(states), name('p', shape.peer(process, peer, processes)), name('m', label));
                    let to = if shape.loops { to.index(states + 1) } else { from + 1 + to.index(states - from) };
                    let effect = match kind {
                        0 => Effect::Receive(peer, label),
                        1 => Effect::Send(peer, label),
                        _ => Effect::Internal,
                    };
                    automaton = automaton.transition(&name('s', from), effect, &name('s', to));
                }
                automaton
            };
            let semantics = shape.semantics.unwrap_or(if is_p2p { Semantics::P2p } else { Semantics::Mailbox });
            System::builder()
                .semantics(semantics)
                .processes((0..processes).map(automaton))
                .build()
                .expect("every peer is a process")
        },
    )
}
