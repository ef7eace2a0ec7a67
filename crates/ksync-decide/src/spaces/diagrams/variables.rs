//! What the levels of a diagram stand for, and what a step makes of their values.

use ksync_automata::msc::id_type;
use smallvec::{SmallVec, smallvec};

use super::forest::{Level, Value};
use super::length::{Length, Lengths};
use super::spare::Spare;
use super::{order, succession};
use crate::model::compiled::{Edge, Group, LocalState, Message, Move, PairId, Process, QueueId, Storage};
use crate::model::scope::{Mailboxes, Scope, Slot};
use crate::spaces::summaries::{Adjacent, Detail, Shape, Summary, Symbol, Table};
use crate::support::collections::HashMap;
use crate::support::tuning::PREFIX_FOR_LENGTHS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Verdicts,
    /// An attempt may use only what the checker of certificates knows, and looks for no witness that it can do without.
    Certificate,
}

/// How much is kept of the queues.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Precision {
    pub(super) prefix: usize,
    pub(super) is_tagged: bool,
    /// Whether a summary has [all pairs](succession) that its senders could produce.
    pub(super) is_widened: bool,
    pub(super) mailboxes: Mailboxes,
    pub(super) purpose: Purpose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    /// Its values are the numbers of its local states.
    Process(Process),
    Slot(Slot),
    /// The length of a queue that has a capacity and several slots. An unordered one goes by its first part.
    Length(QueueId),
    /// How many there have been, if there is a limit.
    Crashes,
}

/// What a step asks of one variable, and does to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Change {
    /// From one local state to another, in order.
    Control(Vec<(LocalState, LocalState)>),
    Put(Symbol),
    /// The process chooses between this send and a step that leaves the queue alone.
    PutOrNot(Symbol),
    Take(Head),
    /// Only a test.
    Offers(Head),
    HasRoom,
    IsEmpty,
    CountUp,
    CountDown,
}

id_type! {
    /// A change of the variable of one level.
    pub(super) ChangeId
}

/// That this is the oldest message of a slot, but for some that are skipped.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Head {
    pub(super) message: Message,
    pub(super) skipped: Vec<Message>,
}

/// The values that one choice of a process may lead to. The real queue decides which. There are none if no real queue
/// has the value that it starts from.
pub(super) type Outcomes = SmallVec<[Value; 2]>;

/// The value of any variable but a process. What the variable does not keep stays as it is at first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Contents {
    pub(super) summary: Summary,
    pub(super) length: Length,
}

/// The values of one variable that have been met.
pub(super) struct Domain {
    pub(super) variable: Variable,
    /// For a slot.
    pub(super) detail: Option<Detail>,
    /// If its summaries are widened: by what.
    all_pairs: Option<Adjacent>,
    /// If it keeps a length.
    pub(super) lengths: Option<Lengths>,
    pub(super) values: Vec<Contents>,
    numbers: HashMap<Contents, Value>,
    /// Whether some change has had several outcomes.
    pub(super) is_doubtful: bool,
    /// For a slot: the capacity of its queue, if that is taken to be spare.
    pub(super) spare_capacity: Option<usize>,
    /// Whether the search has got to a value that may have more messages than that.
    pub(super) has_overflowed: bool,
}

pub(super) struct Variables<'a> {
    pub(super) scope: Scope<'a>,
    /// By level.
    pub(super) domains: Vec<Domain>,
    levels: HashMap<Variable, Level>,
    pub(super) table: Table,
    pub(super) value_count: usize,
    pub(super) precision: Precision,
    pub(super) spare: Spare,
}

impl Contents {
    const EMPTY: Self = Self { summary: Summary::EMPTY, length: Length::Exactly(0) };
}

impl Value {
    /// The first value of every variable but a process.
    pub(super) const EMPTY: Self = Self::new(0);

    pub(super) fn of(local: LocalState) -> Self {
        Self::new(local.index())
    }

    pub(super) fn local_state(self) -> LocalState {
        LocalState::new(self.index())
    }
}

