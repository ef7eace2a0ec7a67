//! The configurations of a group that a search looks for. A property is violated when its goals are reached.

use ksync_automata::msc::id_type;

use crate::model::compiled::{Group, LocalState, Message, Move, Process, QueueId, Victim};
use crate::model::liveness::Claim;
use crate::model::queue_test::QueueTest;
use crate::soundness::{GoalKinds, Needs};

id_type! {
    /// One of the goals of a task.
    pub(crate) GoalId
}

/// Which of the stuck configurations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Any,
    /// Some process is not final.
    Deadlock,
    AllFinal,
    /// Every process is final, and a message is left over.
    Orphan,
}

type ControlPredicate<'a> = dyn Fn(&[LocalState]) -> bool + Send + Sync + 'a;

/// A test of control states that only the user understands.
pub(crate) struct ControlTest<'a> {
    pub(crate) passes: Box<ControlPredicate<'a>>,
    /// For each local state a number, which is the same for those of a process that the test cannot tell apart.
    pub(crate) classes: Vec<u32>,
    /// The processes whose local states the test depends on.
    pub(crate) watched: Vec<Process>,
}

pub(crate) enum Goal<'a> {
    Stuck(Ending),
    /// Some process has an unspecified reception.
    Unspecified,
    /// Some process that is not final can never move again.
    Starvation,
    /// The head of some queue can never be received.
    Undeliverable,
    /// Every process is in a local state that is marked here.
    Target(Vec<bool>),
    Test(ControlTest<'a>),
    Queues(QueueTest),
    /// No continuation gets to the claim's target.
    OutOfReach(Claim<'a>),
    /// A fair execution goes on from here, and never gets to the target that it owes.
    Avoidable(Claim<'a>),
    /// It is never reached, so a search for it sees every control state, and lists them.
    Listing,
    /// It stands for a goal that is yet to be added. No code but [`Goal::kind`] has to know it.
    #[cfg(test)]
    Unknown,
}

/// What a search knows about one configuration.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot<'a> {
    pub(crate) control: &'a [LocalState],
    pub(crate) is_stuck: bool,
    pub(crate) has_unspecified: bool,
    pub(crate) has_messages: bool,
    /// Whether it is known to have a message in a queue that no path of the reader looks at.
    pub(crate) has_dead_message: bool,
}

impl Goal<'_> {
    pub(crate) fn kind(&self) -> GoalKinds {
        match self {
            Self::Stuck(_) => GoalKinds::STUCK,
            Self::Unspecified => GoalKinds::UNSPECIFIED,
            Self::Starvation => GoalKinds::STARVATION,
            Self::Undeliverable => GoalKinds::UNDELIVERABLE,
            Self::Target(_) => GoalKinds::TARGET,
            Self::Test(_) => GoalKinds::TEST,
            Self::Queues(test) if test.is_about_length() => GoalKinds::QUEUE_LENGTH,
            Self::Queues(_) => GoalKinds::QUEUE_PATTERN,
            Self::OutOfReach(_) => GoalKinds::CAN_REACH,
            Self::Avoidable(_) => GoalKinds::EVENTUALLY,
            Self::Listing => GoalKinds::LISTING,
            #[cfg(test)]
            Self::Unknown => GoalKinds::from_bits_retain(1 << 15),
        }
    }

    pub(crate) fn claim(&self) -> Option<&Claim<'_>> {
        if let Self::OutOfReach(claim) | Self::Avoidable(claim) = self { Some(claim) } else { None }
    }

    /// Whether it has one of these kinds.
    pub(crate) fn is(&self, kinds: GoalKinds) -> bool {
        kinds.contains(self.kind())
    }

    /// For a goal about [victims](GoalKinds::VICTIMS), this tells only the plain cases, and for one about the
    /// contents of queues or about liveness, none.
    #[inline]
    pub(crate) fn is_reached(&self, group: &Group, snapshot: Snapshot<'_>) -> bool {
        let all_final = || snapshot.control.iter().all(|&local| group.is_final(local));
        match self {
            Self::Stuck(Ending::Any) => snapshot.is_stuck,
            Self::Stuck(Ending::Deadlock) | Self::Starvation => snapshot.is_stuck && !all_final(),
            Self::Stuck(Ending::AllFinal) => snapshot.is_stuck && all_final(),
            Self::Stuck(Ending::Orphan) => snapshot.is_stuck && all_final() && snapshot.has_messages,
            Self::Unspecified => snapshot.has_unspecified,
            Self::Undeliverable => {
                snapshot.has_unspecified || snapshot.has_dead_message || snapshot.is_stuck && snapshot.has_messages
            }
            Self::Target(is_allowed) => snapshot.control.iter().all(|local| is_allowed[local.index()]),
            Self::Test(test) => (test.passes)(snapshot.control),
            _ => false,
        }
    }

    /// For a goal about control states: whether this is one.
    pub(crate) fn is_reached_at(&self, group: &Group, control: &[LocalState]) -> bool {
        self.is_reached(
            group,
            Snapshot { control, is_stuck: false, has_unspecified: false, has_messages: false, has_dead_message: false },
        )
    }

    /// Whether every configuration that reaches this goal reaches the other too.
    pub(crate) fn implies(&self, other: &Self) -> bool {
        matches!(
            (self, other),
            (Self::Stuck(Ending::Deadlock), Self::Starvation)
                | (Self::Stuck(Ending::Orphan) | Self::Unspecified, Self::Undeliverable)
        )
    }

    pub(crate) fn has_victim(&self, victim: Victim) -> bool {
        matches!((self, victim), (Self::Starvation, Victim::Process(_)) | (Self::Undeliverable, Victim::Queue(_)))
    }

    /// All processes, or all queues, if those can be its victims.
    pub(crate) fn suspects(&self, group: &Group) -> impl Iterator<Item = Victim> {
        let queues = (0..group.layout.queues().len()).map(|queue| Victim::Queue(QueueId::new(queue)));
        group.processes().map(Victim::Process).chain(queues).filter(|&victim| self.has_victim(victim))
    }

    /// Whether a configuration in the goal is still in it after a process makes this step, and so gets `from` one local
    /// state `to` another. For a goal about who can move, the process is not one that the goal depends on.
    pub(crate) fn survives(&self, group: &Group, from: LocalState, step: Move, to: LocalState) -> bool {
        let keeps_control = match self.allowed_states() {
            Some(is_allowed) => !is_allowed[from.index()] || is_allowed[to.index()],
            None => self.class(from) == self.class(to),
        };
        keeps_control && !matches!(self, Self::Queues(test) if test.may_be_spoilt_by(step, group))
    }

    /// The goal sees a step only if it joins local states of different classes.
    pub(crate) fn class(&self, local: LocalState) -> u32 {
        match self {
            Self::Stuck(_) | Self::Unspecified | Self::Starvation | Self::Undeliverable => 0,
            Self::Target(is_allowed) | Self::Queues(QueueTest { is_allowed, .. }) => is_allowed[local.index()].into(),
            Self::Test(test) => test.classes[local.index()],
            Self::OutOfReach(claim) | Self::Avoidable(claim) => claim.classes[local.index()],
            _ => local.index() as u32,
        }
    }

    /// If it wants every process in a local state that is marked: those marks.
    pub(crate) fn allowed_states(&self) -> Option<&[bool]> {
        match self {
            Self::Target(is_allowed) | Self::Queues(QueueTest { is_allowed, .. }) => Some(is_allowed),
            _ => None,
        }
    }

    /// Whether it looks at the queue that carries this message.
    pub(crate) fn sees(&self, message: Message, group: &Group) -> bool {
        matches!(self, Self::Queues(test) if test.watches(group.layout.queue_of(group.pair_of(message))))
    }

    /// The processes whose local states or queues it depends on.
    pub(crate) fn watched(&self, group: &Group) -> Vec<Process> {
        match self {
            Self::Target(is_allowed) => {
                let is_named =
                    |&process: &Process| group.local_states_of(process).any(|local| !is_allowed[local.index()]);
                group.processes().filter(is_named).collect()
            }
            Self::Test(test) => test.watched.clone(),
            Self::Queues(test) => group.processes().filter(|&process| test.depends_on(process, group)).collect(),
            _ => group.processes().collect(),
        }
    }
}

