//! The tail of a queue from which messages are taken out of order, because a reader defers some.
//!
//! Such a reader takes the oldest message that it does not skip, and that can be anywhere. So in place of which symbol
//! follows which, the summary keeps the order in which the symbols *first* occur in the tail. Of `b c b b d c` it keeps
//! `b c d`. That decides the head for every local state, whatever it skips.
//!
//! When the first `b` is taken, the summary does not know where the next one is. So there is an outcome for each place
//! from there on, and one in which no `b` is left. Counts can rule out either.

use ksync_automata::Positions;

use super::queue::{Detail, Shape, counts_without};
use crate::model::compiled::Message;

/// What may be left once the oldest message of this kind is taken.
pub(super) fn receive(detail: &Detail, shape: &Shape, message: Message) -> Vec<Shape> {
    let Some(at) = shape.front().position(|other| other == message) else { return Vec::new() };
    let mut shape = shape.clone();
    if let Some(in_tail) = at.checked_sub(shape.prefix.len()) {
        return without_first(detail, shape, in_tail);
    }
    shape.prefix.remove(at);
    let Some(&moved_up) = shape.firsts.first() else { return vec![shape] };
    shape.prefix.push(moved_up);
    without_first(detail, shape, 0)
}

/// The shapes without the first occurrence of the symbol at this place of the tail.
fn without_first(detail: &Detail, mut shape: Shape, at: usize) -> Vec<Shape> {
    let symbol = shape.firsts.remove(at);
    let mut outcomes = Vec::new();
    for counts in counts_without(detail, &shape.counts, symbol) {
        let is_left = detail.counts(symbol).then(|| counts.iter().any(|&(counted, _)| counted == symbol));
        let shape = Shape { counts, ..shape.clone() };
        for place in (at..=shape.firsts.len()).filter(|_| is_left != Some(false)) {
            let mut with_another = shape.clone();
            with_another.firsts.insert(place, symbol);
            outcomes.push(with_another);
        }
        outcomes.extend((is_left != Some(true)).then_some(shape));
    }
    outcomes
}

/// Where a matcher may be after the tail.
pub(super) fn read_tail(
    shape: &Shape,
    before: &Positions,
    after: impl Fn(&Positions, Message) -> Positions,
) -> Positions {
    let mut positions = before.clone();
    for (at, first) in shape.firsts.iter().enumerate() {
        positions = after(&positions, first.message);
        // Any that have occurred may now come again, any number of times.
        while shape.firsts[..=at].iter().any(|symbol| {
            let further = after(&positions, symbol.message);
            positions.include(&further)
        }) {}
    }
    positions
}

#[cfg(test)]
mod tests {
    use super::super::queue::{Symbol, send};
    use super::*;

    #[test]
    fn taking_any_message_keeps_the_real_rest_of_every_short_word() {
        let symbol = |index| Symbol { message: Message::new(index), tag: None };
        for (prefix, counted, many) in [(1, 0, 1), (2, 0, 1), (1, 2, 1), (1, 3, 2), (2, 1, 3)] {
            let counted = (0..counted).map(symbol).collect();
            let detail = Detail { prefix, is_tagged: false, counted, many, is_read_selectively: true };
            let shape = |word: &[usize]| {
                word.iter().fold(Shape::default(), |shape, &next| send(&detail, &shape, &Vec::new(), symbol(next)).0)
            };
            for (length, code) in (1..=6).flat_map(|length| (0..3_usize.pow(length)).map(move |code| (length, code))) {
                let word: Vec<usize> = (0..length).map(|at| code / 3_usize.pow(at) % 3).collect();
                for at in (0..word.len()).filter(|&at| !word[..at].contains(&word[at])) {
                    let rest = [&word[..at], &word[at + 1..]].concat();
                    assert!(
                        receive(&detail, &shape(&word), Message::new(word[at])).contains(&shape(&rest)),
                        "{word:?} {at}"
                    );
                }
            }
        }
    }
}
