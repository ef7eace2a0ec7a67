//! How long each queue gets, read off one diagram.
//!
//! Joined steps only make queues longer sooner, so they keep the greatest lengths.

use super::forest::Node;
use super::length::Length;
use super::saturation::Exploration;
use super::space::Space;
use super::spare::Spare;
use super::variables::{Contents, Domain, Precision, Purpose, Variable, Variables};
use crate::model::compiled::Group;
use crate::model::goal::Goals;
use crate::model::scope::Mailboxes;
use crate::soundness::reduction::Reductions;
use crate::support::budget::Budget;
use crate::support::tuning::{PREFIX_FOR_LENGTHS, Work};
use crate::support::unknown::Reason;

/// Upper bounds on the lengths of some FIFO queues.
pub(crate) struct Longest {
    pub(crate) lengths: Vec<(ksync_automata::Queue, usize)>,
    /// Whether no summary has lost anything, so that each of them is also reached.
    pub(crate) are_reached: bool,
}

pub(crate) struct Survey<'a> {
    space: Space<'a>,
    exploration: Exploration,
}

impl<'a> Survey<'a> {
    pub(crate) fn new(group: &'a Group, reductions: Reductions) -> Self {
        let (mailboxes, purpose) = (Mailboxes::Exact, Purpose::Verdicts);
        let precision =
            Precision { prefix: PREFIX_FOR_LENGTHS, is_tagged: false, is_widened: false, mailboxes, purpose };
        let space = Space::new(Variables::new(group, precision, Spare::default()), &Goals::default(), reductions);
        Self { exploration: Exploration::new(&space), space }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.space.bytes()
    }

    /// Does about `slice` work, and returns the result once there is one.
    pub(crate) fn run(&mut self, slice: Work, budget: &mut Budget<'_>) -> Result<Option<Longest>, Reason> {
        let room = budget.hold(self.space.bytes())?;
        self.space.allow(slice, room, budget);
        let reachable = self.exploration.finish(&mut self.space);
        if reachable.is_err() && !budget.allows_nodes(self.space.size()) {
            return Err(Reason::StateLimit);
        }
        Ok(reachable.ok().map(|reachable| self.longest(reachable)))
    }

    fn longest(&self, reachable: Node) -> Longest {
        let Space { group, forest, variables, .. } = &self.space;
        let mut longest = Longest { lengths: Vec::new(), are_reached: true };
        for (domain, layer) in variables.domains.iter().zip(forest.layers(reachable)) {
            if let Variable::Process(_) = domain.variable {
                continue;
            }
            let lengths =
                forest.values(&layer).into_iter().map(|value| self.length(domain, domain.values[value.index()]));
            let most = lengths.collect::<Option<Vec<usize>>>().and_then(|lengths| lengths.into_iter().max());
            longest.are_reached &= most.is_some();
            if let (Variable::Slot(slot), Some(most)) = (domain.variable, most) {
                let queue = group.layout.queue(variables.scope.queue(slot));
                longest.lengths.extend(queue.sole_message.is_none().then_some((queue.name, most)));
            }
        }
        longest
    }

    /// If the value stands for just one real queue, or one count.
    fn length(&self, domain: &Domain, Contents { summary, length }: Contents) -> Option<usize> {
        let Length::Exactly(count) = length else { return None };
        if domain.detail.is_some() { self.space.variables.table.sole_length(summary) } else { Some(count) }
    }
}
