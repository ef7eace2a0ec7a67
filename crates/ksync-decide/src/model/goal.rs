//! The configurations of a group that a search looks for. A property is violated when its goals are reached.

use ksync_automata::msc::id_type;

use crate::model::compiled::{Group, LocalState, Message, Process, Victim};
use crate::model::queue_test::QueueTest;
use crate::soundness::reduction::{Reduction, Reductions};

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

type ControlPredicate<'a> = dyn Fn(&[LocalState]) -> bool + Sync + 'a;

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
    /// It is never reached, so a search for it sees every control state, and lists them.
    Listing,
}

/// What a goal looks at. Goals that differ in this need different searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// Who can move, and what is left in the queues.
    Faults,
    ControlStates,
    /// The messages in the queues, in their order.
    QueueContents,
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
    /// For a goal [about the future](Goal::has_victims), this tells only the plain cases, and for one about the
    /// contents of queues, none.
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
            Self::Queues(_) | Self::Listing => false,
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

    /// Whether it depends on what can still happen, so that seeing every configuration does not rule it out.
    pub(crate) fn has_victims(&self) -> bool {
        matches!(self, Self::Starvation | Self::Undeliverable)
    }

    pub(crate) fn has_victim(&self, victim: Victim) -> bool {
        matches!((self, victim), (Self::Starvation, Victim::Process(_)) | (Self::Undeliverable, Victim::Queue(_)))
    }

    pub(crate) fn subject(&self) -> Subject {
        match self {
            Self::Stuck(_) | Self::Unspecified | Self::Starvation | Self::Undeliverable => Subject::Faults,
            Self::Target(_) | Self::Test(_) | Self::Listing => Subject::ControlStates,
            Self::Queues(_) => Subject::QueueContents,
        }
    }

    /// The goal sees a step only if it joins local states of different classes.
    pub(crate) fn class(&self, local: LocalState) -> u32 {
        match self {
            Self::Stuck(_) | Self::Unspecified | Self::Starvation | Self::Undeliverable => 0,
            Self::Target(is_allowed) | Self::Queues(QueueTest { is_allowed, .. }) => is_allowed[local.index()].into(),
            Self::Test(test) => test.classes[local.index()],
            Self::Listing => local.index() as u32,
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

    /// Whether the goal is still reached, if it can be at all, in a search with this reduction.
    pub(crate) fn is_kept_by(&self, reduction: Reduction) -> bool {
        use Reduction::{Confluence, EagerReceives, Gathers, StubbornSets, Upstream};

        match self.subject() {
            // Confluence takes a message that a process which loops might never take.
            Subject::Faults => !(self.has_victims() && matches!(reduction, Confluence | Upstream)),
            Subject::ControlStates | Subject::QueueContents => {
                !matches!(reduction, Confluence | EagerReceives | Gathers | StubbornSets | Upstream)
            }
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

    pub(crate) fn has_subject(&self, subject: Subject) -> bool {
        self.any(|goal| goal.subject() == subject)
    }

    pub(crate) fn has_unspecified(&self) -> bool {
        self.any(|goal| matches!(goal, Goal::Unspecified))
    }

    pub(crate) fn has_victims(&self) -> bool {
        self.any(|goal| goal.has_victims())
    }

    pub(crate) fn filter(mut self, test: impl Fn(&Goal<'_>) -> bool) -> Self {
        self.0.retain(|(_, goal)| test(goal));
        self
    }

    pub(crate) fn retain(&mut self, test: impl Fn(GoalId) -> bool) {
        self.0.retain(|&(id, _)| test(id));
    }

    pub(crate) fn has_listing(&self) -> bool {
        self.any(|goal| matches!(goal, Goal::Listing))
    }

    /// Those of the reductions that keep every one of the goals.
    pub(crate) fn keeping(&self, reductions: Reductions) -> Reductions {
        reductions.filter(|reduction| !self.any(|goal| !goal.is_kept_by(reduction)))
    }

    #[inline]
    pub(crate) fn reached<'s>(&'s self, group: &'s Group, snapshot: Snapshot<'s>) -> impl Iterator<Item = GoalId> + 's {
        self.iter().filter(move |(_, goal)| goal.is_reached(group, snapshot)).map(|(id, _)| id)
    }
}
