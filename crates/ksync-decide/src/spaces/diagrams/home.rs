//! A configuration from which a real run gets to each of some targets.
//!
//! A system of thirty processes has ninety things that must stay possible, and a game for each is ninety times the work
//! of one. But most protocols can always get back to some *home*, from where all of them can be done. If a walk shows
//! the second, then one game for the first is enough. Where there is no home, nothing is lost but that game.

use super::forest::{Level, Node, Pausable, Value};
use super::space::Space;
use super::variables::{Change, Variable};
use crate::model::compiled::Move;
use crate::model::configuration::{Configuration, ExactQueues};
use crate::model::queues::Queues;
use crate::model::scope::{Mailboxes, Scope};
use crate::search::Store;
use crate::spaces::summaries::Symbol;
use crate::support::tuning::{HOME_WALK_FACTOR, Work};

/// The set that has only a home, or else the empty one.
pub(super) fn find<T>(
    space: &mut Space<'_>,
    mut targets: Vec<T>,
    is_in: impl Fn(&T, ExactQueues<'_>) -> bool,
) -> Pausable<Node> {
    let (scope, state) = (Scope::whole(space.group, Mailboxes::Exact), Configuration::unpacked(space.group, &[]));
    let mut walk = Walk { scope, is_resting: &space.is_resting, state, length: 0, work: 0 };

    // The start may be left for good, so a later configuration is a better guess.
    let (mut home, longest) = (walk.state.clone(), HOME_WALK_FACTOR * space.events.len());
    while walk.length < longest / 8 && walk.advance() {
        if walk.is_calm() {
            home.copy_from(&walk.state);
        }
    }
    walk.state.copy_from(&home);
    loop {
        targets.retain(|target| !is_in(target, ExactQueues(&walk.scope, &walk.state)));
        walk.work += targets.len() as Work;
        if targets.is_empty() || walk.length > longest || !walk.advance() {
            break;
        }
    }
    space.forest.work += walk.work;
    if targets.is_empty() { as_set(space, &home) } else { Ok(Node::EMPTY) }
}

/// For a configuration with at most one message in each queue, which is all that its values stand for.
fn as_set(space: &mut Space<'_>, state: &Configuration) -> Pausable<Node> {
    let mut values = space.variables.initial_values();
    for (process, &local) in space.group.processes().zip(&state.control) {
        values[space.variables.level(Variable::Process(process)).index()] = Value::of(local);
    }
    let empty = space.forest.singleton(&values);
    state.queued.iter().try_fold(empty, |set, &message| {
        let put = Change::Put(Symbol { message, tag: None });
        let changes = space.variables.with_count(space.variables.scope.slot_of(message), put, Change::CountUp);
        let effect = space.effects.of(changes);
        space.image::<false>(effect, Level::ROOT, set)
    })
}

struct Walk<'a> {
    scope: Scope<'a>,
    is_resting: &'a [bool],
    state: Configuration,
    length: usize,
    work: Work,
}

impl Walk<'_> {
    fn is_calm(&self) -> bool {
        self.state.control.iter().all(|local| self.is_resting[local.index()])
            && ExactQueues(&self.scope, &self.state).filled().all(|queue| queue.len() == 1)
    }

    /// Makes a move, if there is one. Mostly that finishes an event or takes a message, so that queues stay short.
    fn advance(&mut self) -> bool {
        let (group, queues) = (self.scope.group, ExactQueues(&self.scope, &self.state));
        let (dice, mut moves) = ((Store::hash(&[1, self.length as u32]) >> 32) as usize, Vec::new());
        for process in group.processes() {
            let is_passing = !self.is_resting[queues.local(process).index()];
            let steps = queues.moves(process).filter(|step| !step.is_crash());
            moves.extend(steps.map(|step| (is_passing || matches!(step, Move::Receive(_)), step)));
        }
        self.work += (4 * group.process_count() + moves.len() + self.state.effort()) as Work;
        if !dice.is_multiple_of(8) && moves.iter().any(|&(is_urgent, _)| is_urgent) {
            moves.retain(|&(is_urgent, _)| is_urgent);
        }
        let Some(at) = (dice / 8).checked_rem(moves.len()) else { return false };
        self.state.make(&self.scope, moves[at].1);
        self.length += 1;
        true
    }
}
