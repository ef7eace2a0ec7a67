//! Random models on named channels, with capacities and with loss.

use std::collections::BTreeMap;

use crate::generate::{self, Dice};
use crate::model::{Act, Medium, Model};
use crate::stars;

/// A [model of any kind](generate::seeded_model), on a network that is not plain.
pub fn seeded_model(seed: u64) -> Model {
    on_a_network(generate::seeded_model(seed), &generate::bytes(!seed))
}

/// A [star](crate::stars::star) whose members stay symmetric on a network with capacities. Often they share a channel
/// to the centre, or compete for one from it. Now and then one has a receive that it can never get to.
pub fn pool(bytes: &[u8]) -> Model {
    let (choices, bytes) = bytes.split_at(8);
    let (dice, mut model) = (&mut Dice(choices.iter()), stars::star(bytes));
    let is_shared = [dice.one_in(2), dice.one_in(2)];
    for (process, machine) in model.machines.iter_mut().enumerate() {
        let (outward, inward) = (usize::from(process == 0), usize::from(process != 0));
        for (_, act, _) in &mut machine.edges {
            match *act {
                Act::Send(_, label) if is_shared[outward] => *act = Act::SendOn(outward, label),
                Act::Receive(_, label) if is_shared[inward] => *act = Act::ReceiveOn(inward, label),
                _ => {}
            }
        }
    }
    if is_shared[1] && dice.one_in(4) {
        model.machines[2].edges.push((9, Act::ReceiveOn(1, dice.below(2)), 9));
    }
    model.channels = vec![Medium::default(); 2];
    model.all_queues = Medium {
        capacity: dice.below(4).checked_sub(1).map(|extra| 1 + extra),
        lossy: dice.one_in(8),
        ..Medium::default()
    };
    model
}

/// Gives a plain model the network that these bytes stand for.
pub fn on_a_network(mut model: Model, bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    if !dice.one_in(3) {
        route(dice, &mut model);
    }
    let medium = |dice: &mut Dice, odds| Medium {
        capacity: dice.one_in(odds).then(|| 1 + dice.below(3)),
        lossy: dice.one_in(odds + 1),
        ..Medium::default()
    };
    model.all_queues = medium(dice, 4);
    if dice.one_in(2) {
        model.channels.iter_mut().for_each(|channel| *channel = medium(dice, 3));
    }
    if model.is_plain() {
        model.all_queues = if dice.one_in(3) {
            Medium { lossy: true, ..Medium::default() }
        } else {
            Medium { capacity: Some(1 + dice.below(3)), lossy: dice.one_in(4), ..Medium::default() }
        };
    }
    model
}

/// Moves some or all of the messages to channels. Those that agree on some of their sender, receiver and label share
/// one, or else they are spread over a few at random.
pub(crate) fn route(dice: &mut Dice, model: &mut Model) {
    let (sharing, is_partial) = (dice.below(7), dice.one_in(2));
    let mut channels = BTreeMap::new();
    let mut routes = BTreeMap::new();
    for (process, machine) in model.machines.iter_mut().enumerate() {
        for (_, act, _) in &mut machine.edges {
            let (sender, receiver, label) = match *act {
                Act::Send(to, label) => (process, to, label),
                Act::Receive(from, label) => (from, process, label),
                _ => continue,
            };
            let route = routes.entry((sender, receiver, label)).or_insert_with(|| {
                let key = match sharing {
                    0 => (sender, receiver, 0),
                    1 => (sender, receiver, label),
                    2 => (0, receiver, 0),
                    3 => (0, receiver, label),
                    4 => (sender, 0, 0),
                    5 => (dice.below(2), receiver, 0),
                    _ => (dice.below(3), 0, 0),
                };
                let count = channels.len();
                (!(is_partial && dice.one_in(2))).then(|| *channels.entry(key).or_insert(count))
            });
            if let Some(channel) = *route {
                *act = if act.is_receive() { Act::ReceiveOn(channel, label) } else { Act::SendOn(channel, label) };
            }
        }
    }
    model.channels = vec![Medium::default(); channels.len()];
    // A log that nobody reads.
    if dice.one_in(6) {
        for edge in model.machines.iter_mut().flat_map(|machine| &mut machine.edges).filter(|edge| edge.1 == Act::Tau) {
            edge.1 = Act::SendOn(channels.len(), dice.below(2));
        }
        model.channels.push(Medium::default());
    }
}
