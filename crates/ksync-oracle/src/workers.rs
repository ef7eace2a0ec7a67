//! Random models in which several workers take their jobs from one channel.

use crate::generate::Dice;
use crate::model::{Act, Machine, Medium, Model};

const JOBS: usize = 0;
const RESULTS: usize = 1;

/// The model that these bytes stand for. Machine 0 hands out the jobs, and collects the results on a second channel.
pub fn workers(bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let mut line: Vec<Act> = (0..1 + dice.below(3)).map(|_| Act::SendOn(JOBS, dice.below(2))).collect();
    line.extend(vec![Act::ReceiveOn(RESULTS, 0); dice.below(line.len() + 1)]);
    let length = if dice.one_in(3) { line.len() } else { usize::MAX };
    let edges = line.iter().enumerate().map(|(state, &act)| (state, act, (state + 1) % length)).collect();
    let mut machines = vec![Machine { edges, accepting: Vec::new() }];

    let usual = worker(dice);
    for _ in 0..2 + dice.below(2) {
        machines.push(if dice.one_in(3) { worker(dice) } else { usual.clone() });
    }
    let mut medium =
        || Medium { capacity: dice.one_in(3).then(|| 1 + dice.below(2)), lossy: dice.one_in(8), ..Medium::default() };
    Model { machines, channels: vec![medium(), medium()], ..Model::default() }
}

fn worker(dice: &mut Dice) -> Machine {
    let label = dice.below(2);
    let after_job = [0, 0, 2][dice.below(3)];
    let mut edges = vec![(0, Act::ReceiveOn(JOBS, label), 1), (1, Act::SendOn(RESULTS, 0), after_job)];
    edges.extend(dice.one_in(2).then(|| (0, Act::ReceiveOn(JOBS, 1 - label), dice.below(3))));
    edges.extend(dice.one_in(5).then(|| (0, Act::Tau, 2 * dice.below(2))));
    Machine { edges, accepting: if dice.one_in(4) { Vec::new() } else { vec![0] } }
}
