//! What a send and a receive make of the summary of one queue.

use std::collections::{BTreeMap, BTreeSet};

use ksync_automata::Envelope;

use super::invariant::{Detail, Pairs, Shape, Symbol};

pub(super) fn with_symbol(detail: &Detail, mut shape: Shape, mut pairs: Pairs, symbol: Symbol) -> (Shape, Pairs) {
    if shape.prefix.len() < detail.prefix {
        shape.prefix.push(symbol);
    } else {
        if !detail.is_read_selectively {
            pairs.insert((shape.last.replace(symbol).unwrap_or(shape.prefix[detail.prefix - 1]), symbol));
        } else if !shape.firsts.contains(&symbol) {
            shape.firsts.push(symbol);
        }
        if detail.counted.contains(&symbol) {
            let count = shape.counts.entry(symbol).or_default();
            *count = detail.many.min(count.saturating_add(1));
        }
    }
    (shape, pairs)
}

pub(super) fn without_head(detail: &Detail, shape: &Shape, pairs: &Pairs) -> Vec<(Shape, Pairs)> {
    let exactly = |prefix: Vec<Symbol>| (Shape { prefix, ..Shape::default() }, Pairs::new());
    let Some(last) = shape.last else { return vec![exactly(shape.prefix[1..].to_vec())] };

    // The first symbol of the tail moves up into the prefix.
    let mut summaries = Vec::new();
    for &(_, moved) in pairs.iter().filter(|(earlier, _)| Some(earlier) == shape.prefix.last()) {
        let prefix = [&shape.prefix[1..], &[moved]].concat();
        for counts in counts_without(detail, shape, moved) {
            if moved == last && counts.is_empty() {
                summaries.push(exactly(prefix.clone()));
            }

            let is_present = |symbol| counts.contains_key(symbol) || !detail.counted.contains(symbol);
            let possible: Pairs = pairs.iter().filter(|(_, later)| is_present(later)).copied().collect();
            let used = on_a_path(&possible, moved, last);
            if !used.is_empty() && counts.keys().all(|symbol| used.iter().any(|(_, later)| later == symbol)) {
                summaries.push((Shape { prefix: prefix.clone(), last: Some(last), counts, firsts: Vec::new() }, used));
            }
        }
    }
    summaries
}

/// The same for a queue that is read selectively, from which the oldest message of this kind is taken.
pub(super) fn without_oldest(detail: &Detail, shape: &Shape, taken: Envelope) -> Vec<(Shape, Pairs)> {
    let mut shape = shape.clone();
    let in_tail = match shape.prefix.iter().position(|(message, _)| message.is_like(taken)) {
        Some(at) => {
            shape.prefix.remove(at);
            shape.prefix.extend(shape.firsts.first());
            (!shape.firsts.is_empty()).then_some(0)
        }
        None => shape.firsts.iter().position(|(message, _)| message.is_like(taken)),
    };
    let Some(at) = in_tail else { return vec![(shape, Pairs::new())] };

    // The symbol that leaves the tail may occur again, anywhere after the place that it had.
    let gone = shape.firsts.remove(at);
    let mut shapes = Vec::new();
    for counts in counts_without(detail, &shape, gone) {
        let (is_counted, is_left) = (detail.counted.contains(&gone), counts.contains_key(&gone));
        let without = Shape { counts, ..shape.clone() };
        for place in (at..=without.firsts.len()).filter(|_| is_left || !is_counted) {
            shapes.push(Shape {
                firsts: [&without.firsts[..place], &[gone], &without.firsts[place..]].concat(),
                ..without.clone()
            });
        }
        shapes.extend((!is_left).then_some(without));
    }
    shapes.into_iter().map(|shape| (shape, Pairs::new())).collect()
}

/// What the counts may be once a symbol has left the tail.
fn counts_without(detail: &Detail, shape: &Shape, symbol: Symbol) -> Vec<BTreeMap<Symbol, u32>> {
    let remaining = match shape.counts.get(&symbol) {
        None if detail.counted.contains(&symbol) => vec![],
        None => vec![0],
        Some(&count) if count == detail.many => vec![count - 1, count],
        Some(&count) => vec![count - 1],
    };
    let with_count = |count| {
        let mut counts = shape.counts.clone();
        counts.insert(symbol, count);
        counts.retain(|_, count| *count > 0);
        counts
    };
    remaining.into_iter().map(with_count).collect()
}

/// The pairs that lie on some path from `first` to `last`.
fn on_a_path(pairs: &Pairs, first: Symbol, last: Symbol) -> Pairs {
    let mut after_first = BTreeSet::from([first]);
    let mut before_last = BTreeSet::from([last]);
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &(earlier, later) in pairs {
            has_grown |= after_first.contains(&earlier) && after_first.insert(later);
            has_grown |= before_last.contains(&later) && before_last.insert(earlier);
        }
    }
    pairs
        .iter()
        .filter(|(earlier, later)| after_first.contains(earlier) && before_last.contains(later))
        .copied()
        .collect()
}