/// The goals that one search looks for.
#[derive(Clone, Default)]
pub(crate) struct Goals<'a>(Vec<(GoalId, &'a Goal<'a>)>);

impl<'a> Goals<'a> {
    /// These among all the goals of a task.
    pub(crate) fn new(all: &'a [Goal<'a>], ids: impl IntoIterator<Item = GoalId>) -> Self {
        Self(ids.into_iter().map(|id| (id, &all[id.index()])).collect())
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (GoalId, &'a Goal<'a>)> + Clone + '_ {
        self.0.iter().copied()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = GoalId> + Clone + '_ {
        self.iter().map(|(id, _)| id)
    }

    pub(crate) fn get(&self, wanted: GoalId) -> Option<&'a Goal<'a>> {
        self.iter().find(|&(id, _)| id == wanted).map(|(_, goal)| goal)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn any(&self, test: impl Fn(&Goal<'_>) -> bool) -> bool {
        self.iter().any(|(_, goal)| test(goal))
    }

    /// Whether some goal has one of these kinds.
    pub(crate) fn has(&self, kinds: GoalKinds) -> bool {
        self.any(|goal| goal.is(kinds))
    }

    /// Those that have one of these kinds.
    pub(crate) fn of(mut self, kinds: GoalKinds) -> Self {
        self.0.retain(|(_, goal)| goal.is(kinds));
        self
    }

    /// What a method must support to look for all of them in this group.
    pub(crate) fn needs(&self, group: &Group) -> Needs {
        Needs(group.layout.features(), self.iter().map(|(_, goal)| goal.kind()).collect())
    }

    pub(crate) fn retain(&mut self, test: impl Fn(GoalId) -> bool) {
        self.0.retain(|&(id, _)| test(id));
    }

    #[inline]
    pub(crate) fn reached<'s>(&'s self, group: &'s Group, snapshot: Snapshot<'s>) -> impl Iterator<Item = GoalId> + 's {
        self.iter().filter(move |(_, goal)| goal.is_reached(group, snapshot)).map(|(id, _)| id)
    }
}
