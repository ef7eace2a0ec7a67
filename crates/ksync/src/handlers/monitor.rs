//! A value that watches an execution, for claims about what has happened and not about the states.

use std::fmt::{self, Debug};
use std::hash::Hash;
use std::sync::Arc;

use ksync_decide::embedding::HashMap;

use super::code::{MonitorState, Quantifier};
use super::event::Event;
use super::interner::Interner;
use super::table::OutcomeId;
use super::{Handlers, panics};
use crate::msc::Name;

type Choose<H, E> = Box<dyn Fn(&Event<H>) -> Vec<E> + Send + Sync>;
type Observe<M, E> = Box<dyn Fn(&mut M, &E) + Send + Sync>;
type Condition<M> = Box<dyn Fn(&M) -> bool + Send + Sync>;

/// A value of type `M` that sees chosen events of type `E` in the order in which they happen, with claims about it. Give
/// it to [`Claims::monitor`](super::Claims::monitor).
///
/// It is part of every configuration, so it must have finitely many values, and the fewer the better. Its claims are proved
/// only by a search that ends, which needs queues that do not grow without end.
///
/// ```
/// use ksync::handlers::{Event, Handlers, Monitor};
///
/// /// Whoever sends a number, it is never less than the one that was sent before.
/// fn rising<H: Handlers<Message = u8> + 'static>() -> Monitor<H, (u8, bool), u8> {
///     let numbers = |event: &Event<H>| event.sends.iter().map(|&(_, number)| number).collect::<Vec<_>>();
///     Monitor::new((0, true), numbers, |(last, is_rising), &number| {
///         *is_rising &= *last <= number;
///         *last = number;
///     })
///     .always("the numbers rise", |&(_, is_rising)| is_rising)
/// }
/// ```
#[must_use]
pub struct Monitor<H: Handlers, M, E> {
    initial: M,
    choose: Choose<H, E>,
    observe: Observe<M, E>,
    claims: Vec<(Name, Quantifier, Condition<M>)>,
}

impl<H: Handlers, M, E> Monitor<H, M, E> {
    /// `choose` says what a call of a handler means to the monitor, which for most calls is nothing. It sees all that the
    /// call sends, even what is then lost. The starts come first, in the order of the processes.
    ///
    /// `observe` changes the value for each of those. If it panics, that breaks the claim "no monitor panics", so it can
    /// `assert!`. Both must depend on their arguments alone.
    pub fn new<I: IntoIterator<Item = E>>(
        initial: M,
        choose: impl Fn(&Event<H>) -> I + Send + Sync + 'static,
        observe: impl Fn(&mut M, &E) + Send + Sync + 'static,
    ) -> Self {
        let choose = Box::new(move |event: &Event<H>| choose(event).into_iter().collect());
        Self { initial, choose, observe: Box::new(observe), claims: Vec::new() }
    }

    /// It holds of the first value, and after each call.
    pub fn always(mut self, name: &str, condition: impl Fn(&M) -> bool + Send + Sync + 'static) -> Self {
        self.claims.push((name.into(), Quantifier::Always, Box::new(condition)));
        self
    }

    /// Some execution makes it true.
    pub fn sometimes(mut self, name: &str, condition: impl Fn(&M) -> bool + Send + Sync + 'static) -> Self {
        self.claims.push((name.into(), Quantifier::Sometimes, Box::new(move |value| !condition(value))));
        self
    }
}

impl<H: Handlers, M: Debug, E> Debug for Monitor<H, M, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("initial", &self.initial).finish_non_exhaustive()
    }
}

/// A monitor, whatever its types.
pub(super) trait AnyMonitor<H: Handlers>: Send + Sync {
    /// Its own, and last the claim that it does not panic.
    fn claims(&self) -> Vec<(Name, Quantifier)>;

    fn watch(&self) -> Box<dyn Watch<H> + '_>;
}

pub(super) type SharedMonitor<H> = Arc<dyn AnyMonitor<H>>;

/// A monitor during one verification. It remembers what it has worked out.
pub(super) trait Watch<H: Handlers> {
    /// `event` is asked once for each outcome.
    fn observe(
        &mut self,
        state: MonitorState,
        outcome: OutcomeId,
        event: &dyn Fn() -> Option<Event<H>>,
    ) -> MonitorState;

