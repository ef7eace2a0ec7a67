//! Random charts and models, decoded from bytes so that proptest, the fuzzer and long runs share one generator.
//!
//! Transitions drawn independently seldom fit together. So a model starts as a random conversation, projected on its
//! processes, and is then disturbed: loops, further branches, internal steps, swapped actions.

use std::hash::{DefaultHasher, Hash, Hasher};

use proptest::prelude::{Strategy, any};

use crate::chart::Lines;
use crate::model::{Act, Machine, Model};
use crate::{protocols, stars};

/// A source of choices that answers 0 once its bytes run out.
#[derive(Debug)]
pub(crate) struct Dice<'a>(pub(crate) std::slice::Iter<'a, u8>);

impl Dice<'_> {
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        usize::from(self.0.next().copied().unwrap_or(0)) % bound
    }

    pub(crate) fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }
}

/// How many bytes a chart or a model can use.
pub const BYTES: usize = 200;

/// The bytes of one case of a long run.
pub fn bytes(seed: u64) -> Vec<u8> {
    let byte = |at: usize| {
        let mut hasher = DefaultHasher::new();
        (seed, at).hash(&mut hasher);
        hasher.finish() as u8
    };
    (0..BYTES).map(byte).collect()
}

/// Random well-formed charts. Many violate causal delivery.
pub fn charts() -> impl Strategy<Value = Lines> {
    proptest::collection::vec(any::<u8>(), BYTES).prop_map(|bytes| chart(&bytes))
}

/// Random models of every kind, under both semantics.
pub fn models() -> impl Strategy<Value = Model> {
    proptest::collection::vec(any::<u8>(), BYTES).prop_map(|bytes| model(&bytes))
}

/// The chart that these bytes stand for.
pub fn chart(bytes: &[u8]) -> Lines {
    let dice = &mut Dice(bytes.iter());
    let (processes, messages, labels) = (2 + dice.below(3), 1 + dice.below(7), 1 + dice.below(3));
    conversation(dice, processes, messages, labels)
}

/// Some processes send `messages` messages, and receive most of them sooner or later.
fn conversation(dice: &mut Dice, processes: usize, mut messages: usize, labels: usize) -> Lines {
    let (self_sends, haste) = (dice.one_in(5), 1 + dice.below(6));
    let mut lines = vec![Vec::new(); processes];
    let mut pending: Vec<(usize, usize, usize)> = Vec::new();
    while messages > 0 || !pending.is_empty() {
        if messages > 0 && (pending.is_empty() || !dice.one_in(haste)) {
            let sender = dice.below(processes);
            let offset = if self_sends { dice.below(processes) } else { 1 + dice.below(processes - 1) };
            let (receiver, label) = ((sender + offset) % processes, dice.below(labels));
            lines[sender].push(Act::Send(receiver, label));
            pending.push((sender, receiver, label));
            messages -= 1;
        } else {
            let (sender, receiver, label) = pending.remove(dice.below(pending.len()));
            if !dice.one_in(10) {
                lines[receiver].push(Act::Receive(sender, label));
            }
        }
    }
    lines
}

/// The model that these bytes stand for.
pub fn model(bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let mailbox = dice.one_in(2);
    let mut machines = group(dice, 0, 4);
    if machines.len() < 4 && dice.one_in(8) {
        machines.extend(group(dice, machines.len(), 2));
    }
    Model { machines, mailbox, ..Model::default() }
}

/// A small [protocol](protocols) with up to three of its transitions changed.
pub fn mutant(bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let (_, family) = protocols::ALL[dice.below(protocols::ALL.len())];
    let model = Model { mailbox: dice.one_in(2), ..family(1 + dice.below(2)).model };
    with_edits(model, dice)
}

/// Changes up to three transitions.
pub(crate) fn with_edits(mut model: Model, dice: &mut Dice) -> Model {
    for _ in 0..dice.below(4) {
        let process = dice.below(model.machines.len());
        let edges = &mut model.machines[process].edges;
        let [at, other] = [(); 2].map(|()| dice.below(edges.len()));
        let (source, act, target) = edges[other];
        match dice.below(6) {
            0 if edges.len() > 1 => drop(edges.remove(at)),
            1 => edges[at].2 = target,
            2 => edges[at].1 = act,
            3 => edges[at].1 = Act::Tau,
            4 => edges.push((edges[at].0, act, edges[at].0)),
            _ => edges.push((source, edges[at].1, edges[at].2)),
        }
    }
    model
}

/// A model or, for every third seed, a mutant; and for every sixth, a star or straight lines.
pub fn seeded_model(seed: u64) -> Model {
    let bytes = bytes(seed);
    match seed % 12 {
        2 | 5 | 8 | 11 => mutant(&bytes),
        4 => stars::star(&bytes),
        10 => straight_lines(&bytes),
        _ => model(&bytes),
    }
}

/// Up to five machines without a choice or a loop, with mailboxes, which often do not allow all of their one chart.
pub fn straight_lines(bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let (processes, messages) = (3 + dice.below(3), 4 + dice.below(6));
    projected(dice, processes, messages)
}