impl<'a> Variables<'a> {
    pub(super) fn new(group: &'a Group, precision: Precision, spare: Spare) -> Self {
        let scope = Scope::whole(group, precision.mailboxes);
        let domains: Vec<Domain> = in_order(&scope, &spare)
            .into_iter()
            .map(|variable| Domain::new(variable, &scope, precision, &spare))
            .collect();
        let levels = domains.iter().map(|domain| domain.variable).zip((0..).map(Level::new)).collect();
        Self { scope, domains, levels, table: Table::new(), value_count: 0, precision, spare }
    }

    pub(super) fn bytes(&self) -> usize {
        self.table.bytes() + self.value_count * 3 * size_of::<Contents>()
    }

    pub(super) fn level(&self, variable: Variable) -> Level {
        self.levels[&variable]
    }

    pub(super) fn domain(&self, level: Level) -> &Domain {
        &self.domains[level.index()]
    }

    /// The level that keeps the length of a queue, if it has a capacity that is not spare.
    pub(super) fn level_of_length(&self, queue: QueueId) -> Option<Level> {
        let layout = &self.scope.group.layout;
        layout.queue(queue).capacity.filter(|_| !self.spare.has(queue))?;
        let own = self.levels.get(&Variable::Length(layout.parts(queue).next()?));
        own.or_else(|| self.levels.get(&Variable::Slot(self.scope.slot(layout.queue(queue).pairs[0])?))).copied()
    }

    /// The change of a slot and, if another variable keeps the length of its queue, that of the length.
    pub(super) fn with_count(&self, slot: Slot, change: Change, count: Change) -> Vec<(Level, Change)> {
        let level = self.level(Variable::Slot(slot));
        let length = self.level_of_length(self.scope.queue(slot)).filter(|&length| length != level);
        [(level, change)].into_iter().chain(length.map(|length| (length, count))).collect()
    }

    /// There are none if its capacity is 0.
    pub(super) fn slots_of(&self, queue: QueueId) -> impl ExactSizeIterator<Item = Slot> + use<> {
        slots_of(&self.scope, queue)
    }

    /// Those of its slots and, if it is a part of an unordered queue, of the other parts.
    pub(super) fn levels_of_messages(&self, queue: QueueId) -> Vec<Level> {
        slots_of_all_parts(&self.scope, queue).map(|slot| self.level(Variable::Slot(slot))).collect()
    }

    /// For a value of a slot that stands for just one real queue.
    pub(super) fn message_count(&self, level: Level, value: Value) -> Option<usize> {
        self.table.sole_length(self.domain(level).values[value.index()].summary)
    }

    /// Whether the step is possible whatever the queues hold, and is no crash.
    pub(super) fn never_waits(&self, step: Move) -> bool {
        let group = self.scope.group;
        group.never_waits(step) || matches!(step, Move::Send(edge) if self.spare.has(group.layout.queue_of(edge.pair)))
    }

    pub(super) fn is_split(&self, queue: QueueId) -> bool {
        self.slots_of(queue).len() > 1
    }

    /// By level.
    pub(super) fn initial_values(&self) -> Vec<Value> {
        let initial = |domain: &Domain| match domain.variable {
            Variable::Process(process) => Value::of(self.scope.group.initial(process)),
            Variable::Slot(_) | Variable::Length(_) | Variable::Crashes => Value::EMPTY,
        };
        self.domains.iter().map(initial).collect()
    }

    pub(super) fn symbol(&self, slot: Slot, send: Edge) -> Symbol {
        let detail = self.domain(self.level(Variable::Slot(slot))).detail.as_ref();
        detail.expect("a slot has a detail").symbol(send)
    }

    /// What a process in this local state has to see in order to take the message.
    pub(super) fn head(&self, local: LocalState, message: Message) -> Head {
        let messages = self.scope.messages(self.scope.slot_of(message));
        let skipped = self.scope.group.skipped(local).iter().copied().filter(|skipped| messages.contains(skipped));
        Head { message, skipped: skipped.collect() }
    }

