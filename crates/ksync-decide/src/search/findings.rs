//! What a search has seen: for each kind of thing, the first place.

use super::StateIndex;
use crate::compiled::Move;

/// A situation that a group of processes may be able to get into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Deadlock,
    Orphan,
    /// Stuck, all final, and nothing left over. It matters when another group has a fault.
    CleanEnd,
    Unspecified,
    /// The control state that a reachability question asks for.
    Target,
}

impl Outcome {
    pub(crate) const ALL: [Self; 5] = [Self::Deadlock, Self::Orphan, Self::CleanEnd, Self::Unspecified, Self::Target];
    pub(crate) const STUCK: [Self; 3] = [Self::Deadlock, Self::Orphan, Self::CleanEnd];
    pub(crate) const ALL_FINAL: [Self; 2] = [Self::Orphan, Self::CleanEnd];

    /// Which way of being stuck this is.
    pub(crate) fn stuck(all_final: bool, has_leftovers: bool) -> Self {
        match (all_final, has_leftovers) {
            (false, _) => Self::Deadlock,
            (true, true) => Self::Orphan,
            (true, false) => Self::CleanEnd,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Outcomes(u8);

impl Outcomes {
    pub(crate) fn has(self, outcome: Outcome) -> bool {
        self.0 >> outcome as u8 & 1 == 1
    }

    pub(crate) fn has_stuck(self) -> bool {
        Outcome::STUCK.into_iter().any(|outcome| self.has(outcome))
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Outcome> {
        Outcome::ALL.into_iter().filter(move |&outcome| self.has(outcome))
    }
}

impl FromIterator<Outcome> for Outcomes {
    fn from_iter<I: IntoIterator<Item = Outcome>>(outcomes: I) -> Self {
        Self(outcomes.into_iter().fold(0, |bits, outcome| bits | 1 << outcome as u8))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    Outcome(Outcome),
    /// A receive closes a cycle through an RS edge.
    RsCycle,
    /// A receive closes a component of at least this many messages.
    Component(usize),
    /// The receive of a pinned message closes a component with no RS edge.
    Closing,
    /// A queue holds more messages than its sender has transitions for, so it may grow without end.
    QueueGrows,
}

/// A stored state, and the moves from there that show something.
#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    pub(crate) state: StateIndex,
    pub(crate) moves: Vec<Move>,
}

#[derive(Debug, Default)]
pub(crate) struct Findings {
    /// At most one of each kind, and of the components only the largest.
    entries: Vec<(Finding, Evidence)>,
}

impl Findings {
    pub(crate) fn note(&mut self, finding: Finding, evidence: impl FnOnce() -> Evidence) {
        let is_news = match finding {
            Finding::Component(size) => self.largest_component().is_none_or(|(largest, _)| size > largest),
            _ => self.get(finding).is_none(),
        };
        if is_news {
            self.entries.retain(|(old, _)| !matches!((old, finding), (Finding::Component(_), Finding::Component(_))));
            self.entries.push((finding, evidence()));
        }
    }

    /// Takes over the findings of a later part of the search.
    pub(crate) fn absorb(&mut self, later: &mut Self) {
        later.entries.drain(..).for_each(|(finding, evidence)| self.note(finding, || evidence));
    }

    pub(crate) fn clear(&mut self) {
        self.entries.clear();
    }

    pub(crate) fn get(&self, finding: Finding) -> Option<&Evidence> {
        self.entries.iter().find(|(other, _)| *other == finding).map(|(_, evidence)| evidence)
    }

    pub(crate) fn largest_component(&self) -> Option<(usize, &Evidence)> {
        self.entries.iter().find_map(|(finding, evidence)| {
            if let Finding::Component(size) = *finding { Some((size, evidence)) } else { None }
        })
    }
}
