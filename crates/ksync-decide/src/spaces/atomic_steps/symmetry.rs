//! [`Reduction::Symmetry`](crate::Reduction::Symmetry): finding the processes that can trade places.
//!
//! If ten clients run the same code, it does not matter which of them has sent its request, only how many have. Nobody
//! has to declare that. A *swap* of two processes renames their messages, keeping the labels, and maps the local states
//! of every process so that steps go to steps, crashes to crashes, skipped messages to skipped messages, queues
//! to queues of the same kind, and the goals to each other. It is found by walking each automaton beside its image, which checks every step.
//!
//! A swap maps executions to executions and goals to goals. So a search may replace any state by its image under any
//! swaps (Ip and Dill, *Better verification through symmetry*, 1996).

use std::collections::BTreeSet;

use super::steps::{Step, Steps};
use crate::model::compiled::{Group, LocalState, Message, Move, Process, QueueId};
use crate::model::configuration::Configuration;
use crate::model::goal::{Goal, Goals};
use crate::soundness::GoalKinds;
use crate::support::tuning::{MOST_SYMMETRY_COMBINATIONS, MOST_SYMMETRY_WORK};

/// It is its own inverse.
pub(crate) struct Swap {
    pub(crate) processes: [Process; 2],
    pub(crate) locals: Vec<LocalState>,
    pub(crate) messages: Vec<Message>,
}

impl Swap {
    /// Leaves the messages out of the order of their slots.
    #[inline]
    pub(super) fn apply(&self, state: &mut Configuration) {
        state.control.iter_mut().for_each(|local| *local = self.locals[local.index()]);
        state.control.swap(self.processes[0].index(), self.processes[1].index());
        state.queued.iter_mut().for_each(|message| *message = self.messages[message.index()]);
    }

    pub(super) fn partner(&self, process: Process) -> Process {
        self.processes.iter().position(|&other| other == process).map_or(process, |at| self.processes[1 - at])
    }

    /// The queue to which it takes all messages of this one.
    pub(super) fn image(&self, group: &Group, queue: QueueId) -> Option<QueueId> {
        let ranges = group.layout.queue(queue).pairs.iter().map(|&pair| &group.pair(pair).messages);
        let images = ranges.flat_map(|range| &self.messages[range.start.index()..range.end.index()]);
        let mut queues = images.map(|&image| group.layout.queue_of(group.pair_of(image)));
        queues.next().filter(|&first| queues.all(|other| other == first))
    }

    /// Whether it also maps each loss to the loss of the message's image. The steps alone do not show that, since they
    /// do not tell a loss from an internal step, as fairness does.
    fn keeps_losses(&self, steps: &Steps<'_>) -> bool {
        let group = steps.group;
        let forms = |local: LocalState, swap: Option<&Self>| {
            let form = |(first, losses): (Move, _)| {
                let rename = |message: Message| swap.map_or(message, |swap| swap.messages[message.index()]);
                let mut sent: Vec<Message> =
                    steps.moves_from(first, losses).filter_map(Move::sent).map(rename).collect();
                sent.sort_unstable();
                let to = steps.moves_from(first, losses).last().and_then(Move::target);
                (
                    first.received().map(rename),
                    first.is_crash(),
                    sent,
                    to.map(|to| swap.map_or(to, |swap| swap.locals[to.index()])),
                )
            };
            let firsts = group.moves(local).flat_map(|first| steps.losses(first).map(move |losses| (first, losses)));
            firsts.map(form).collect::<BTreeSet<_>>()
        };
        let mut stored = group.local_states().filter(|&local| steps.is_stored(local));
        stored.all(|local| forms(local, Some(self)) == forms(self.locals[local.index()], None))
    }

