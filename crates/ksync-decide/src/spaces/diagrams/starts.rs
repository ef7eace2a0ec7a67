//! The events that one value of a level enables, among those that start at that level.

use std::ops::Range;

use super::effects::EffectId;
use super::events::{Event, Opening, Turn};
use super::forest::{Level, Value};
use super::space::Space;
use crate::model::compiled::QueueId;
use crate::support::tuning::Work;

/// Which events count, and who chooses their outcomes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Play {
    /// All that may happen.
    Anything,
    /// All but crashes, which nobody can count on.
    Possible,
    /// The same, less the events that are restricted. The number tells their sets apart.
    Unrestricted(usize),
    /// All but crashes, and an opponent chooses the outcomes, and the order in a split mailbox.
    Certain,
    /// The same, without writing this queue.
    Sparing(QueueId),
}

impl Play {
    pub(super) fn number(self) -> usize {
        match self {
            Self::Anything => 0,
            Self::Possible => 1,
            Self::Certain => 2,
            Self::Sparing(queue) => 3 + 2 * queue.index(),
            Self::Unrestricted(number) => 4 + 2 * number,
        }
    }

    #[inline]
    pub(super) fn has_opponent(self) -> bool {
        matches!(self, Self::Certain | Self::Sparing(_))
    }

    /// Whether it would count the event, if that needed no luck with the order of a mailbox.
    pub(super) fn allows(self, event: &Event) -> bool {
        let writes_spared = matches!(self, Self::Sparing(queue) if event.writes.contains(&queue));
        (self == Self::Anything || event.opening != Opening::Crash)
            && !writes_spared
            && !(event.is_restricted && matches!(self, Self::Unrestricted(_)))
    }

    pub(super) fn counts(self, event: &Event) -> bool {
        self.allows(event) && event.turn != if self.has_opponent() { Turn::IfFirst } else { Turn::IfAlone }
    }
}

/// One choice for the highest change of some events, and what they do below.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub(super) choice: usize,
    pub(super) rest: EffectId,
}

impl Space<'_> {
    /// Their positions.
    #[inline]
    pub(super) fn starts_at(&mut self, play: Play, level: Level, value: Value) -> Range<usize> {
        self.start_positions.get(&(play, level, value)).cloned().unwrap_or_else(|| {
            let (first, found) = (self.starts.len(), self.find_starts(play, level, value));
            self.starts.extend(found);
            self.start_positions.insert((play, level, value), first..self.starts.len());
            first..self.starts.len()
        })
    }

    /// Those with the same outcomes become one. If they keep the value, they stay apart: taken one after the other, they
    /// get to the end in one round.
    fn find_starts(&mut self, play: Play, level: Level, value: Value) -> Vec<Start> {
        let mut single = Vec::new();
        let events = self.events_by_level[level.index()].iter().map(|event| &self.events[event.index()]);
        for event in events.filter(|event| play.counts(event)) {
            let effect = self.effects.get(event.effect);
            let choices = self.effects.choices(effect, value, &mut self.variables);
            single.extend(choices.map(|choice| Start { choice, rest: effect.rest }));
            self.forest.work += 5;
        }
        self.forest.work += 20 * single.len() as Work;

        let outcomes = |start: &Start| (self.effects.outcomes(start.choice), start.rest == EffectId::NOTHING);
        single.sort_by_key(|start| (outcomes(start).0 != [value], outcomes(start)));
        let are_alike = |first: &Start, second: &Start| {
            outcomes(first) == outcomes(second) && outcomes(first).0 != [value] && first.rest != EffectId::NOTHING
        };
        let groups: Vec<&[Start]> = single.chunk_by(are_alike).collect();
        let joined = |group: &[Start]| match group {
            [only] => *only,
            _ => Start { rest: self.effects.any_of(group.iter().map(|start| start.rest).collect()), ..group[0] },
        };
        groups.into_iter().map(joined).collect()
    }
}