/// The same with three machines and a few messages, and now and then with a queue for each pair.
pub fn short_lines(bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let (messages, mailbox) = (2 + dice.below(4), !dice.one_in(5));
    Model { mailbox, ..projected(dice, 3, messages) }
}

/// The same with eight machines.
pub fn many_processes(bytes: &[u8]) -> Model {
    let dice = &mut Dice(bytes.iter());
    let (messages, mailbox) = (10 + dice.below(6), dice.one_in(2));
    Model { mailbox, ..projected(dice, 8, messages) }
}

fn projected(dice: &mut Dice, processes: usize, messages: usize) -> Model {
    let machine = |line: Vec<Act>| Machine {
        edges: line.into_iter().enumerate().map(|(state, act)| (state, act, state + 1)).collect(),
        accepting: Vec::new(),
    };
    Model {
        machines: conversation(dice, processes, messages, 1).into_iter().map(machine).collect(),
        mailbox: true,
        ..Model::default()
    }
}

/// Lets a machine take one of its receives at almost any time: once, and then go on in a copy of itself, or over and
/// over.
fn interleave_a_receive(dice: &mut Dice, machine: &mut Machine, size: usize) {
    let Some(at) = machine.edges.iter().position(|edge| matches!(edge.1, Act::Receive(..))) else { return };
    let receive = std::mem::replace(&mut machine.edges[at].1, Act::Tau);
    let offset = if dice.one_in(3) { 0 } else { size + 1 };
    let copy: Vec<_> =
        machine.edges.iter().map(|&(source, act, target)| (source + offset, act, target + offset)).collect();
    machine.edges.extend(copy.into_iter().filter(|_| offset > 0 && !dice.one_in(12)));
    machine.edges.extend((0..size).filter(|_| !dice.one_in(6)).map(|state| (state, receive, state + offset)));
}

/// The receives next to each other that the action at `at` is one of.
fn run_of_receives(line: &[Act], at: usize) -> &[Act] {
    let is_receive = |act: &&Act| matches!(act, Act::Receive(..));
    match line[at..].iter().take_while(is_receive).count() {
        0 => &[],
        ahead => &line[at - line[..at].iter().rev().take_while(is_receive).count()..at + ahead],
    }
}

/// Up to `most` machines, numbered from `first`, that talk only to each other.
fn group(dice: &mut Dice, first: usize, most: usize) -> Vec<Machine> {
    let (processes, labels) = (2 + dice.below(most - 1), 1 + dice.below(2));
    let (looping, messages) = (dice.one_in(2), 1 + dice.below(2 * most - 1));
    let mut machines = vec![Machine::default(); processes];
    let mut sizes = vec![1; processes];
    for branch in 0..1 + usize::from(dice.one_in(3)) {
        let lines = conversation(dice, processes, (messages >> branch).max(1), labels);
        for ((machine, size), mut line) in machines.iter_mut().zip(&mut sizes).zip(lines) {
            if line.len() > 1 && dice.one_in(8) {
                let at = dice.below(line.len() - 1);
                line.swap(at, at + 1);
            }
            if dice.one_in(8) {
                line.insert(dice.below(line.len() + 1), Act::Tau);
            }
            // Such a machine takes a run of receives in any order, and merely counts them.
            let gathers = dice.one_in(5);
            let mut state = if dice.one_in(3) { dice.below(*size) } else { 0 };
            for (at, &act) in line.iter().enumerate() {
                let closes_loop = looping && at + 1 == line.len() && !dice.one_in(4);
                let target = if closes_loop { 0 } else { *size };
                *size += usize::from(!closes_loop);
                let alternatives = if gathers { run_of_receives(&line, at) } else { &[] };
                machine
                    .edges
                    .extend(alternatives.iter().filter(|&&other| other != act).map(|&other| (state, other, target)));
                machine.edges.push((state, act, target));
                state = target;
            }
        }
    }
    for _ in 0..dice.below(4) {
        let process = dice.below(processes);
        let (source, target) = (dice.below(sizes[process]), dice.below(sizes[process]));
        let act = match dice.below(6) {
            0 => Act::Tau,
            1 | 2 => Act::Send(dice.below(processes), dice.below(labels)),
            _ => Act::Receive(dice.below(processes), dice.below(labels)),
        };
        machines[process].edges.push(if looping { (source, act, target) } else { (source, act, sizes[process]) });
    }
    for (machine, size) in machines.iter_mut().zip(sizes) {
        if dice.one_in(10) {
            // Like a logger, it takes whatever comes.
            let any_receive = (0..processes * labels).map(|at| (0, Act::Receive(at / labels, at % labels), 0));
            machine.edges = any_receive.collect();
        }
        if dice.one_in(6) {
            interleave_a_receive(dice, machine, size);
        }
        if dice.one_in(3) {
            let state = dice.below(size);
            let exists = machine.edges.iter().any(|edge| edge.0 == state || edge.2 == state);
            machine.accepting.push(if exists { state } else { 0 });
        }
        for (_, act, _) in &mut machine.edges {
            if let Act::Send(peer, _) | Act::Receive(peer, _) = act {
                *peer += first;
            }
        }
    }
    machines
}
