//! How long each queue can get.
//!
//! The searches can answer "can this queue hold more than n messages?". That question is asked for ever larger n, until
//! the answer is no, and then the exact bound is found by bisection. Each yes comes with an execution, in which a
//! [loop](loops) may show that there is no bound at all.
//!
//! With many queues, that is many searches. So a [survey](Survey) of all at once runs between the questions.

mod loops;

use std::cell::OnceCell;
use std::fmt;

use ksync_automata::msc::{Name, Printable};
use ksync_automata::{Network, Queue, QueueContents, System};

use crate::evidence::properties::ForbiddenContents;
use crate::evidence::verdict::Verdict;
use crate::evidence::witness::Witness;
use crate::model::compiled::Group;
use crate::plan::{Questions, Solution};
use crate::soundness::reduction::{Reduction, Reductions, Switches};
use crate::soundness::{Features, GoalKinds, Needs};
use crate::spaces::diagrams::{self, Longest, Survey};
use crate::support::budget::Budget;
use crate::support::proof::{Basis, Proof};
use crate::support::statistics::Statistics;
use crate::support::target::Target;
use crate::support::tuning::{LONGEST_UNEXPLAINED_QUEUE, STATES_BEFORE_SURVEY, SURVEY_WORK_PER_STATE, Work};
use crate::support::unknown::{Reason, Unknown};

/// What is known about how long one queue can get.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// It never holds more than this many messages, and some execution makes it hold that many.
    Exactly(usize, Proof),
    /// It can grow without end, by the loop of this execution.
    Unbounded(Witness),
    /// The search stopped before it could tell.
    #[non_exhaustive]
    Unknown {
        /// Some execution makes it hold this many messages.
        at_least: usize,
        /// A bound that was proved, though it may not be the least.
        at_most: Option<usize>,
        /// Why there is no more to say.
        why: Unknown,
    },
}

/// One queue, with its bound.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueueBound {
    /// The queue.
    pub queue: Queue,
    /// Its [name](System::queue_name).
    pub name: Name,
    /// How long it can get.
    pub bound: Bound,
}

/// The bound of every queue of a system. With the `serde` feature it serialises as the CLI's JSON.
#[derive(Clone, Debug)]
#[must_use]
#[non_exhaustive]
pub struct QueueBounds {
    /// The network of the system.
    pub network: Network,
    /// In the order of [`System::queues`].
    pub queues: Vec<QueueBound>,
    /// What the answers cost.
    pub statistics: Statistics,
}

/// A queue whose bound is being narrowed down.
struct Estimate {
    queue: Queue,
    at_least: usize,
    at_most: Option<(usize, Proof)>,
    result: Option<Bound>,
}

impl QueueBounds {
    /// Queues take turns, so that a hard one does not use up the limits before the others are asked about.
    pub(crate) fn find(system: &System, switches: Switches, budget: &mut Budget<'_>) -> Self {
        let open = |queue| Estimate { queue, at_least: 0, at_most: None, result: None };
        let mut estimates: Vec<Estimate> = system.queues().into_iter().map(open).collect();
        let group = OnceCell::new();
        let mut surveyor = Surveyor::new(system, &group, switches);
        while estimates.iter().any(|estimate| estimate.result.is_none()) {
            for at in 0..estimates.len() {
                let before = budget.statistics.states;
                if let Some(witness) = estimates[at].narrow(system, switches, budget) {
                    for estimate in &mut estimates {
                        estimate.at_least = estimate.at_least.max(witness.execution().end().length(estimate.queue));
                    }
                }
                let states = budget.statistics.states - before;
                if let Some(longest) = surveyor.as_mut().and_then(|surveyor| surveyor.take_turn(states, budget)) {
                    estimates.iter_mut().for_each(|estimate| estimate.learn(&longest));
                }
            }
        }
        let named =
            |Estimate { queue, result, .. }| Some(QueueBound { queue, name: system.queue_name(queue), bound: result? });
        let queues = estimates.into_iter().filter_map(named).collect();
        Self { network: system.network().clone(), queues, statistics: budget.finish() }
    }

    /// The bound of one queue, if the system has it.
    pub fn of(&self, queue: Queue) -> Option<&Bound> {
        self.queues.iter().find(|known| known.queue == queue).map(|known| &known.bound)
    }
}

/// Gives the survey its turns.
struct Surveyor<'a> {
    system: &'a System,
    group: &'a OnceCell<Group>,
    reductions: Reductions,
    /// `None` until it starts.
    survey: Option<Survey<'a>>,
    has_ended: bool,
}

