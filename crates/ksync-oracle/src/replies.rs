//! Random models in which a process has several replies waiting, and the order of taking them almost never matters.

use crate::generate::{Dice, with_edits};
use crate::model::Act::{Receive, Send, Tau};
use crate::model::{Machine, Model};

/// Process 0 collects a vote from each of some others. The last process may interrupt it after certain votes only.
pub fn votes(bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let voters = 2 + dice.below(2);
    let (everybody, interrupter) = ((1 << voters) - 1, voters + 1);

    // Up to `everybody`, a state is the set of those that have voted.
    let mut collector = Machine { edges: Vec::new(), accepting: vec![everybody] };
    for (voted, voter) in (0..everybody).flat_map(|voted| (0..voters).map(move |voter| (voted, voter))) {
        if voted & 1 << voter == 0 {
            collector.edges.push((voted, Receive(1 + voter, 0), voted | 1 << voter));
        }
    }
    let (interrupted, end) = (everybody + 1, everybody + 2);
    collector.edges.push((everybody, Send(1 + dice.below(interrupter), 0), end));
    collector.edges.push((1 + dice.below(everybody), Receive(interrupter, 0), interrupted));
    collector.edges.push((interrupted, [Tau, Send(1, 1), Receive(1, 1)][dice.below(3)], end));

    let mut machines = vec![collector];
    for process in 1..=interrupter {
        let other = 1 + process % interrupter;
        let mut acts = vec![Send(0, 0)];
        let extra =
            [Tau, Receive(0, 0), Send(0, 1), Send(other, 0), Receive(1 + (process + voters - 1) % interrupter, 0)];
        if dice.one_in(2) {
            acts.insert(dice.below(2), extra[dice.below(extra.len())]);
        }
        let edges = acts.iter().enumerate().map(|(at, &act)| (at, act, at + 1)).collect();
        machines.push(Machine { edges, accepting: vec![0, 1] });
    }
    with_edits(Model { machines, mailbox: dice.one_in(3), ..Model::default() }, dice)
}

/// Process 0 sends data while it has credit, and gets a credit back for each. A third process listens or interferes.
pub fn credits(bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let window = 2 + dice.below(2);
    let counting = (0..window).flat_map(|open| [(open, Send(1, 0), open + 1), (open + 1, Receive(1, 0), open)]);
    let mut sender = Machine { edges: counting.collect(), accepting: vec![0] };
    let aside = [Tau, Send(2, 0), Receive(2, 0), Send(1, 1)][dice.below(4)];
    sender.edges.push((dice.below(window + 1), aside, dice.below(window + 2)));

    let mut receiver = Machine { edges: vec![(0, Receive(0, 0), 1), (1, Send(0, 0), 0)], accepting: vec![0] };
    receiver.edges.push((dice.below(2), [Send(2, 1), Receive(2, 1), Receive(0, 1)][dice.below(3)], dice.below(3)));
    let acts = [Send(0, 0), Receive(0, 0), Send(1, 1), Receive(1, 1)];
    let third =
        Machine { edges: vec![(0, acts[dice.below(4)], 1), (1, acts[dice.below(4)], 2)], accepting: vec![0, 1] };
    with_edits(Model { machines: vec![sender, receiver, third], mailbox: dice.one_in(3), ..Model::default() }, dice)
}