    /// Whether each message and its image travel on queues that behave alike, and have the same takers there.
    fn keeps_network(&self, group: &Group) -> bool {
        let keeps_queue = |queue| {
            let (capacity, storage) =
                (|queue| group.layout.queue(queue).capacity, |queue| group.layout.queue(queue).storage);
            // The parts of an unordered queue share its capacity, so they must stay together.
            let first_part = |queue| group.layout.parts(queue).next().filter(|_| capacity(queue).is_some());
            let first_image = first_part(queue).and_then(|first| self.image(group, first));
            self.image(group, queue).is_some_and(|image| {
                (capacity(image), storage(image)) == (capacity(queue), storage(queue))
                    && first_part(image) == first_image.and_then(first_part)
            })
        };
        let keeps_takers = |(message, &image): (usize, &Message)| {
            let others = &group.kind(image).takers;
            group.kind(Message::new(message)).takers.iter().all(|&taker| others.contains(&self.partner(taker)))
        };
        (0..group.layout.queues().len()).map(QueueId::new).all(keeps_queue)
            && self.messages.iter().enumerate().all(keeps_takers)
    }
}

/// For each class of symmetric processes, the swaps of its first with each of the others.
pub(super) fn classes(steps: &Steps<'_>, goals: &Goals<'_>) -> Vec<Vec<Swap>> {
    let group = steps.group;
    let sizes: Vec<usize> = group.processes().map(|process| steps.count_of(process)).collect();
    let mut tries_left = MOST_SYMMETRY_WORK / (1 + steps.count() + group.local_state_count() + group.message_count());

    let mut classes: Vec<(Process, Vec<Swap>)> = Vec::new();
    for process in group.processes().filter(|process| sizes[process.index()] > 0) {
        let found = classes.iter().enumerate().find_map(|(class, &(first, _))| {
            if sizes[first.index()] != sizes[process.index()] || !have_same_peers(steps, [first, process]) {
                return None;
            }
            tries_left = tries_left.checked_sub(1)?;
            Some((class, find_swap(steps, goals, [first, process])?))
        });
        match found {
            Some((class, swap)) => classes[class].1.push(swap),
            None => classes.push((process, Vec::new())),
        }
    }
    classes.into_iter().map(|(_, swaps)| swaps).filter(|swaps| !swaps.is_empty()).collect()
}

/// A quick test that most processes fail if they are not symmetric.
fn have_same_peers(steps: &Steps<'_>, processes: [Process; 2]) -> bool {
    let group = steps.group;
    let [first, second] = processes.map(|process| {
        let senders = group.inbound(process).map(|pair| group.pair(pair).sender);
        let receivers = group.outbound(process).iter().map(|&pair| group.pair(pair).receiver);
        senders.chain(receivers).filter(|peer| !processes.contains(peer))
    });
    first.eq(second)
}

fn find_swap(steps: &Steps<'_>, goals: &Goals<'_>, processes: [Process; 2]) -> Option<Swap> {
    let group = steps.group;
    let messages = group.origin.swapped_messages(processes, group.message_count())?;
    let mut swap = Swap { processes, locals: Vec::new(), messages };
    let are_alike = |first, second, messages: &[Message]| {
        let is_skipped = |message: &Message| group.skipped(second).binary_search(&messages[message.index()]).is_ok();
        (group.is_final(first) == group.is_final(second) || !goals.has(GoalKinds::BLOCKING))
            && group.skipped(first).iter().all(is_skipped)
    };

    let mut images: Vec<Option<LocalState>> = vec![None; group.local_state_count()];
    let mut unvisited: Vec<_> =
        group.processes().map(|process| (group.initial(process), group.initial(swap.partner(process)))).collect();
    while let Some((local, image)) = unvisited.pop() {
        match images[local.index()].replace(image) {
            Some(known) if known == image => continue,
            None if are_alike(local, image, &swap.messages) => {
                unvisited.extend(matched_targets(steps, &swap.messages, local, image)?)
            }
            _ => return None,
        }
    }

    swap.locals = group.local_states().zip(images).map(|(local, image)| image.unwrap_or(local)).collect();
    let Swap { locals, messages, .. } = &swap;
    let is_own_inverse = group.local_states().all(|local| locals[locals[local.index()].index()] == local)
        && messages.iter().enumerate().all(|(message, image)| messages[image.index()].index() == message);
    let has_image =
        |goal: &Goal<'_>| goal.is(GoalKinds::BLOCKING) || goals.any(|other| is_image(steps, &swap, goal, other));
    let is_symmetry = is_own_inverse && swap.keeps_network(group) && !goals.any(|goal| !has_image(goal));
    (is_symmetry && (!group.origin.tells_losses_apart() || swap.keeps_losses(steps))).then_some(swap)
}