impl<'a> Surveyor<'a> {
    /// `None` if a survey may not be used.
    fn new(system: &'a System, group: &'a OnceCell<Group>, switches: Switches) -> Option<Self> {
        let reductions = switches.given(Needs(Features::of(system), GoalKinds::QUEUE_LENGTH));
        let surveyor = Self { system, group, reductions, survey: None, has_ended: false };
        (reductions.has(Reduction::Diagrams) && system.is_known_to_be_explored()).then_some(surveyor)
    }

    /// After a question that took so many states. Returns the result, once.
    fn take_turn(&mut self, states: usize, budget: &mut Budget<'_>) -> Option<Longest> {
        if self.has_ended || states == 0 || budget.statistics.states < STATES_BEFORE_SURVEY {
            return None;
        }
        (self.has_ended, budget.set_aside) = (true, 0);
        let group = self.group.get_or_init(|| Group::compile(self.system, self.system.processes().collect()));
        let start = || diagrams::has_room_on_the_stack(group).then(|| Survey::new(group, self.reductions));
        let mut survey = self.survey.take().or_else(start)?;
        let longest = survey.run(SURVEY_WORK_PER_STATE * states as Work, budget).ok()?;

        // The questions keep at least half of the memory.
        let bytes = survey.bytes();
        if longest.is_none() && budget.hold(bytes).is_ok_and(|room| room >= bytes) {
            (self.survey, self.has_ended, budget.set_aside) = (Some(survey), false, bytes);
        }
        longest
    }
}

impl Estimate {
    fn learn(&mut self, longest: &Longest) {
        let Some(&(_, most)) = longest.lengths.iter().find(|&&(queue, _)| queue == self.queue) else { return };
        if self.at_most.as_ref().is_none_or(|&(known, _)| most < known) {
            self.at_most = Some((most, Proof::new([Basis::Diagram])));
        }
        self.at_least = if longest.are_reached { most } else { self.at_least };
    }

    /// Asks one more question, and returns the execution that answers it, if there is one.
    fn narrow(&mut self, system: &System, switches: Switches, budget: &mut Budget<'_>) -> Option<Witness> {
        let length = match (&self.result, &self.at_most) {
            (Some(_), _) => return None,
            (None, Some((most, proof))) if *most == self.at_least => {
                self.result = Some(Bound::Exactly(*most, proof.clone()));
                return None;
            }
            (None, Some((most, _))) => self.at_least.midpoint(*most),
            // Most queues are short.
            (None, None) => self.at_least + self.at_least.saturating_sub(2),
        };
        let transitions = system.processes().map(|id| system.process(id).transitions().len());
        let is_hopeless = self.at_most.is_none()
            && system.capacity(self.queue).is_none()
            && self.at_least > LONGEST_UNEXPLAINED_QUEUE.max(transitions.sum());
        let verdict = match budget.alarm.check().err().or(is_hopeless.then_some(Reason::GrowingQueues)) {
            Some(reason) => Verdict::Unknown(Unknown { reason, states: budget.statistics.states, k_at_least: 1 }),
            None => {
                let (anywhere, contents) = (Target::new(), QueueContents::LongerThan(self.queue, length));
                let specification = ForbiddenContents::new(system, &anywhere, &contents);
                Solution::find(Questions::only(system, &specification, switches), budget).verdict(0)
            }
        };
        match verdict {
            Verdict::Holds(proof) => self.at_most = Some((length, proof)),
            Verdict::Unknown(why) => {
                let at_most = self.at_most.as_ref().map(|(most, _)| *most).or(system.queue_kind(self.queue).capacity);
                self.result = Some(Bound::Unknown { at_least: self.at_least, at_most, why });
            }
            Verdict::Violated(witness) => {
                self.result = loops::endless_growth(&witness, self.queue).map(Bound::Unbounded);
                return Some(witness);
            }
        }
        None
    }
}

/// As the verdict on "the queue has a least bound, and this is it".
impl From<Bound> for Verdict {
    fn from(bound: Bound) -> Self {
        match bound {
            Bound::Exactly(_, proof) => Self::Holds(proof),
            Bound::Unbounded(witness) => Self::Violated(witness),
            Bound::Unknown { why, .. } => Self::Unknown(why),
        }
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exactly(0, _) => f.write_str("is always empty"),
            Self::Exactly(length, _) => write!(f, "holds at most {length}"),
            Self::Unbounded(_) => f.write_str("can grow without end"),
            Self::Unknown { at_least, at_most: Some(most), why } => {
                write!(f, "can hold {at_least}, and at most {most}: {why}")
            }
            Self::Unknown { at_least, at_most: None, why } => write!(f, "can hold {at_least}, and perhaps more: {why}"),
        }
    }
}

/// One queue a line.
impl fmt::Display for QueueBounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.queues.iter().try_for_each(|queue| writeln!(f, "{} {}", Printable(&queue.name), queue.bound))
    }
}