    /// `claim` is a position among its claims.
    fn holds(&self, claim: usize, state: MonitorState) -> bool;

    /// These calls have been observed, and have led to this state.
    fn describe(&self, calls: &[OutcomeId], state: MonitorState) -> String;

    fn bytes(&self) -> usize;
}

impl<H, M, E> AnyMonitor<H> for Monitor<H, M, E>
where
    H: Handlers,
    M: Clone + PartialEq + Hash + Debug + Send + Sync,
    E: PartialEq + Hash + Debug,
{
    fn claims(&self) -> Vec<(Name, Quantifier)> {
        let own = self.claims.iter().map(|(name, quantifier, _)| (name.clone(), *quantifier));
        own.chain([("no monitor panics".into(), Quantifier::Always)]).collect()
    }

    fn watch(&self) -> Box<dyn Watch<H> + '_> {
        let (values, sightings, by_outcome, next, verdicts) = Default::default();
        let mut watch = Watching { monitor: self, values, sightings, by_outcome, next, verdicts };
        watch.sightings.number(Vec::new());
        watch.number(Ok(self.initial.clone()));
        Box::new(watch)
    }
}

struct Watching<'a, H: Handlers, M, E> {
    monitor: &'a Monitor<H, M, E>,
    /// Each is a value, or the message of a panic.
    values: Interner<Result<M, String>>,
    /// What the monitor sees of one call. The first is nothing.
    sightings: Interner<Vec<E>>,
    by_outcome: Vec<Option<u32>>,
    next: HashMap<(MonitorState, u32), MonitorState>,
    /// By value, and then by claim.
    verdicts: Vec<bool>,
}

impl<H: Handlers, M: PartialEq + Hash, E> Watching<'_, H, M, E> {
    fn number(&mut self, value: Result<M, String>) -> MonitorState {
        let (count, number) = (self.values.count(), self.values.number(value));
        if number == count {
            let value = self.values[number].as_ref().ok();
            self.verdicts.extend(self.monitor.claims.iter().map(|(_, _, condition)| value.is_none_or(condition)));
            self.verdicts.push(value.is_some());
        }
        MonitorState::new(number)
    }
}

impl<H: Handlers, M: Clone + PartialEq + Hash + Debug, E: PartialEq + Hash + Debug> Watch<H> for Watching<'_, H, M, E> {
    fn observe(
        &mut self,
        state: MonitorState,
        outcome: OutcomeId,
        event: &dyn Fn() -> Option<Event<H>>,
    ) -> MonitorState {
        self.by_outcome.resize(self.by_outcome.len().max(outcome.index() + 1), None);
        let sighting = *self.by_outcome[outcome.index()].get_or_insert_with(|| {
            self.sightings.number(event().map_or(Vec::new(), |event| (self.monitor.choose)(&event))) as u32
        });
        if sighting == 0 {
            return state;
        } else if let Some(&known) = self.next.get(&(state, sighting)) {
            return known;
        }
        let value = self.values[state.index()].clone().and_then(|mut value| {
            let events = &self.sightings[sighting as usize];
            panics::catch(|| events.iter().for_each(|event| (self.monitor.observe)(&mut value, event))).map(|()| value)
        });
        let next = self.number(value);
        self.next.insert((state, sighting), next);
        next
    }

    fn holds(&self, claim: usize, state: MonitorState) -> bool {
        self.verdicts[state.index() * (self.monitor.claims.len() + 1) + claim]
    }

    fn describe(&self, calls: &[OutcomeId], state: MonitorState) -> String {
        let sightings = calls.iter().filter_map(|call| *self.by_outcome.get(call.index())?);
        let events = sightings.flat_map(|sighting| &self.sightings[sighting as usize]);
        let events: Vec<String> = events.map(|event| format!("{event:?}")).collect();
        let seen = if events.is_empty() { "nothing".to_owned() } else { events.join(", then ") };
        match &self.values[state.index()] {
            Ok(value) => format!("A monitor sees {seen}. It is then {value:?}"),
            Err(message) => format!("A monitor sees {seen}. It then panics with \"{message}\""),
        }
    }

    fn bytes(&self) -> usize {
        let memos = size_of_val(&self.by_outcome[..]) + self.next.capacity() * size_of::<[u32; 4]>();
        self.values.bytes() + self.sightings.bytes() + memos + self.verdicts.len()
    }
}
