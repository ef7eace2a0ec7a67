//! What the states of one search of real queues keep track of.

use super::drains::Drains;
use crate::model::compiled::Group;
use crate::model::goal::{Ending, Goal, Goals};
use crate::model::scope::{Mailboxes, Scope};
use crate::soundness::reduction::{Reductions, Switches};
use crate::soundness::{GoalKinds, Needs};

/// Whether the components of the conflict graph are measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Monitoring {
    Off,
    /// Components of this size and larger count as equal.
    UpTo(usize),
}

pub(super) struct Settings<'a> {
    pub(super) group: &'a Group,
    /// It splits the mailboxes, whose order is kept [in another way](super::mailbox_order).
    pub(super) scope: Scope<'a>,
    pub(super) monitoring: Monitoring,
    /// Those that are on, and that keep both the goals and what is measured.
    pub(super) reductions: Reductions,
    pub(super) has_mailbox_order: bool,
    /// Whether it matters that a message which can never be read has been dropped.
    pub(super) remembers_dropping: bool,
    pub(super) drains: Drains,
}

impl<'a> Settings<'a> {
    pub(super) fn new(group: &'a Group, goals: &Goals<'_>, monitoring: Monitoring, switches: Switches) -> Self {
        let Needs(features, mut kinds) = goals.needs(group);
        kinds.set(GoalKinds::SYNC, monitoring != Monitoring::Off);
        let reductions = switches.given(Needs(features, kinds));
        Self {
            group,
            scope: Scope::whole(group, Mailboxes::Split),
            monitoring,
            reductions,
            has_mailbox_order: group.layout.has_shared_queue(),
            remembers_dropping: goals.any(|goal| matches!(goal, Goal::Stuck(Ending::Orphan) | Goal::Undeliverable)),
            drains: Drains::of(group, goals, reductions),
        }
    }

    #[inline]
    pub(super) fn is_monitored(&self) -> bool {
        self.monitoring != Monitoring::Off
    }
}
