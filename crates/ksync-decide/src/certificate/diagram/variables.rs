//! What the variables of a diagram stand for, and what sends and receives make of their values.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use ksync_automata::msc::ProcessId;
use ksync_automata::{Envelope, Queue, StateId, System};

use super::contents::{self, Diagram, Margins};
use super::sets::{Level, Table, Value};
use crate::certificate::invariant::{Detail, Lane, Names, Pairs, Shape, Symbol, lane_of, malformed};
use crate::certificate::queue::{with_symbol, without_head, without_oldest};
use crate::certificate::rejection::Rejection;

/// The messages that one variable keeps: those of a lane or, if it is split, those of one sender there.
pub(super) type Slot = (Lane, Option<ProcessId>);

/// A value of any variable but a process.
#[derive(Clone)]
pub(super) struct Contents {
    pub(super) shape: Shape,
    pairs: Pairs,
    /// `None` between the margins.
    length: Option<usize>,
}

/// What a step does to such a variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Change {
    /// A variable that keeps only a number has no use for the symbol.
    Put(Option<Symbol>),
    Take(Option<Envelope>),
    NeedsRoom,
    Keep,
}

/// A variable that is no process.
pub(super) struct Store {
    pub(super) level: Level,
    /// If it keeps messages.
    pub(super) detail: Option<Detail>,
    /// If it keeps a number: the greatest that there can be.
    limit: Option<(usize, Margins)>,
    pub(super) values: Vec<Contents>,
    /// By shape and length, and those with the fewest pairs first.
    numbers: HashMap<(Shape, Option<usize>), Vec<Value>>,
}

pub(super) struct Variables {
    /// By process: its level, and the states that are its values.
    pub(super) processes: BTreeMap<ProcessId, (Level, Vec<StateId>)>,
    pub(super) stores: BTreeMap<Level, Store>,
    pub(super) slots: BTreeMap<Slot, Level>,
    /// The variable that keeps the length of each queue with a capacity.
    pub(super) lengths: BTreeMap<Queue, Level>,
    pub(super) crashes: Option<Level>,
    is_split: bool,
}

impl Variables {
    pub(super) fn resolve(diagram: &Diagram, system: &System, names: &Names<'_>) -> Result<Self, Rejection> {
        let (processes, stores, slots, lengths) = Default::default();
        let mut variables = Self { processes, stores, slots, lengths, crashes: None, is_split: diagram.by_sender };
        for (level, variable) in diagram.variables.iter().enumerate() {
            if variables.add(level, variable, system, names)?.is_some() {
                return Err(malformed("two variables keep the same thing"));
            }
        }

        let mut slots = variables.slots.iter().map(|(&((queue, _), _), level)| (queue, level));
        let is_counted_whole = |(queue, level): (Queue, &Level)| match variables.lengths.get(&queue) {
            Some(length) => length == level || variables.stores[length].detail.is_none(),
            None => system.queue_kind(queue).capacity.is_none(),
        };
        if variables.processes.len() < system.processes().len() || !slots.all(is_counted_whole) {
            return Err(malformed("no variable keeps a process, or the length of a queue with a capacity"));
        }
        Ok(variables)
    }

    /// Returns the level of an earlier variable for the same thing, if there is one.
    fn add(
        &mut self,
        level: Level,
        variable: &contents::Variable,
        system: &System,
        names: &Names<'_>,
    ) -> Result<Option<Level>, Rejection> {
        let limit = |queue: Queue, margins: Margins| match system.queue_kind(queue).capacity {
            Some(capacity) if margins.few <= margins.many && margins.many <= capacity => Ok((capacity, margins)),
            _ => Err(malformed("the margins of a length do not fit its capacity")),
        };
        let (detail, limit, values, earlier) = match *variable {
            contents::Variable::Process { ref name, ref states } => {
                let process = names.process(name)?;
                let states: Vec<_> =
                    states.iter().map(|name| names.local_state(process, name)).collect::<Result<_, _>>()?;
                let has_repeats = BTreeSet::from_iter(&states).len() < states.len();
                return Ok(self
                    .processes
                    .insert(process, (level, states))
                    .map(|(level, _)| level)
                    .or(has_repeats.then_some(level)));
            }
            contents::Variable::Messages { like, prefix, tagged, margins, ref values } => {
                let slot @ ((queue, _), _) = self.slot_of(system, names.symbol(like)?.0);
                let is_read_selectively = system.is_read_selectively(queue);
                if prefix == 0 || is_read_selectively && self.is_split {
                    return Err(malformed("a variable keeps too little to tell the head of its queue"));
                }
                let detail =
                    Detail { prefix, is_tagged: tagged, counted: BTreeSet::new(), many: 1, is_read_selectively };
                let earlier =
                    self.slots.insert(slot, level).or(margins.and_then(|_| self.lengths.insert(queue, level)));
                (Some(detail), margins.map(|margins| limit(queue, margins)).transpose()?, values, earlier)
            }
            contents::Variable::Length { like, margins, ref values } => {
                let queue = system.queue_of(names.symbol(like)?.0);
                (None, Some(limit(queue, margins)?), values, self.lengths.insert(queue, level))
            }
            contents::Variable::Crashes { ref values } => {
                let limit = system.network().max_crashes.map(|most| (most, Margins { few: most, many: most }));
                (None, limit, values, self.crashes.replace(level))
            }
        };

        let resolve = |value: &contents::Value| {
            let summary = value.summary.as_ref().zip(detail.as_ref());
            let (shape, pairs) =
                summary.map(|(summary, detail)| names.summary(summary, detail)).transpose()?.unwrap_or_default();
            Ok(Contents { shape, pairs, length: value.length })
        };
        let values: Vec<Contents> = values.iter().map(resolve).collect::<Result<_, _>>()?;
        let mut numbers: HashMap<_, Vec<Value>> = HashMap::new();
        values
            .iter()
            .zip(0..)
            .for_each(|(value, number)| numbers.entry((value.shape.clone(), value.length)).or_default().push(number));
        numbers.values_mut().for_each(|alike| alike.sort_by_key(|&number| values[number].pairs.len()));
        self.stores.insert(level, Store { level, detail, limit, values, numbers });
        Ok(earlier)
    }

