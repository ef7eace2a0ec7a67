//! Random models in which processes call each other and report to a sink, now and then with a slip.

use crate::generate::Dice;
use crate::model::{Act, Machine, Model};

/// The model that these bytes stand for. The last machine is the sink.
pub fn calls(bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let sink = 2 + dice.below(3);
    let mut lines = vec![Vec::new(); sink];
    for _ in 0..1 + dice.below(3) {
        let caller = dice.below(sink - 1);
        call(dice, &mut lines, caller);
    }
    let is_looping = dice.one_in(2);
    let mut machines: Vec<Machine> = Vec::new();
    for mut line in lines {
        if line.len() > 1 && dice.one_in(6) {
            let at = dice.below(line.len() - 1);
            line.swap(at, at + 1);
        }
        let target = |state: usize| if is_looping { (state + 1) % line.len() } else { state + 1 };
        let edges = line.iter().enumerate().map(|(state, &act)| (state, act, target(state)));
        machines.push(Machine { edges: edges.collect(), accepting: vec![0] });
    }
    machines.push(Machine { edges: (0..sink).map(|from| (0, Act::Receive(from, 0), 0)).collect(), accepting: vec![0] });
    Model { machines, mailbox: !dice.one_in(4), ..Model::default() }
}

/// A call of a later process, which may call another before it answers.
fn call(dice: &mut Dice, lines: &mut [Vec<Act>], caller: usize) {
    let sink = lines.len();
    let callee = caller + 1 + dice.below(sink - caller - 1);
    lines[caller].extend([Act::Send(callee, 0), Act::Receive(callee, 1)]);
    lines[caller].extend(dice.one_in(3).then_some(Act::Send(sink, 0)));
    lines[callee].push(Act::Receive(caller, 0));
    if callee + 1 < sink && dice.one_in(2) {
        call(dice, lines, callee);
    }
    lines[callee].extend(dice.one_in(3).then_some(Act::Send(sink, 0)));
    lines[callee].push(Act::Send(caller, 1));
}
