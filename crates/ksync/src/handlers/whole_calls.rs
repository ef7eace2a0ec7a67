//! Ordering the calls of an execution so that each can be replayed whole.
//!
//! In an execution the sends of one call go out one by one, and other processes may act in between. Someone who replays
//! it wants one call after the other. Listing the calls as they begin is not enough for that, since two calls that
//! write to one mailbox may then do so in the wrong order. So each send gets its place in its queue, and a call is
//! listed once all of its sends are next. If two calls really overlap, no such order exists, and one is cut in two.

use std::collections::{BTreeMap, VecDeque};

use crate::Queue;

/// A message's queue, and how many messages enter that queue before it.
pub(super) type Place = (Queue, usize);

/// A call of a handler, with only what decides its order.
pub(super) struct Call {
    /// The position in the execution at which it begins.
    pub(super) position: usize,
    pub(super) taken: Option<Place>,
    pub(super) sends: Vec<Sending>,
}

#[derive(Clone, Copy)]
pub(super) struct Sending {
    /// A send that the execution does not get to has a position after its end.
    pub(super) position: usize,
    /// `None` if the message is lost.
    pub(super) place: Option<Place>,
}

/// A whole call, or one piece of a call that had to be cut.
pub(super) struct Piece {
    pub(super) process: usize,
    /// Among the calls of that process.
    pub(super) call: usize,
    pub(super) is_first: bool,
    pub(super) sends: std::ops::Range<usize>,
}

/// `calls` has those of each process, in order.
pub(super) fn order(calls: &[Vec<Call>]) -> Vec<Piece> {
    let whole = |process: usize| {
        let piece =
            |(at, call): (usize, &Call)| Piece { process, call: at, is_first: true, sends: 0..call.sends.len() };
        calls[process].iter().enumerate().map(piece).collect()
    };
    let mut pending: Vec<VecDeque<Piece>> = (0..calls.len()).map(whole).collect();
    let mut sent = Sent::default();
    let mut ordered = Vec::new();
    loop {
        let call_of = |piece: &Piece| &calls[piece.process][piece.call];
        let sends_of = |piece: &Piece| &call_of(piece).sends[piece.sends.clone()];
        let ready = || pending.iter().filter_map(VecDeque::front).filter(|piece| sent.has(call_of(piece).taken));

        // Otherwise the earliest send that is left is next in its queue, as it was in the execution.
        let first_whole = ready().filter(|piece| sent.count_next(sends_of(piece)) == piece.sends.len());
        let chosen = (first_whole.min_by_key(|piece| call_of(piece).position))
            .or_else(|| ready().min_by_key(|piece| sends_of(piece)[0].position));
        let Some(mut piece) = chosen.map(|piece| piece.process).and_then(|process| pending[process].pop_front()) else {
            return ordered;
        };

        let end = piece.sends.start + sent.count_next(sends_of(&piece));
        if end < piece.sends.end {
            pending[piece.process].push_front(Piece { is_first: false, sends: end..piece.sends.end, ..piece });
            piece.sends.end = end;
        }
        sends_of(&piece).iter().for_each(|send| sent.add(send));
        ordered.push(piece);
    }
}

/// The calls in the order of the execution, each cut wherever a step of another comes between two of its own.
pub(super) fn in_order_of_steps(calls: &[Vec<Call>]) -> Vec<Piece> {
    let mut steps = Vec::new();
    for (process, own) in calls.iter().enumerate() {
        for (at, call) in own.iter().enumerate() {
            steps.push((call.position, Piece { process, call: at, is_first: true, sends: 0..0 }));
            let sends = call.sends.iter().enumerate();
            steps.extend(sends.map(|(send, sending)| {
                (sending.position, Piece { process, call: at, is_first: false, sends: send..send + 1 })
            }));
        }
    }
    steps.sort_by_key(|&(position, _)| position);
    let mut pieces: Vec<Piece> = Vec::new();
    for (_, step) in steps {
        match pieces.last_mut() {
            Some(last) if (last.process, last.call) == (step.process, step.call) => last.sends.end = step.sends.end,
            _ => pieces.push(step),
        }
    }
    pieces
}

/// How many messages have entered each queue.
#[derive(Clone, Default)]
struct Sent(BTreeMap<Queue, usize>);

impl Sent {
    fn count(&self, queue: Queue) -> usize {
        self.0.get(&queue).copied().unwrap_or(0)
    }

    fn has(&self, message: Option<Place>) -> bool {
        message.is_none_or(|(queue, earlier)| earlier < self.count(queue))
    }

    fn add(&mut self, send: &Sending) {
        self.0.extend(send.place.map(|(queue, earlier)| (queue, earlier + 1)));
    }

    /// How many of the sends can go out in a row.
    fn count_next(&self, sends: &[Sending]) -> usize {
        let mut sent = self.clone();
        let is_next = |send: &&Sending| {
            let is_next = send.place.is_none_or(|(queue, earlier)| earlier == sent.count(queue));
            sent.add(send);
            is_next
        };
        sends.iter().take_while(is_next).count()
    }
}
