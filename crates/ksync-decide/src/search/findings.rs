//! What a search has seen: for each kind of thing, the first place.

use super::store::StateIndex;
use crate::model::compiled::{Move, PairId};
use crate::model::goal::GoalId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    Goal(GoalId),
    /// A receive closes a cycle through an RS edge.
    RsCycle,
    /// A receive closes a component of at least this many messages.
    Component(usize),
    /// The receive of a pinned message closes a component with no RS edge.
    Closing,
    /// The queue of this pair holds more messages than its sender has transitions for, so it may grow without end.
    QueueGrows(PairId),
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
        for (finding, evidence) in later.entries.drain(..) {
            self.note(finding, || evidence);
        }
    }

    pub(crate) fn clear(&mut self) {
        self.entries.clear();
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Finding> + '_ {
        self.entries.iter().map(|&(finding, _)| finding)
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
