//! One group, with goals that have one subject.

use std::cell::OnceCell;
use std::rc::Rc;

use bitvec::vec::BitVec;

use crate::engines::facts::{Facts, SyncQuestion};
use crate::model::compiled::Group;
use crate::model::goal::{Goal, GoalId, Goals, Subject};
use crate::model::static_reductions::relaxation;
use crate::model::static_reductions::variants::Variant;
use crate::soundness::reduction::{Reduction, Reductions};
use crate::spaces::summaries::Flooding;
use crate::support::budget::Alarm;
use crate::support::tuning::{self, Work};
use crate::support::unknown::Reason;

pub(crate) struct Task<'a> {
    pub(crate) group: Group,
    pub(crate) goals: Rc<[Goal<'a>]>,
    /// The same goals on a network that allows more.
    pub(super) relaxed: Option<Box<Self>>,
    /// By queue, for the relaxed group: that it holds more than its capacity. Empty if that is not asked. These live
    /// here so that a search can borrow them.
    pub(super) overflows: Vec<OnceCell<Goal<'static>>>,
    /// The pairs whose messages may close a cycle.
    pub(crate) cyclic_pairs: BitVec,
    pub(crate) reductions: Reductions,
    /// The upstream part of the group, if it is not the whole. It lives here so that a search can borrow it.
    pub(super) upstream: OnceCell<Option<Group>>,
    variants: [OnceCell<Group>; Variant::ALL.len()],
    has_flooding_send: OnceCell<bool>,
}

impl<'a> Task<'a> {
    pub(crate) fn new(group: Group, goals: Rc<[Goal<'a>]>, cyclic_pairs: BitVec, reductions: Reductions) -> Self {
        Self {
            group,
            goals,
            relaxed: None,
            overflows: Vec::new(),
            cyclic_pairs,
            reductions,
            upstream: OnceCell::new(),
            variants: Default::default(),
            has_flooding_send: OnceCell::new(),
        }
    }

    /// Once its group and goals are final.
    pub(crate) fn relax(&mut self) {
        let Some(first) = self.goals.first().filter(|_| self.reductions.has(Reduction::Relaxation)) else { return };
        let Some(group) = relaxation::relax(&self.group, first.subject()) else { return };
        let may_be_spare = self.reductions.has(Reduction::SpareCapacity)
            && first.subject() == Subject::Faults
            && group.layout.is_mailboxes_or_pairs();
        if may_be_spare {
            self.overflows.resize_with(group.layout.queues().len(), OnceCell::new);
        }
        if may_be_spare || self.goals.iter().any(relaxation::keeps) {
            let task = Self::new(group, self.goals.clone(), self.cyclic_pairs.clone(), self.reductions);
            self.relaxed = Some(Box::new(task));
        }
    }

    /// Whether the searches that keep the messages of each pair apart can be used.
    pub(super) fn keeps_pairs_apart(&self) -> bool {
        self.group.layout.is_mailboxes_or_pairs()
            && self.goals.iter().all(|goal| goal.subject() != Subject::QueueContents)
    }

    /// Whether the paper's theory can be used.
    pub(crate) fn has_exchanges(&self) -> bool {
        self.keeps_pairs_apart() && self.group.layout.is_papers()
    }

    /// With nothing known yet.
    pub(crate) fn new_facts(&self, sync: SyncQuestion) -> Facts {
        let (mut facts, has_exchanges) = (Facts::new(self.goals.len(), sync), self.has_exchanges());
        let beyond = self.goals.iter().enumerate().filter(|(_, goal)| goal.has_victims() || !has_exchanges);
        facts.beyond_exchanges = beyond.map(|(id, _)| GoalId::new(id)).collect();

        let faults =
            || self.goals.iter().zip((0..).map(GoalId::new)).filter(|(goal, _)| goal.subject() == Subject::Faults);
        for (cause, cause_id) in faults() {
            facts
                .implications
                .extend(faults().filter(|(effect, _)| cause.implies(effect)).map(|(_, id)| (cause_id, id)));
        }
        facts
    }

    pub(super) fn variant(&self, variant: Variant, alarm: &Alarm) -> Result<&Group, Reason> {
        let cell = &self.variants[variant as usize];
        match cell.get() {
            Some(group) => Ok(group),
            None => variant.of(&self.group, alarm).map(|group| cell.get_or_init(|| group)),
        }
    }

    /// Whether some process can send for ever without receiving.
    pub(super) fn has_flooding_send(&self) -> bool {
        *self.has_flooding_send.get_or_init(|| !Flooding::of(&self.group).is_empty())
    }

    pub(super) fn open_goals(&self, facts: &Facts) -> Goals<'_> {
        Goals::new(&self.goals, facts.open_goals())
    }

    /// The open goals that a search with this reduction can rule out.
    pub(super) fn open_goals_kept_by(&self, reduction: Reduction, facts: &Facts) -> Goals<'_> {
        let is_kept = |goal: &GoalId| self.goals[goal.index()].is_kept_by(reduction);
        Goals::new(&self.goals, facts.open_goals().filter(is_kept))
    }

    /// The weight of a search for the goals by single steps. It gets less where atomic steps are likely to be quicker.
    pub(super) fn weight_of_single_steps(&self, facts: &Facts) -> Work {
        let open = self.open_goals(facts);
        let is_about_control = open.has_subject(Subject::ControlStates) && !open.has_listing();
        let is_about_lengths = self.group.layout.is_mailboxes_or_pairs()
            && open.any(|goal| matches!(goal, Goal::Queues(test) if test.length_to_exceed().is_some()));
        let prefers_atomic_steps = self.reductions.has(Reduction::AtomicSteps)
            && (is_about_control || is_about_lengths || facts.symmetry_is_in_use && !facts.leaves_sync_open())
            && !facts.queues_grow();
        if prefers_atomic_steps { tuning::UNREDUCED_WEIGHT } else { 1 }
    }

    pub(super) fn first_turn(&self) -> Work {
        tuning::first_turn(self.group.size())
    }

    /// The size from which a monitor counts components as equal.
    pub(super) fn cap(&self, facts: &Facts) -> usize {
        let grown = if facts.larger_caps == 0 { 0 } else { tuning::CAP_GROWTH * facts.k_at_least };
        let cap = grown.max(self.group.send_count() + 2);
        match facts.sync_question {
            SyncQuestion::IsEnough(k) if facts.leaves_sync_open() => cap.min(k.saturating_add(1)),
            _ => cap,
        }
    }
}