    pub(super) fn slot_of(&self, system: &System, message: Envelope) -> Slot {
        (lane_of(system, message), self.is_split.then_some(message.sender))
    }

    pub(super) fn lanes(&self) -> BTreeSet<Lane> {
        self.slots.keys().map(|&(lane, _)| lane).collect()
    }

    /// Those that keep the messages of a lane.
    pub(super) fn stores_of(&self, lane: Lane) -> Vec<&Store> {
        self.slots
            .range((lane, None)..)
            .take_while(|&(slot, _)| slot.0 == lane)
            .map(|(_, level)| &self.stores[level])
            .collect()
    }

    pub(super) fn value_count(&self, level: Level) -> usize {
        let process =
            || self.processes.values().find(|&&(other, _)| other == level).map_or(0, |(_, states)| states.len());
        self.stores.get(&level).map_or_else(process, |store| store.values.len())
    }

    /// By level.
    pub(super) fn initial_values(&self, system: &System) -> BTreeMap<Level, Option<Value>> {
        let empty = Contents { shape: Shape::default(), pairs: Pairs::new(), length: Some(0) };
        let stores = self.stores.values().map(|store| (store.level, store.number(empty.clone())));
        let initial = |id, states: &[StateId]| states.iter().position(|&state| state == system.process(id).initial());
        self.processes.iter().map(|(&id, (level, states))| (*level, initial(id, states))).chain(stores).collect()
    }
}

/// A table that lets the values pass which meet a test, and leaves them as they are.
pub(super) fn test<T>(values: &[T], passes: impl Fn(&T) -> bool) -> Table {
    values.iter().enumerate().map(|(number, value)| passes(value).then(|| vec![number])).collect()
}

impl Contents {
    /// The oldest message that is not skipped.
    pub(super) fn head(&self, skips: impl Fn(Envelope) -> bool) -> Option<Envelope> {
        self.shape.prefix.iter().chain(&self.shape.firsts).map(|&(message, _)| message).find(|&message| !skips(message))
    }
}

impl Store {
    pub(super) fn is_empty(&self) -> (Level, Table) {
        (self.level, test(&self.values, |contents| contents.shape.prefix.is_empty()))
    }

    /// The value that stands for these contents, and for the fewest others.
    fn number(&self, Contents { shape, pairs, length }: Contents) -> Option<Value> {
        self.numbers.get(&(shape, length))?.iter().copied().find(|&number| pairs.is_subset(&self.values[number].pairs))
    }

    /// For the values that pass the test. What is not among the values gets a number that no node has a branch for.
    pub(super) fn table(&self, change: Change, passes: impl Fn(&Contents) -> bool) -> Table {
        let number = |contents: Contents| self.number(contents).unwrap_or(Value::MAX);
        let has_room = |contents: &Contents| self.limit.is_none_or(|(most, _)| contents.length != Some(most));
        let row = |contents: &Contents| {
            let is_enabled =
                passes(contents) && (has_room(contents) || matches!(change, Change::Take(_) | Change::Keep));
            is_enabled.then(|| self.after(change, contents).into_iter().map(number).collect())
        };
        self.values.iter().map(row).collect()
    }

    fn after(&self, change: Change, Contents { shape, pairs, length }: &Contents) -> Vec<Contents> {
        let summaries = match (change, &self.detail) {
            (Change::Put(Some(symbol)), Some(detail)) => {
                vec![with_symbol(detail, shape.clone(), pairs.clone(), symbol)]
            }
            (Change::Take(Some(taken)), Some(detail)) if detail.is_read_selectively => {
                without_oldest(detail, shape, taken)
            }
            (Change::Take(Some(_)), Some(detail)) => without_head(detail, shape, pairs),
            _ => vec![(shape.clone(), pairs.clone())],
        };
        let lengths = match (change, self.limit.map(|(_, margins)| margins), *length) {
            (Change::Put(_), Some(_), Some(count)) => vec![self.length_of(count.saturating_add(1))],
            (Change::Take(_), Some(_), Some(count)) => {
                Vec::from_iter(count.checked_sub(1).map(|count| self.length_of(count)))
            }
            (Change::Put(_), Some(margins), None) => vec![None, Some(margins.many)],
            (Change::Take(_), Some(margins), None) => vec![None, Some(margins.few)],
            _ => vec![*length],
        };
        let with_each_length = |(shape, pairs): (Shape, Pairs)| {
            lengths.iter().map(move |&length| Contents { shape: shape.clone(), pairs: pairs.clone(), length })
        };
        summaries.into_iter().flat_map(with_each_length).filter(|contents| self.is_consistent(contents)).collect()
    }

    fn length_of(&self, count: usize) -> Option<usize> {
        self.limit.is_none_or(|(_, margins)| count <= margins.few || count >= margins.many).then_some(count)
    }

    fn is_consistent(&self, Contents { shape, length, .. }: &Contents) -> bool {
        match shape.last.is_some() || !shape.firsts.is_empty() {
            _ if self.detail.is_none() || self.limit.is_none() => true,
            true => length.is_none_or(|count| count > shape.prefix.len()),
            false => *length == self.length_of(shape.prefix.len()),
        }
    }
}
