//! Claims about what must stay possible, or must happen in the end.

use smallvec::SmallVec;

use super::compiled::{Group, LocalState, Process};
use super::goal::ControlTest;
use crate::support::collections::HashMap;

/// When the target of a claim is owed.
pub(crate) enum Trigger<'a> {
    /// In the initial configuration.
    Start,
    /// In every configuration.
    Always,
    When(ControlTest<'a>),
}

/// After each configuration that is a trigger, or in it, comes one in the target.
pub(crate) struct Claim<'a> {
    trigger: Trigger<'a>,
    pub(crate) target: ControlTest<'a>,
    /// Those that the trigger or the target depends on, in order.
    pub(crate) watched: Vec<Process>,
    /// By local state: a number that is the same for those of a process which it cannot tell apart.
    pub(super) classes: Vec<u32>,
    /// By local state: whether some step from it may change whether the trigger or the target holds. Empty if fewer than
    /// two processes are watched.
    has_seen_step: Vec<bool>,
    pub(crate) is_impossible: bool,
}

impl<'a> Claim<'a> {
    pub(crate) fn new(group: &Group, trigger: Trigger<'a>, target: ControlTest<'a>) -> Self {
        let tests = || [&target].into_iter().chain(if let Trigger::When(test) = &trigger { Some(test) } else { None });
        let mut watched: Vec<Process> = tests().flat_map(|test| test.watched.iter().copied()).collect();
        watched.sort_unstable();
        watched.dedup();

        let mut numbers = HashMap::default();
        let class = |local: LocalState| {
            let (key, next) =
                (tests().map(|test| test.classes[local.index()]).collect::<SmallVec<[u32; 2]>>(), numbers.len() as u32);
            *numbers.entry(key).or_insert(next)
        };
        let classes: Vec<u32> = group.local_states().map(class).collect();
        let has_seen_step = |from: LocalState| {
            group.moves(from).filter_map(|step| step.target()).any(|to| classes[from.index()] != classes[to.index()])
        };
        let has_seen_step = group.local_states().filter(|_| watched.len() > 1).map(has_seen_step).collect();
        Self { trigger, target, watched, classes, has_seen_step, is_impossible: false }
    }

    /// Its target is nowhere, so every fair execution breaks it.
    pub(crate) fn impossible(group: &Group) -> Self {
        let classes = vec![0; group.local_state_count()];
        let nowhere = ControlTest { passes: Box::new(|_| false), classes, watched: Vec::new() };
        Self { is_impossible: true, ..Self::new(group, Trigger::Start, nowhere) }
    }

    /// The test that a trigger passes, unless every configuration is one, or only the first.
    pub(crate) fn trigger_test(&self) -> Option<&ControlTest<'a>> {
        if let Trigger::When(test) = &self.trigger { Some(test) } else { None }
    }

    pub(crate) fn is_triggered_at_start(&self) -> bool {
        matches!(self.trigger, Trigger::Start)
    }

    #[inline]
    pub(crate) fn is_trigger(&self, control: &[LocalState]) -> bool {
        match &self.trigger {
            Trigger::Start => false,
            Trigger::Always => true,
            Trigger::When(test) => (test.passes)(control),
        }
    }

    #[inline]
    pub(crate) fn is_target(&self, control: &[LocalState]) -> bool {
        (self.target.passes)(control)
    }

    /// Whether it may matter to the claim if a step from this local state comes before or after that of another process.
    #[inline]
    pub(crate) fn sees_order_at(&self, local: LocalState) -> bool {
        self.has_seen_step.get(local.index()) == Some(&true)
    }

    pub(crate) fn sees_any_order(&self) -> bool {
        self.has_seen_step.contains(&true)
    }
}
