//! The goals of an attempt, victim by victim.

use super::forest::{Node, Pausable};
use super::space::Space;
use crate::model::compiled::{Move, Victim};
use crate::model::configuration::{Configuration, ExactQueues};
use crate::model::goal::{Goal, GoalId};
use crate::model::liveness::Claim;
use crate::model::queues::Queues;
use crate::model::scope::{Mailboxes, Scope};

/// One thing that has to be ruled out for a goal.
#[derive(Clone, Copy)]
pub(super) struct Case<'a> {
    pub(super) id: GoalId,
    pub(super) goal: &'a Goal<'a>,
    /// For a goal about victims.
    pub(super) victim: Option<Victim>,
}

impl Case<'_> {
    /// The part of a set that is in what must stay within reach.
    pub(super) fn target(self, space: &mut Space<'_>, set: Node) -> Pausable<Node> {
        match (self.victim, self.goal.claim()) {
            (Some(victim), _) => {
                let waiting = space.waiting(set, victim)?;
                space.forest.difference(set, waiting)
            }
            (None, Some(claim)) => space.passing_test(set, &claim.target),
            (None, None) => Ok(set),
        }
    }

    /// The part of a set in which the claim's target comes to be owed.
    pub(super) fn triggers(self, space: &mut Space<'_>, set: Node) -> Pausable<Node> {
        if self.goal.claim().is_some_and(Claim::is_triggered_at_start) {
            let start = space.forest.singleton(&space.variables.initial_values());
            return space.forest.intersection(set, start);
        }
        let test = self.goal.claim().and_then(Claim::trigger_test).filter(|_| set != Node::EMPTY);
        test.map_or(Ok(set), |test| space.passing_test(set, test))
    }

    pub(super) fn is_at_target(self, queues: ExactQueues<'_>) -> bool {
        self.victim.is_none_or(|victim| !queues.is_waiting(victim))
            && self.goal.claim().is_none_or(|claim| claim.is_target(&queues.1.control))
    }

    /// The moves of a descent, with what else a witness needs, if the group's own queues allow them.
    pub(super) fn witness(self, space: &Space<'_>, mut moves: Vec<Move>) -> Option<Vec<Move>> {
        let (group, scope) = (space.group, &space.variables.scope);
        let end = Configuration::after(scope, &moves)?;
        let queues = ExactQueues(scope, &end);
        if self.goal.claim().is_some() {
            let real = Scope::whole(group, Mailboxes::Exact);
            return Configuration::after(&real, &moves).map(|_| moves);
        }
        moves.extend(queues.heads(self.goal));
        moves.extend(self.victim.map(Move::Never));
        let is_in_order = scope.mailboxes == Mailboxes::Exact || group.layout.is_separable() && group.allows(&moves);
        (is_in_order && (self.victim.is_some() || queues.reaches(self.goal, queues.is_stuck()))).then_some(moves)
    }
}
