//! Random models with rendezvous, disorder, duplicates, deferred and ignored messages, and crashes.

use crate::generate::{self, Dice};
use crate::model::{Medium, Model};
use crate::{calls, loops, networks, replies, stars, workers};

/// Models of every family in turn, each with at least one of those features.
pub fn seeded_model(seed: u64) -> Model {
    let bytes = generate::bytes(seed);
    let (model, is_symmetric) = match seed % 11 {
        0..=2 => (generate::seeded_model(3 * (seed / 11) + seed % 11), false),
        3 | 4 => (loops::seeded_model(seed), false),
        5 => (calls::calls(&bytes), false),
        6 => (workers::workers(&bytes), false),
        7 => (replies::votes(&bytes), true),
        8 => (Model { all_queues: Medium::default(), ..networks::pool(&bytes) }, true),
        _ => (stars::star(&bytes), true),
    };
    with_mishaps(model, is_symmetric, &generate::bytes(!seed))
}

/// Gives a model the features that these bytes stand for. If it `is_symmetric`, all processes but the first mostly stay
/// alike.
pub fn with_mishaps(mut model: Model, is_symmetric: bool, bytes: &[u8]) -> Model {
    let (dice, later) = (&mut Dice(bytes.iter()), &mut Dice(bytes[bytes.len() / 2..].iter()));
    if !is_symmetric && model.channels.is_empty() && dice.one_in(3) {
        networks::route(later, &mut model);
    }
    let main = dice.below(8);
    if model.channels.is_empty() || dice.one_in(2) {
        model.all_queues = medium(dice, main);
    } else {
        for (at, channel) in model.channels.iter_mut().enumerate() {
            let choice = if at == 0 { main } else { dice.below(8) };
            *channel = medium(dice, choice);
        }
    }

    // A queue of capacity 0 can have no fault.
    if model.channels.iter().any(|channel| channel.capacity == Some(0)) {
        model.all_queues = Medium { capacity: model.all_queues.capacity, ..Medium::default() };
    }
    for channel in model.channels.iter_mut().filter(|channel| channel.capacity.or(model.all_queues.capacity) == Some(0))
    {
        *channel = Medium { capacity: channel.capacity, ..Medium::default() };
    }

    if matches!(main, 4 | 5) || dice.one_in(8) {
        for (process, state) in places(dice, &model, is_symmetric, 4) {
            model.defers.push((process, state, (state + main).checked_rem(3).filter(|&label| label < 2)));
        }
    }
    if main == 6 || dice.one_in(6) {
        let target = dice.below(2);
        for (process, state) in places(dice, &model, is_symmetric, 2) {
            model.crashes.push((process, state, target));
        }
        model.max_crashes = dice.below(5).checked_sub(2);
    }
    if main == 7 || dice.one_in(4) || model.is_fifo() {
        let label = dice.below(4).checked_sub(2);
        let places = places(dice, &model, is_symmetric, 3);
        model.ignores.extend(places.into_iter().map(|(process, state)| (process, state, label)));
    }
    model
}

fn medium(dice: &mut Dice, choice: usize) -> Medium {
    if choice == 0 {
        return Medium { capacity: Some(0), ..Medium::default() };
    }
    Medium {
        capacity: dice.one_in(4).then(|| 1 + dice.below(3)),
        lossy: dice.one_in(if choice == 3 { 2 } else { 5 }),
        unordered: matches!(choice, 1 | 3) || choice > 5 && dice.one_in(4),
        duplicating: matches!(choice, 2 | 3) || choice > 3 && dice.one_in(5),
    }
}

/// Some processes, each with one of its states.
fn places(dice: &mut Dice, model: &Model, is_symmetric: bool, most: usize) -> Vec<(usize, usize)> {
    let mut places = Vec::new();
    for _ in 0..=dice.below(most) {
        let process = dice.below(model.machines.len());
        let states = Vec::from_iter(model.states(process));
        let state = states[dice.below(states.len())];
        let alike =
            if is_symmetric && process > 0 && !dice.one_in(5) { 1..model.machines.len() } else { process..process + 1 };
        places.extend(alike.filter(|&other| model.states(other).contains(&state)).map(|other| (other, state)));
    }
    places
}
