//! One group, with goals that have one subject.

use std::sync::{Arc, OnceLock};

use bitvec::vec::BitVec;

use super::registry::{BY_PAIRS, PROVED_BY_EXCHANGES};
use super::relaxation::RelaxedFacts;
use crate::engines::facts::{Facts, SyncQuestion};
use crate::model::compiled::Group;
use crate::model::goal::{Goal, GoalId, Goals};
use crate::model::static_reductions::variants::Variant;
use crate::model::static_reductions::{bridges, relaxation};
use crate::soundness::reduction::{Reduction, Reductions, Switches};
use crate::soundness::{GoalKinds, Needs, Support};
use crate::spaces::summaries::Flooding;
use crate::support::budget::Alarm;
use crate::support::tuning::{self, Work};
use crate::support::unknown::Reason;

pub(crate) struct Task<'a> {
    pub(crate) group: Group,
    pub(crate) goals: Arc<[Goal<'a>]>,
    /// The same goals on a network that allows more.
    pub(super) relaxed: Option<Box<Self>>,
    /// By queue, for the relaxed group: that it holds more than its capacity. Empty if that is not asked. These live
    /// here so that a search can borrow them.
    pub(super) overflows: Vec<OnceLock<Goal<'static>>>,
    /// The pairs whose messages may close a cycle.
    pub(crate) cyclic_pairs: BitVec,
    pub(crate) switches: Switches,
    variants: [OnceLock<Group>; Variant::ALL.len()],
    has_flooding_send: OnceLock<bool>,
}

impl<'a> Task<'a> {
    pub(crate) fn new(group: Group, goals: Arc<[Goal<'a>]>, switches: Switches) -> Self {
        let cyclic_pairs = if switches.given(Needs(group.layout.features(), GoalKinds::SYNC)).has(Reduction::Bridges) {
            bridges::cyclic_pairs(&group)
        } else {
            BitVec::repeat(true, group.pairs().len())
        };
        Self {
            group,
            goals,
            relaxed: None,
            overflows: Vec::new(),
            cyclic_pairs,
            switches,
            variants: Default::default(),
            has_flooding_send: OnceLock::new(),
        }
    }

    /// The kinds of all its goals.
    pub(super) fn kinds(&self) -> GoalKinds {
        self.goals.iter().map(Goal::kind).collect()
    }

    fn needs(&self, kinds: GoalKinds) -> Needs {
        Needs(self.group.layout.features(), kinds)
    }

    /// Those that may be used for goals of these kinds.
    pub(crate) fn reductions_for(&self, kinds: GoalKinds) -> Reductions {
        self.switches.given(self.needs(kinds))
    }

    /// Those that may be used for all its goals at once.
    pub(crate) fn reductions(&self) -> Reductions {
        self.reductions_for(self.kinds())
    }

    /// Adds the relaxed task and its facts, if there is one. The group and the goals must be final by now.
    pub(crate) fn relax(&mut self, facts: &mut Facts) {
        let is_kept: Vec<bool> = self.goals.iter().map(|goal| self.is_kept_by_relaxation(goal)).collect();
        let may_be_spare =
            [Reduction::Relaxation, Reduction::SpareCapacity].iter().all(|&switch| self.switches.is_on(switch))
                && Support::SPARE_FOR_RELAXATION.covers(self.needs(self.kinds()));
        let is_of_use = facts.open_goals().any(|goal| may_be_spare || is_kept[goal.index()]);
        let Some(group) = is_of_use.then(|| relaxation::relax(&self.group, self.kinds())).flatten() else { return };
        if may_be_spare {
            self.overflows.resize_with(group.layout.queues().len(), OnceLock::new);
        }
        let relaxed = Self::new(group, self.goals.clone(), self.switches);
        facts.relaxed = Some(Box::new(RelaxedFacts::new(&relaxed, facts, is_kept, may_be_spare)));
        self.relaxed = Some(Box::new(relaxed));
    }

    /// Whether the relaxed task reaches the goal if this one does.
    fn is_kept_by_relaxation(&self, goal: &Goal<'_>) -> bool {
        let needs = self.needs(goal.kind());
        self.switches.given(needs).has(Reduction::Relaxation)
            || self.switches.is_on(Reduction::Relaxation)
                && Support::RELAXED_ORPHANS.covers(needs)
                && relaxation::is_blind_to_room(&self.group, goal)
    }

    /// Whether the searches that keep the messages of each pair apart can be used.
    pub(super) fn keeps_pairs_apart(&self) -> bool {
        BY_PAIRS.covers(self.needs(self.kinds()))
    }

    /// [`Reduction::FastPath`]: whether engines other than the search by exchanges may run. Each is exact when it ends,
    /// so this changes only who answers first. Without it, the paper's procedure answers wherever it can.
    pub(super) fn has_fast_path(&self, facts: &Facts) -> bool {
        self.reductions().has(Reduction::FastPath) || facts.seems_to_have_no_k() || !facts.needs_exchanges()
    }

    /// With nothing known yet.
    pub(crate) fn new_facts(&self, sync: SyncQuestion) -> Facts {
        let mut facts = Facts::new(self.goals.len(), sync);
        facts.is_listing = self.kinds().contains(GoalKinds::LISTING);
        let goals = || self.goals.iter().zip((0..).map(GoalId::new));
        let beyond = goals().filter(|(goal, _)| !PROVED_BY_EXCHANGES.covers(self.needs(goal.kind())));
        facts.beyond_exchanges = beyond.map(|(_, id)| id).collect();

        let related = || goals().filter(|(goal, _)| Support::IMPLICATIONS.covers(self.needs(goal.kind())));
        for (cause, cause_id) in related() {
            facts
                .implications
                .extend(related().filter(|(effect, _)| cause.implies(effect)).map(|(_, id)| (cause_id, id)));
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

    /// The weight of a search for the goals by single steps. It gets less where atomic steps are likely to be quicker.
    pub(super) fn weight_of_single_steps(&self, facts: &Facts) -> Work {
        let open = self.open_goals(facts);
        let is_about_bad_states =
            open.has(GoalKinds::BAD_CONTROL) || self.group.layout.is_separable() && open.has(GoalKinds::QUEUE_LENGTH);
        let prefers_atomic_steps = self.reductions().has(Reduction::AtomicSteps)
            && (is_about_bad_states || facts.symmetry_is_in_use && !facts.leaves_sync_open())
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
