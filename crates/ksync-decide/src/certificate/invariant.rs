//! What a certificate means, with its names resolved.
//!
//! A certificate lists finitely many states, each of which stands for a set of configurations that may be infinite. For
//! example, one state can say: "the queue starts with `a`, ends with `b`, and in between an `a` is always followed by a
//! `b` and a `b` by an `a`".
//!
//! To be exact, write each message in a queue as a symbol. The queue's *shape* is its first `prefix` symbols. If there
//! are more, the shape also has its last symbol, and how often each counted symbol occurs after the prefix, up to
//! `many`. A state has a control state and, for each queue, a shape and a set of pairs of symbols. It stands for the
//! configurations with that control state and those shapes in which, from the end of each prefix on, every two adjacent
//! symbols are among the pairs.
//!
//! Two kinds of queue are described otherwise. An unordered one is a FIFO [`Lane`] for each kind of message. And one
//! that is [read selectively](System::is_read_selectively) has no last symbol and no pairs. Its shape has instead the symbols of
//! its tail, in the order in which they first occur.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use ksync_automata::msc::{Name, ProcessId};
use ksync_automata::{ChannelId, Envelope, LabelId, Queue, StateId, System};

use super::contents::{self, Contents};
use super::rejection::Rejection;
use crate::support::budget::Budget;
use crate::support::target::Target;

/// Rough sizes, for the limit on memory: of a state with its key, and of one queue or one pair in it.
const BYTES_PER_STATE: usize = 500;
const BYTES_PER_ITEM: usize = 50;

pub(super) type Symbol = (Envelope, Option<StateId>);
pub(super) type Pairs = BTreeSet<(Symbol, Symbol)>;

/// A queue or, if that is unordered, its messages with one sender and label.
pub(super) type Lane = (Queue, Option<(ProcessId, LabelId)>);

pub(super) fn lane_of(system: &System, message: Envelope) -> Lane {
    let queue = system.queue_of(message);
    (queue, system.queue_kind(queue).is_unordered.then_some((message.sender, message.label)))
}

/// Many states have the same summary of a queue.
type SharedSummary = Rc<(Shape, Pairs)>;

pub(super) struct Detail {
    pub(super) prefix: usize,
    pub(super) is_tagged: bool,
    pub(super) counted: BTreeSet<Symbol>,
    pub(super) many: u32,
    pub(super) is_read_selectively: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub(super) prefix: Vec<Symbol>,
    pub(super) last: Option<Symbol>,
    /// None is 0.
    pub(super) counts: BTreeMap<Symbol, u32>,
    pub(super) firsts: Vec<Symbol>,
}

#[derive(Clone)]
pub(super) struct State {
    pub(super) control: Vec<StateId>,
    /// Those that are not empty.
    pub(super) queues: BTreeMap<Lane, SharedSummary>,
    /// 0 if there is no limit.
    pub(super) crashes: usize,
}

pub(super) struct Invariant {
    pub(super) details: BTreeMap<Queue, Detail>,
    pub(super) states: Vec<State>,
    pub(super) never: Vec<Target>,
}

pub(super) fn malformed(cause: impl ToString) -> Rejection {
    Rejection::Malformed(cause.to_string())
}

fn misfit() -> Rejection {
    malformed("a summary does not keep what its queue is said to keep")
}

impl Invariant {
    pub(super) fn resolve(contents: &Contents, system: &System, budget: &mut Budget<'_>) -> Result<Self, Rejection> {
        let mut names = Names::of(contents, system)?;

        let first_channel = contents.queues.len().checked_sub(system.network().channels.len());
        let first_channel = first_channel.ok_or_else(|| malformed("a channel is not described"))?;
        let detail = |(at, queue): (usize, _)| names.detail(queue, at.checked_sub(first_channel).map(ChannelId::new));
        let details: BTreeMap<_, _> = contents.queues.iter().enumerate().map(detail).collect::<Result<_, _>>()?;
        let mut states = Vec::new();
        for state in &contents.states {
            budget.hold(names.bytes).and_then(|_| budget.poll()).map_err(Rejection::Unfinished)?;
            states.push(names.state(state, &details)?);
        }
        let never = contents.never.iter().map(|target| names.target(target)).collect::<Result<_, _>>()?;
        Ok(Self { details, states, never })
    }
}

pub(super) struct Names<'a> {
    system: &'a System,
    labels: HashMap<&'a Name, LabelId>,
    /// By process.
    states: Vec<HashMap<&'a Name, StateId>>,
    symbols: Vec<Symbol>,
    summaries: HashMap<&'a contents::Summary, (Lane, SharedSummary)>,
    /// About how much it takes to check the states so far.
    bytes: usize,
}

impl<'a> Names<'a> {
    pub(super) fn of(contents: &Contents, system: &'a System) -> Result<Self, Rejection> {
        let states = |id| system.process(id).states().map(move |state| (system.process(id).state_name(state), state));
        let mut names = Self {
            system,
            labels: system.labels().map(|label| (system.label(label), label)).collect(),
            states: system.processes().map(|id| states(id).collect()).collect(),
            symbols: Vec::new(),
            summaries: HashMap::new(),
            bytes: 0,
        };
        names.symbols = contents.symbols.iter().map(|symbol| names.new_symbol(symbol)).collect::<Result<_, _>>()?;
        Ok(names)
    }

