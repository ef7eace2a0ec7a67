//! How sharp a fixpoint is, and the steps by which it is sharpened.

use super::flooding::Flooding;
use super::queue::{Detail, Symbol};
use crate::model::compiled::{Edge, Group, Process};
use crate::model::scope::{Mailboxes, Scope, Slot};
use crate::support::tuning::HIGHEST_LEVEL;

/// An order in which to try the ways of sharpening a queue. Each ends in ever longer prefixes, so it is exact in the
/// end for a queue that is bounded. No order suits every protocol, and a detail that does not help multiplies the keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sharpening {
    /// For protocols that number their messages, or go through phases.
    Tags,
    /// For protocols with a few rare messages among many frequent ones.
    Counts,
}

#[derive(Clone)]
pub(super) struct Precision {
    pub(super) processes: Vec<Process>,
    pub(super) mailboxes: Mailboxes,
    pub(super) sharpening: Sharpening,
    /// In a certificate all parts of an unordered queue are equally sharp, and the system alone says which queues are
    /// read selectively.
    pub(super) is_for_certificate: bool,
    /// By pair. A slot is as sharp as the sharpest of its pairs.
    levels: Vec<u32>,
}

impl Precision {
    pub(super) fn coarsest(
        group: &Group,
        processes: Vec<Process>,
        mailboxes: Mailboxes,
        sharpening: Sharpening,
    ) -> Self {
        Self { processes, mailboxes, sharpening, is_for_certificate: false, levels: vec![0; group.pairs().len()] }
    }

    /// Whether it is the same on every sharpening.
    pub(super) fn is_at_lowest_level(&self) -> bool {
        self.levels.iter().all(|&level| level == 0)
    }

    pub(super) fn detail(&self, scope: &Scope<'_>, slot: Slot, flooding: &Flooding) -> Detail {
        self.detail_at(self.level(scope, slot), scope, slot, flooding)
    }

    fn level(&self, scope: &Scope<'_>, slot: Slot) -> u32 {
        scope.pairs(slot).iter().map(|pair| self.levels[pair.index()]).max().unwrap_or(0)
    }

    fn detail_at(&self, level: u32, scope: &Scope<'_>, slot: Slot, flooding: &Flooding) -> Detail {
        let is_read_selectively = match self.is_for_certificate {
            true => scope.group.layout.queue(scope.queue(slot)).is_read_selectively,
            false => scope.group.has_skipped_message(scope.queue(slot)),
        };
        let only_prefix =
            |prefix| Detail { prefix, is_tagged: false, counted: Vec::new(), many: 1, is_read_selectively };
        // Whether a send has to wait must follow from the key.
        if let Some(capacity) = scope.capacity(slot) {
            return only_prefix(capacity.max(1));
        }
        let (wants_tags, many, prefix) = match (self.sharpening, level) {
            (_, 0) => return only_prefix(1),
            _ if scope.group.layout.queue(scope.queue(slot)).sole_message.is_some() => return only_prefix(1 << level),
            (Sharpening::Tags, _) => (true, None, 1 << (level - 1)),
            (Sharpening::Counts, 1) => (false, Some(2), 1),
            (Sharpening::Counts, 2) => (true, Some(2), 1),
            (Sharpening::Counts, _) => (true, Some(level), level as usize - 1),
        };

        let sends = sends_into(scope, slot);
        let is_tagged = wants_tags && sends.windows(2).any(|next| next[0].message == next[1].message);
        let symbol = |edge: &Edge| Symbol { message: edge.message, tag: is_tagged.then_some(edge.to) };

        // What can be sent at will is seldom rare.
        let same_symbol = sends.chunk_by(|first, second| symbol(first) == symbol(second));
        let rare = same_symbol.filter(|edges| many.is_some() && !edges.iter().any(|&edge| flooding.has(edge)));
        let counted: Vec<Symbol> = rare.map(|edges| symbol(&edges[0])).collect();
        Detail {
            prefix,
            is_tagged,
            many: many.filter(|_| !counted.is_empty()).unwrap_or(1),
            counted,
            is_read_selectively,
        }
    }

    /// Makes the `blamed` slots sharper than they are in `current`. Returns false if none can be.
    ///
    /// A wrong guess about one queue can pollute the summary of another, which is then blamed. So the `long` slots,
    /// which are the only ones that lose anything, are never left more than a level behind.
    pub(super) fn sharpen_slots(
        &mut self,
        current: &Self,
        scope: &Scope<'_>,
        [blamed, long]: [&[Slot]; 2],
        flooding: &Flooding,
    ) -> bool {
        let mut highest = 0;
        for &slot in blamed {
            let detail = self.detail_at(current.level(scope, slot), scope, slot, flooding);
            let mut higher = current.level(scope, slot) + 1..=HIGHEST_LEVEL;
            if let Some(level) = higher.find(|&level| self.detail_at(level, scope, slot, flooding) != detail) {
                self.raise(scope, slot, level);
                highest = highest.max(level);
            }
        }
        for &slot in long {
            self.raise(scope, slot, highest.saturating_sub(1));
        }
        highest > 0
    }

    fn raise(&mut self, scope: &Scope<'_>, slot: Slot, level: u32) {
        let layout = &scope.group.layout;
        let parts = layout.parts(scope.queue(slot)).filter(|_| self.is_for_certificate);
        for pair in parts.flat_map(|part| &layout.queue(part).pairs).chain(scope.pairs(slot)).collect::<Vec<_>>() {
            self.levels[pair.index()] = self.levels[pair.index()].max(level);
        }
    }
}

/// In order, without repeats.
fn sends_into(scope: &Scope<'_>, slot: Slot) -> Vec<Edge> {
    let group = scope.group;
    let locals = scope.pairs(slot).iter().flat_map(|&pair| group.local_states_of(group.pair(pair).sender));
    let mut sends: Vec<Edge> = locals
        .flat_map(|local| group.sends(local))
        .copied()
        .filter(|edge| scope.slot(edge.pair) == Some(slot))
        .collect();
    sends.sort_unstable();
    sends.dedup();
    sends
}
