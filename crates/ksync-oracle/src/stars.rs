//! Random models with a centre and identical members, as a leader with its voters or a server with its clients.

use crate::generate::Dice;
use crate::model::{Act, Machine, Model};

/// The model that these bytes stand for. Machine 0 is the centre. Now and then one member is made slightly different.
pub fn star(bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let members = 2 + dice.below(2);
    let mut machines = vec![centre(dice, members)];
    let member = member(dice);
    machines.extend(vec![member; members]);

    if dice.one_in(4) {
        let odd = &mut machines[dice.below(members + 1)];
        let at = dice.below(odd.edges.len());
        match dice.below(3) {
            0 => odd.edges[at].2 = 0,
            1 => odd.edges[at].1 = Act::Tau,
            _ => odd.accepting.push(odd.edges[at].0),
        }
    }
    Model { machines, mailbox: dice.one_in(3), ..Model::default() }
}

/// A star whose members are all the same, except that one state of one member has the opposite accepting mark.
pub fn star_with_odd_mark(bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let members = 2 + dice.below(2);
    let mut machines = vec![centre(dice, members)];
    machines.extend(vec![member(dice); members]);

    let odd = &mut machines[1 + dice.below(members)];
    let state = odd.edges[dice.below(odd.edges.len())].0;
    match odd.accepting.iter().position(|&marked| marked == state) {
        Some(at) => drop(odd.accepting.remove(at)),
        None => odd.accepting.push(state),
    }
    Model { machines, mailbox: dice.one_in(3), ..Model::default() }
}

fn member(dice: &mut Dice) -> Machine {
    let size = 2 + dice.below(3);
    let (begins, is_looping) = (dice.below(2), dice.one_in(2));
    let mut machine = Machine::default();
    for state in 0..size {
        let next = if is_looping { (state + 1) % size } else { state + 1 };
        let act = if state % 2 == begins { Act::Send } else { Act::Receive };
        let label = dice.below(2);
        machine.edges.push((state, act(0, label), next));
        if state % 2 != begins || dice.one_in(3) {
            let target = [next, next, state, dice.below(size)][dice.below(4)];
            machine.edges.push((state, act(0, 1 - label), target));
        }
        machine.accepting.extend(dice.one_in(2).then_some(state));
    }
    machine
}

/// It has a few plain states, and one for each member, in which it remembers that one.
fn centre(dice: &mut Dice, members: usize) -> Machine {
    let plain = 2 + dice.below(3);
    let mut machine = Machine::default();
    let mut fresh = plain + members;
    let mut path = |source: usize, acts: Vec<Act>, target: usize| {
        let mut at = source;
        for (step, &act) in acts.iter().enumerate() {
            let to = if step + 1 == acts.len() { target } else { fresh };
            fresh += usize::from(to == fresh);
            machine.edges.push((at, act, to));
            at = to;
        }
    };
    let broadcast = |label| (1..=members).map(move |member| Act::Send(member, label));

    for source in 0..plain {
        if dice.one_in(3) {
            path(source, broadcast(dice.below(2)).collect(), (source + 1) % plain);
            continue;
        }
        for label in 0..2 {
            let (kind, answer, target) = (dice.below(7), dice.below(2), dice.below(plain));
            for member in 1..=members {
                let receive = Act::Receive(member, label);
                match kind {
                    0 => path(source, vec![receive], source),
                    1 => path(source, vec![receive], (source + 1) % plain),
                    2 | 3 => path(source, vec![receive, Act::Send(member, answer)], target),
                    4 => path(source, [receive].into_iter().chain(broadcast(answer)).collect(), target),
                    5 => path(source, vec![receive, Act::Send(member, answer)], plain + member - 1),
                    _ if label == 0 => path(source, vec![receive], target),
                    _ => {}
                }
            }
        }
    }

    let (label, answer, target, hears_others) = (dice.below(2), dice.below(2), dice.below(plain), dice.one_in(2));
    for (holder, member) in (1..=members).flat_map(|holder| (1..=members).map(move |member| (holder, member))) {
        let source = plain + holder - 1;
        if member == holder {
            path(source, vec![Act::Receive(member, label)], target);
        } else if hears_others {
            path(source, vec![Act::Receive(member, label), Act::Send(member, answer)], source);
        }
    }
    machine.accepting = (0..plain).filter(|_| dice.one_in(2)).collect();
    machine
}