    /// The choices that a change leaves to the process. There are none if it is not enabled.
    pub(super) fn choices(&mut self, level: Level, change: &Change, value: Value) -> SmallVec<[Outcomes; 2]> {
        if let Change::Control(steps) = change {
            let first = steps.partition_point(|&(from, _)| from < value.local_state());
            let steps = steps[first..].iter().take_while(|&&(from, _)| from == value.local_state());
            return steps.map(|&(_, to)| smallvec![Value::of(to)]).collect();
        }

        let domain = &mut self.domains[level.index()];
        let contents = domain.values[value.index()];
        domain.has_overflowed |= (domain.spare_capacity)
            .is_some_and(|room| self.table.sole_length(contents.summary).is_none_or(|count| count > room));
        if !domain.enables(change, contents, self.table.shape(contents.summary)) {
            return SmallVec::new();
        }
        let known = domain.values.len();
        let after = domain.after(change, contents, &self.scope, &mut self.table);
        let outcomes: Outcomes = after.into_iter().map(|contents| domain.number(contents)).collect();
        domain.is_doubtful |= outcomes.len() > 1;
        self.value_count += domain.values.len() - known;
        if let Change::PutOrNot(_) = change { smallvec![outcomes, smallvec![value]] } else { smallvec![outcomes] }
    }
}

impl Domain {
    fn new(
        variable: Variable,
        scope: &Scope<'_>,
        Precision { prefix, is_tagged, is_widened, purpose, .. }: Precision,
        spare: &Spare,
    ) -> Self {
        let group = scope.group;
        let capacity = |queue, is_spare| group.layout.queue(queue).capacity.filter(|_| spare.has(queue) == is_spare);
        let lengths_of = |queue| capacity(queue, false).map(|capacity| Lengths::with_margin(capacity, prefix));
        let spare_capacity = if let Variable::Slot(slot) = variable { capacity(scope.queue(slot), true) } else { None };
        let (detail, lengths) = match variable {
            Variable::Process(_) => (None, None),
            Variable::Slot(slot) => {
                let (queue, lengths) = (scope.queue(slot), lengths_of(scope.queue(slot)));
                let whole = lengths.filter(|lengths| lengths.is_exact()).map(|lengths| lengths.capacity);
                let whole = whole.or(spare_capacity.map(|_| prefix.max(PREFIX_FOR_LENGTHS)));
                let is_set = scope.storage(slot) != Storage::Exact;
                let is_read_selectively = match purpose {
                    Purpose::Verdicts => group.has_skipped_message(queue),
                    Purpose::Certificate => group.layout.queue(queue).is_read_selectively,
                };
                let detail = Detail {
                    prefix: whole.unwrap_or(prefix),
                    is_tagged: is_tagged && whole.is_none() && !is_set,
                    ..Detail::exact(is_read_selectively)
                };
                (Some(detail), lengths.filter(|_| slots_of_all_parts(scope, queue).nth(1).is_none()))
            }
            // The slots say how short it is, and to count that here too would tie them all together.
            Variable::Length(queue) if purpose == Purpose::Verdicts => {
                (None, lengths_of(queue).map(Lengths::near_full))
            }
            Variable::Length(queue) => (None, lengths_of(queue)),
            Variable::Crashes => (None, group.max_crashes.map(Lengths::exact)),
        };
        let all_pairs = match (variable, &detail) {
            (Variable::Slot(slot), Some(detail)) if is_widened => Some(succession::pairs(scope, slot, detail)),
            _ => None,
        };
        let numbers = HashMap::from_iter([(Contents::EMPTY, Value::EMPTY)]);
        let (values, is_doubtful, has_overflowed) = (vec![Contents::EMPTY], false, false);
        Self { variable, detail, all_pairs, lengths, values, numbers, is_doubtful, spare_capacity, has_overflowed }
    }

    /// Whether a send adds nothing if its message is there.
    pub(super) fn is_set(&self, scope: &Scope<'_>) -> bool {
        matches!(self.variable, Variable::Slot(slot) if scope.storage(slot) != Storage::Exact)
    }

    fn number(&mut self, contents: Contents) -> Value {
        *self.numbers.entry(contents).or_insert_with(|| {
            self.values.push(contents);
            Value::new(self.values.len() - 1)
        })
    }

    fn enables(&self, change: &Change, contents: Contents, shape: &Shape) -> bool {
        match change {
            Change::Take(head) | Change::Offers(head) => {
                shape.front().find(|message| !head.skipped.contains(message)) == Some(head.message)
            }
            Change::Put(_) | Change::PutOrNot(_) | Change::HasRoom | Change::CountUp => {
                self.lengths.is_none_or(|lengths| lengths.has_room(contents.length))
            }
            Change::IsEmpty => contents == Contents::EMPTY,
            Change::CountDown => contents != Contents::EMPTY,
            Change::Control(_) => false,
        }
    }

