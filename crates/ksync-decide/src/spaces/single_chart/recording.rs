//! The chart of some moves, and the conflict graphs of its prefixes.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use crate::model::compiled::{Group, Move, Process};
use crate::support::collections::Tarjan;

/// What a component of a conflict graph asks of k.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    AtLeast(usize),
    /// It has an RS edge.
    NoK,
}

/// For each process, how many of its moves are made. No receive lacks its send.
pub(super) type Prefix = Vec<usize>;

struct Event {
    step: Move,
    process: usize,
    /// Its place on its line.
    rank: usize,
    /// The other end of its message, and the next send or receive on its line, as positions.
    partner: Option<usize>,
    next: Option<usize>,
}

pub(super) struct Recording {
    /// In an order that a queue for each pair allows.
    events: Vec<Event>,
    pub(super) whole: Prefix,
}

impl Recording {
    pub(super) fn new(group: &Group, moves: &[Move]) -> Self {
        let mut events: Vec<Event> = Vec::with_capacity(moves.len());
        let mut whole = vec![0; group.process_count()];
        let mut lasts: Vec<Option<usize>> = vec![None; group.process_count()];
        let mut unreceived = vec![VecDeque::new(); group.pairs().len()];
        for (step, to) in moves.iter().filter_map(|&step| Some((step, step.target()?))) {
            let (position, process) = (events.len(), group.owner(to).index());
            let mut partner = None;
            match step {
                Move::Send(edge) => unreceived[edge.pair.index()].push_back(position),
                Move::Receive(edge) => partner = unreceived[edge.pair.index()].pop_front(),
                _ => {}
            }
            if let Some(send) = partner {
                events[send].partner = Some(position);
            }
            if let Some(last) = step.edge().and_then(|_| lasts[process].replace(position)) {
                events[last].next = Some(position);
            }
            events.push(Event { step, process, rank: whole[process], partner, next: None });
            whole[process] += 1;
        }
        Self { events, whole }
    }

    pub(super) fn len(&self) -> usize {
        self.events.len()
    }

    fn has(&self, prefix: &Prefix, position: usize) -> bool {
        self.events[position].rank < prefix[self.events[position].process]
    }

    /// For a receive, its send.
    fn cause(&self, position: usize) -> Option<usize> {
        self.events[position].partner.filter(|&partner| partner < position)
    }

    /// The positions of the moves of a prefix, and the moves.
    pub(super) fn moves(&self, prefix: &Prefix) -> (Vec<usize>, Vec<Move>) {
        (0..self.len()).filter(|&at| self.has(prefix, at)).map(|at| (at, self.events[at].step)).unzip()
    }

    /// The longest part of a prefix that lacks one move.
    pub(super) fn without(&self, prefix: &Prefix, dropped: usize) -> Prefix {
        let mut shorter = prefix.clone();
        for (position, event) in self.events.iter().enumerate().skip(dropped) {
            if position == dropped || self.cause(position).is_some_and(|send| !self.has(&shorter, send)) {
                shorter[event.process] = shorter[event.process].min(event.rank);
            }
        }
        shorter
    }

    /// What the neediest component of a prefix asks, and the shortest prefix that has it.
    pub(super) fn neediest_component(&self, prefix: &Prefix) -> (Need, Prefix) {
        // A message is known by the position of its send.
        let message = |position: usize| self.cause(position).unwrap_or(position);
        let receive = |send: usize| self.events[send].partner.filter(|&receive| self.has(prefix, receive));
        let next = |position: usize| self.events[position].next.filter(|&next| self.has(prefix, next));
        let is_send = |position: &usize| self.events[*position].step.sent().is_some();

        let mut neediest = (Need::AtLeast(1), Vec::new());
        let mut component_of = vec![None; self.len()];
        let mut judge = |members: &[usize]| {
            members.iter().for_each(|&member| component_of[member] = Some(members[0]));
            let mut sent_after_receives = members.iter().filter_map(|&send| next(receive(send)?)).filter(is_send);
            let has_rs_edge = sent_after_receives.any(|send| component_of[send] == Some(members[0]));
            let need = if has_rs_edge { Need::NoK } else { Need::AtLeast(members.len()) };
            if need > neediest.0 {
                neediest = (need, members.to_vec());
            }
            ControlFlow::<()>::Continue(())
        };
        let mut tarjan = Tarjan::default();
        tarjan.reset(self.len());
        for send in (0..self.len()).filter(|position| is_send(position) && self.has(prefix, *position)) {
            let later = |send: usize, out: &mut Vec<usize>| {
                out.extend([send].into_iter().chain(receive(send)).filter_map(next).map(message));
            };
            let _ = tarjan.visit(send, later, &mut judge);
        }

        let (need, members) = neediest;
        (need, self.causal_past(members.iter().map(|&send| receive(send).unwrap_or(send))))
    }

    /// The shortest prefix in which the process makes all of its moves.
    pub(super) fn past_of_last_move(&self, process: Process) -> Prefix {
        self.causal_past(self.events.iter().rposition(|event| event.process == process.index()).into_iter())
    }

    fn causal_past(&self, positions: impl Iterator<Item = usize>) -> Prefix {
        let mut past = vec![0; self.whole.len()];
        let extend = |past: &mut Prefix, event: &Event| past[event.process] = past[event.process].max(event.rank + 1);
        positions.for_each(|position| extend(&mut past, &self.events[position]));
        for position in (0..self.len()).rev() {
            if let Some(send) = self.cause(position).filter(|_| self.has(&past, position)) {
                extend(&mut past, &self.events[send]);
            }
        }
        past
    }
}
