//! Showing that a target can be reached from every configuration.
//!
//! This is the [game of the summaries](crate::spaces::summaries), on sets. We choose the steps, and an opponent chooses
//! their outcomes. It cannot let a queue be read for ever while nothing is written to it, since real queues are finite.
//!
//! # Mailboxes
//!
//! The opponent also chooses which slot of a split mailbox is first, at each receive anew. That carries a proof over to
//! the real mailbox, without storing any of its orders. Take a real configuration. Its messages, sorted by sender, are a
//! configuration with split mailboxes, which is reachable there too. Whatever its real order is, that is one of the
//! opponent's choices. So a strategy that wins against them all is a real run to the target.
//!
//! We use two tactics. A mailbox in which only one sender has messages leaves the opponent no choice. Any other we drain,
//! until that is so. Draining needs only that no head blocks it, and that the others can keep from writing to it.

use super::forest::{Level, Node, Pausable};
use super::space::Space;
use super::starts::Play;
use super::variables::Variable;
use crate::model::compiled::QueueId;

/// What an exploration has found.
#[derive(Clone, Copy)]
pub(super) struct Reachable {
    /// No step leads out of these.
    pub(super) all: Node,
    /// The part of them that [may be real](super::counts). The rest count as won.
    pub(super) real: Node,
}

pub(super) struct Game {
    reachable: Node,
    won: Node,
    /// Those on which the opponent has a choice. The last is drained next.
    doubtful: Vec<QueueId>,
    /// How many of them have been drained in vain since anything was won.
    tried: usize,
    /// While a queue is drained: the set that its receives must stay in.
    staying: Option<Node>,
    /// The configurations from which no play at all gets to the target, once they are known.
    hopeless: Option<Node>,
}

/// How a game ended, with the configurations from which we are certain to get to the target.
#[derive(Clone, Copy)]
pub(super) struct Score {
    pub(super) won: Node,
    /// Those from which no play at all gets there. If there are any, more might have been won.
    pub(super) hopeless: Node,
}

impl Game {
    pub(super) fn new(space: &mut Space<'_>, target: Node, reachable: Reachable) -> Pausable<Self> {
        let unreal = space.forest.difference(reachable.all, reachable.real)?;
        let won = space.forest.union(target, unreal)?;
        let variables = &space.variables;
        let is_doubtful = |&queue: &QueueId| {
            let slots = variables.slots_of(queue).map(|slot| variables.level(Variable::Slot(slot)));
            let mut levels = slots.chain(variables.level_of_length(queue));
            variables.is_split(queue) || levels.any(|level| variables.domain(level).is_doubtful)
        };
        let doubtful = (0..space.group.layout.queues().len()).map(QueueId::new).filter(is_doubtful).collect();
        Ok(Self { reachable: reachable.all, won, doubtful, tried: 0, staying: None, hopeless: None })
    }

    pub(super) fn finish(&mut self, space: &mut Space<'_>) -> Pausable<Score> {
        loop {
            if self.staying.is_none() {
                self.won = space.attractor(Play::Certain, Level::ROOT, self.won, self.reachable)?;
            }
            // Draining is slow where it fails. So once it has, we see whether any play could still win everything.
            let is_over = self.won == self.reachable || self.won == Node::EMPTY || self.tried == self.doubtful.len();
            if self.hopeless.is_none() && (is_over || self.tried > 0) {
                let possible = space.attractor(Play::Possible, Level::ROOT, self.won, self.reachable)?;
                self.hopeless = Some(space.forest.difference(self.reachable, possible)?);
            }
            if let Some(hopeless) = self.hopeless.filter(|&hopeless| is_over || hopeless != Node::EMPTY) {
                return Ok(Score { won: self.won, hopeless });
            }
            let won = self.by_draining(space, self.doubtful[self.doubtful.len() - 1])?;
            self.tried = if won == self.won { self.tried + 1 } else { 0 };
            (self.won, self.staying) = (won, None);
            self.doubtful.rotate_right(1);
        }
    }

    /// The largest set from which, without writing the queue, we can force a won configuration or else a receive from
    /// it that stays in the set.
    fn by_draining(&mut self, space: &mut Space<'_>, queue: QueueId) -> Pausable<Node> {
        loop {
            let (play, staying) = (Play::Sparing(queue), *self.staying.get_or_insert(self.reachable));
            let reading = space.before_reading(queue, staying)?;
            let target = space.forest.union(self.won, reading)?;
            let smaller = space.attractor(play, Level::ROOT, target, staying)?;
            if smaller == staying || smaller == self.won {
                return Ok(smaller);
            }
            self.staying = Some(smaller);
        }
    }
}