    pub(super) fn process(&self, name: &str) -> Result<ProcessId, Rejection> {
        self.system.find_process(name).map_err(malformed)
    }

    pub(super) fn local_state(&self, process: ProcessId, name: &Name) -> Result<StateId, Rejection> {
        self.states[process.index()].get(name).copied().ok_or_else(|| malformed(format!("there is no state `{name}`")))
    }

    fn new_symbol(&self, symbol: &contents::Symbol) -> Result<Symbol, Rejection> {
        let sender = self.process(&symbol.sender)?;
        let receiver = self.process(&symbol.receiver)?;
        let &label = self
            .labels
            .get(&symbol.message)
            .ok_or_else(|| malformed(format!("there is no message `{}`", symbol.message)))?;
        let tag = symbol.tag.as_ref().map(|tag| self.local_state(sender, tag)).transpose()?;
        Ok((Envelope { sender, receiver, label }, tag))
    }

    pub(super) fn symbol(&self, number: usize) -> Result<Symbol, Rejection> {
        self.symbols.get(number).copied().ok_or_else(|| malformed(format!("there is no symbol {number}")))
    }

    fn detail(&self, queue: &contents::Queue, channel: Option<ChannelId>) -> Result<(Queue, Detail), Rejection> {
        if queue.prefix == 0 || queue.many == 0 {
            return Err(malformed("`prefix` and `many` are at least 1"));
        }
        let name = match channel {
            Some(channel) => Queue::Channel(channel),
            None => {
                Queue::between(self.process(&queue.sender)?, self.process(&queue.receiver)?, self.system.semantics())
            }
        };
        if self.system.capacity(name).is_some_and(|capacity| queue.prefix < capacity.get()) {
            return Err(malformed("a queue with a capacity must be kept whole"));
        }
        let counted = queue.counted.iter().map(|&symbol| self.symbol(symbol)).collect::<Result<_, _>>()?;
        Ok((
            name,
            Detail {
                prefix: queue.prefix,
                is_tagged: queue.tagged,
                counted,
                many: queue.many,
                is_read_selectively: self.system.is_read_selectively(name),
            },
        ))
    }

    pub(super) fn target(&self, conditions: &BTreeMap<Name, Vec<Name>>) -> Result<Target, Rejection> {
        conditions.iter().try_fold(Target::new(), |target, (process, states)| {
            let process = self.process(process)?;
            let states: Vec<StateId> =
                states.iter().map(|state| self.local_state(process, state)).collect::<Result<_, _>>()?;
            Ok(target.and(process, states))
        })
    }

    fn state(&mut self, state: &'a contents::State, details: &BTreeMap<Queue, Detail>) -> Result<State, Rejection> {
        let crashes = match (state.control.get(self.system.processes().len()..), self.system.network().max_crashes) {
            (Some([]), None) => 0,
            (Some([count]), Some(_)) => count.parse().map_err(|_| malformed("a count of crashes is no number"))?,
            _ => {
                return Err(malformed(
                    "a control state has one state for each process, and a count if crashes are limited",
                ));
            }
        };
        self.bytes +=
            BYTES_PER_STATE + size_of::<StateId>() * state.control.len() + BYTES_PER_ITEM * state.queues.len();

        let mut queues = BTreeMap::new();
        for stored in &state.queues {
            if !self.summaries.contains_key(&**stored) {
                let &head = stored.prefix.first().ok_or_else(|| malformed("a summary has no head"))?;
                let name = lane_of(self.system, self.symbol(head)?.0);
                let summary = self.summary(stored, details.get(&name.0).ok_or_else(misfit)?)?;
                self.bytes += BYTES_PER_STATE + BYTES_PER_ITEM * (stored.prefix.len() + stored.pairs.len());
                self.summaries.insert(stored, (name, Rc::new(summary)));
            }
            queues.extend([self.summaries[&**stored].clone()]);
        }
        let control = self.system.processes().zip(&*state.control).map(|(id, name)| self.local_state(id, name));
        Ok(State { control: control.collect::<Result<_, _>>()?, queues, crashes })
    }

    pub(super) fn summary(&self, summary: &contents::Summary, detail: &Detail) -> Result<(Shape, Pairs), Rejection> {
        let mut shape = Shape {
            firsts: Vec::new(),
            prefix: summary.prefix.iter().map(|&symbol| self.symbol(symbol)).collect::<Result<_, _>>()?,
            last: summary.last.map(|symbol| self.symbol(symbol)).transpose()?,
            counts: summary
                .counts
                .iter()
                .map(|&(symbol, count)| Ok((self.symbol(symbol)?, count)))
                .collect::<Result<_, _>>()?,
        };
        let pairs = summary.pairs.iter().map(|&(earlier, later)| Ok((self.symbol(earlier)?, self.symbol(later)?)));

        if detail.is_read_selectively {
            shape.firsts = summary.counts.iter().map(|&(symbol, _)| self.symbol(symbol)).collect::<Result<_, _>>()?;
            shape.counts.retain(|symbol, _| detail.counted.contains(symbol));
        }
        let has_tail = shape.last.is_some() || !shape.firsts.is_empty();
        let has_right_prefix = shape.prefix.len() == detail.prefix || !has_tail && shape.prefix.len() < detail.prefix;
        if !has_right_prefix || shape.counts.values().any(|count| !(1..=detail.many).contains(count)) {
            return Err(misfit());
        }
        Ok((shape, pairs.collect::<Result<_, _>>()?))
    }
}