    fn after(&self, change: &Change, before: Contents, scope: &Scope<'_>, table: &mut Table) -> Vec<Contents> {
        let Contents { summary, length } = before;
        let is_set = self.is_set(scope);
        let summaries = match (change, &self.detail) {
            (Change::Put(symbol) | Change::PutOrNot(symbol), Some(detail)) if summary.is_empty() || !is_set => {
                let longer = table.send(detail, summary, *symbol);
                vec![self.all_pairs.as_ref().map_or(longer, |pairs| table.widened(detail, longer, pairs))]
            }
            (Change::Take(head), Some(detail)) => table.receive(detail, summary, head.message).to_vec(),
            _ => vec![summary],
        };
        let lengths = match (change, self.lengths) {
            (Change::Put(_) | Change::PutOrNot(_) | Change::CountUp, Some(lengths)) => lengths.longer(length),
            (Change::Take(_) | Change::CountDown, Some(lengths)) => lengths.shorter(length),
            _ => smallvec![length],
        };
        let all = summaries.iter().flat_map(|&summary| lengths.iter().map(move |&length| Contents { summary, length }));
        all.filter(|contents| self.fits(table.shape(contents.summary), contents.length)).collect()
    }

    /// Whether a queue can have both this shape and this length.
    fn fits(&self, shape: &Shape, length: Length) -> bool {
        match (length, shape.has_tail()) {
            _ if self.detail.is_none() || self.lengths.is_none() => true,
            (Length::Exactly(count), false) => count == shape.prefix.len(),
            (Length::Exactly(count), true) => count > shape.prefix.len(),
            (Length::Between, has_tail) => has_tail,
        }
    }
}

fn slots_of(scope: &Scope<'_>, queue: QueueId) -> impl ExactSizeIterator<Item = Slot> + use<> {
    let queue = scope.group.layout.queue(queue);
    let slot = |pair: Option<&PairId>| scope.slot(*pair?).filter(|_| !queue.is_rendezvous());
    let ends = slot(queue.pairs.first()).zip(slot(queue.pairs.last()));
    ends.map_or(0..0, |(first, last)| first.index()..last.index() + 1).map(Slot::new)
}

fn slots_of_all_parts<'s>(scope: &'s Scope<'_>, queue: QueueId) -> impl Iterator<Item = Slot> + 's {
    scope.group.layout.parts(queue).flat_map(|part| slots_of(scope, part))
}

/// A slot goes just above the later of its two ends or, if it has several senders, above its first reader. A length
/// goes above the last process of its queue: saturation gains nothing from an event that changes a high level.
fn in_order(scope: &Scope<'_>, spare: &Spare) -> Vec<Variable> {
    let group = scope.group;
    let processes = order::of_processes(group);
    let mut ranks = vec![0; processes.len()];
    processes.iter().enumerate().for_each(|(rank, process)| ranks[process.index()] = rank);

    let mut above = vec![Vec::new(); processes.len()];
    for id in (0..group.layout.queues().len()).map(QueueId::new) {
        let queue = group.layout.queue(id);
        let reader = ranks[queue.addressee.index()];
        let is_first_part = group.layout.parts(id).next() == Some(id);
        let has_length = queue.capacity.is_some() && !spare.has(id);
        if is_first_part && has_length && slots_of_all_parts(scope, id).nth(1).is_some() {
            let senders = slots_of_all_parts(scope, id).flat_map(|slot| scope.pairs(slot));
            let last = senders.map(|&pair| ranks[group.pair(pair).sender.index()]).fold(reader, usize::max);
            above[last].push(Variable::Length(id));
        }
        for slot in slots_of(scope, id) {
            let sender = if let [only] = scope.pairs(slot) { ranks[group.pair(*only).sender.index()] } else { 0 };
            above[reader.max(sender)].push(Variable::Slot(slot));
        }
    }
    let with_queues =
        |(above, process): (Vec<Variable>, Process)| above.into_iter().chain([Variable::Process(process)]);
    let crashes = group.max_crashes.map(|_| Variable::Crashes);
    crashes.into_iter().chain(above.into_iter().zip(processes).flat_map(with_queues)).collect()
}