/// Whether a stored state is in one goal exactly if its image is in the other.
fn is_image(steps: &Steps<'_>, swap: &Swap, goal: &Goal<'_>, other: &Goal<'_>) -> bool {
    let group = steps.group;
    let image = |local: LocalState| swap.locals[local.index()];
    let stored = |process| group.local_states_of(process).filter(|&local| steps.is_stored(local));
    let is_kept = |process| stored(process).all(|local| goal.class(local) == other.class(image(local)));
    let (test, other_test) = match (goal, other) {
        (Goal::Target(_), Goal::Target(_)) => return group.processes().all(is_kept),
        (Goal::Queues(_), Goal::Queues(_)) => {
            let mut images = swap.messages.iter().zip((0..).map(Message::new));
            return std::ptr::eq(goal, other)
                && group.processes().all(is_kept)
                && images.all(|(&image, message)| goal.sees(message, group) == goal.sees(image, group));
        }
        (Goal::OutOfReach(claim) | Goal::Avoidable(claim), _) => {
            return std::ptr::eq(goal, other)
                && claim.watched.iter().all(|&process| !swap.processes.contains(&process) && is_kept(process));
        }
        (Goal::Test(test), Goal::Test(other_test)) => (test, other_test),
        _ => return false,
    };
    let mut watched: Vec<Process> =
        test.watched.iter().map(|&process| group.owner(image(group.initial(process)))).collect();
    watched.sort_unstable();
    if watched != other_test.watched {
        return false;
    }
    if std::ptr::eq(goal, other)
        && test.watched.iter().all(|&process| !swap.processes.contains(&process) && is_kept(process))
    {
        return true;
    }

    let locals: Vec<Vec<LocalState>> = test.watched.iter().map(|&process| stored(process).collect()).collect();
    let count = locals
        .iter()
        .map(Vec::len)
        .try_fold(1, usize::checked_mul)
        .filter(|&count| count <= MOST_SYMMETRY_COMBINATIONS);
    let mut control: Vec<LocalState> = group.processes().map(|process| group.initial(process)).collect();
    let mut swapped = control.clone();
    let agree = |mut number: usize| {
        for locals in &locals {
            let local = locals[number % locals.len()];
            number /= locals.len();
            control[group.owner(local).index()] = local;
            swapped[group.owner(image(local)).index()] = image(local);
        }
        (test.passes)(&control) == (other_test.passes)(&swapped)
    };
    count.is_some_and(|count| (0..count).all(agree))
}

/// Pairs the steps of a local state with those of its image, and gives their targets. Steps that differ only in their
/// targets are paired in order, which can only make the test fail needlessly.
fn matched_targets(
    steps: &Steps<'_>,
    messages: &[Message],
    local: LocalState,
    image: LocalState,
) -> Option<Vec<(LocalState, LocalState)>> {
    let image_of = |message: Message| messages[message.index()];
    let mut sends = Vec::new();
    let rename = |step: &Step| {
        sends.clear();
        sends.extend(steps.sends(step).iter().copied().map(image_of));
        sends.sort_by_key(|&message| steps.scope.slot_of(message));
        Some((
            (step.receive.map(image_of), step.manner, step.needs_room.map(image_of), steps.find_send_list(&sends)?),
            step.to,
        ))
    };
    let mut renamed: Vec<_> = steps.of(local).iter().map(rename).collect::<Option<_>>()?;
    renamed.sort_unstable();

    let others = steps.of(image);
    let fits = renamed.iter().map(|&(effect, _)| effect).eq(others.iter().map(|step| step.effect().0));
    fits.then(|| renamed.iter().zip(others).map(|(&(_, to), other)| (to, other.to)).collect())
}
