//! Models whose processes mostly come back to where they were, so that fairness decides what happens.

use crate::generate;
use crate::model::{Act, Machine, Medium, Model};

/// Two to four processes that retry, idle and compete, on any kind of network.
pub fn seeded_model(seed: u64) -> Model {
    let mut bytes = (0..).flat_map(|part| generate::bytes(!seed.wrapping_mul(64).wrapping_add(part)));
    let mut below = |bound: usize| usize::from(bytes.next().unwrap_or(0)) % bound;
    let (count, has_channel) = (2 + below(3), below(2) == 0);
    let mut machines = vec![Machine::default(); count];
    let sizes: Vec<usize> = (0..count).map(|_| 2 + below(2)).collect();
    for _ in 0..count + below(2 * count) {
        let (sender, label) = (below(count), below(2));
        let receiver = (sender + 1 + below(count - 1)) % count;
        let (send, receive) = match has_channel && below(2) == 0 {
            true => (Act::SendOn(0, label), Act::ReceiveOn(0, label)),
            false => (Act::Send(receiver, label), Act::Receive(sender, label)),
        };
        machines[sender].edges.push((below(sizes[sender]), send, below(sizes[sender])));
        for state in 0..sizes[receiver] {
            let target = below(sizes[receiver]);
            machines[receiver].edges.extend((below(4) > 0).then_some((state, receive, target)));
        }
    }
    for (machine, &size) in machines.iter_mut().zip(&sizes) {
        machine.edges.extend((0..size).filter(|_| below(3) == 0).map(|state| (state, Act::Tau, (state + 1) % size)));
        machine.edges.extend((below(6) == 0).then_some((0, Act::Tau, 0)));
        machine.edges.sort_unstable();
        machine.edges.dedup();
    }

    let capacity = [None, Some(0), Some(1), Some(1), Some(2)][below(5)];
    let [lossy, unordered, duplicating] = [3, 5, 6].map(|odds| below(odds) == 0 && capacity != Some(0));
    let mut model = Model {
        machines,
        mailbox: below(3) == 0,
        all_queues: Medium { capacity, lossy, unordered, duplicating },
        channels: Vec::from_iter(has_channel.then(Medium::default)),
        ..Model::default()
    };
    let process = below(count);
    let states = Vec::from_iter(model.states(process));
    match (below(6), states[below(states.len())]) {
        (0, state) => model.crashes.push((process, state, 0)),
        (1, state) => model.defers.push((process, state, None)),
        _ => {}
    }
    model
}

/// A hub and two to four copies of one member, which retry, idle and compete. In some, one member differs a little.
pub fn symmetric_model(seed: u64) -> Model {
    let mut bytes = (0..).flat_map(|part| generate::bytes(seed.wrapping_mul(64).wrapping_add(part)));
    let mut below = |bound: usize| usize::from(bytes.next().unwrap_or(0)) % bound;
    let members = 1..=2 + below(3);
    let (mut hub, mut member, mut fresh) = (Machine::default(), Machine::default(), 2..);
    for label in 0..1 + below(2) {
        // A request, which the hub may answer, and which may change its state.
        let (from, to, is_answered) = (below(2), below(3), below(4) > 0);
        member.edges.push((from, Act::Send(0, label), to));
        member.edges.extend((0..3).map(|state| (state, Act::Receive(0, label), below(3))).collect::<Vec<_>>());
        for state in 0..2 {
            let next = below(2);
            for (other, busy) in members.clone().zip(&mut fresh) {
                hub.edges.push((state, Act::Receive(other, label), if is_answered { busy } else { next }));
                hub.edges.extend(is_answered.then_some((busy, Act::Send(other, label), next)));
            }
        }
    }
    if below(2) == 0 {
        let (mut at, end) = (below(2), below(2));
        for (other, next) in members.clone().zip(&mut fresh) {
            let next = if other == *members.end() { end } else { next };
            hub.edges.push((std::mem::replace(&mut at, next), Act::Send(other, 0), next));
        }
    }
    member.edges.extend((0..3).filter(|_| below(4) == 0).map(|state| (state, Act::Tau, (state + 1) % 3)));

    let mut machines = vec![member; members.end() + 1];
    machines[0] = hub;
    if below(4) == 0 {
        // On a lossy network this looks like the loss of its first send, but it is not fair.
        let (from, _, to) = machines[1].edges[0];
        machines[*members.end()].edges.push((from, Act::Tau, to));
    }
    let capacity = [None, None, Some(0), Some(1), Some(1)][below(5)];
    let [lossy, unordered, duplicating] = [2, 6, 8].map(|odds| below(odds) == 0 && capacity != Some(0));
    let crashes = members.filter(|_| seed.is_multiple_of(7)).map(|member| (member, 0, 0)).collect();
    Model {
        machines,
        mailbox: below(4) == 0,
        all_queues: Medium { capacity, lossy, unordered, duplicating },
        crashes,
        ..Model::default()
    }
}
