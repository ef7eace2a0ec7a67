//! Random models in which a process can keep busy for ever, by internal steps or by sending.
//!
//! A partial-order reduction may follow such a loop and never let the others move, so these models test its proviso.

use crate::generate::{self, Dice};
use crate::model::{Act, Model};

/// A small conversation, mostly with mailboxes, to which one or two loops are added.
pub fn seeded_model(seed: u64) -> Model {
    let bytes = generate::bytes(seed);
    let model = if seed.is_multiple_of(3) { generate::model(&bytes) } else { generate::short_lines(&bytes) };
    with_busy_loops(model, &generate::bytes(!seed))
}

/// Adds the loops that these bytes stand for. Most are in the last state of a machine, where they are all that it does.
pub fn with_busy_loops(mut model: Model, bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let processes = model.machines.len();
    for _ in 0..1 + dice.below(2) {
        let machine = &mut model.machines[dice.below(processes)];
        let size = 1 + machine.edges.iter().map(|edge| edge.0.max(edge.2)).max().unwrap_or(0);
        let state = if dice.one_in(4) { dice.below(size) } else { size - 1 };
        match dice.below(6) {
            0 => machine.edges.push((state, Act::Send(dice.below(processes), 0), state)),
            1 => machine.edges.extend([(state, Act::Tau, size), (size, Act::Tau, state)]),
            _ => machine.edges.push((state, Act::Tau, state)),
        }
    }
    model
}
