//! Definitions 4 and 6 on charts, by trying every linearisation and every split.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::model::{Act, queue};

/// A chart: the sends and receives of each process.
pub type Lines = Vec<Vec<Act>>;

/// How many events of each line have happened.
type Cut = Vec<usize>;

/// The other end of the event at `at` on the line of `process`: the n-th send matches the n-th receive like it.
fn partner(lines: &Lines, process: usize, at: usize) -> Option<(usize, usize)> {
    let act = lines[process][at];
    let (peer, wanted) = match act {
        Act::Send(to, label) => (to, Act::Receive(process, label)),
        Act::Receive(from, label) => (from, Act::Send(process, label)),
        Act::Tau | Act::SendOn(..) | Act::ReceiveOn(..) => return None,
    };
    let rank = lines[process][..at].iter().filter(|&&other| other == act).count();
    (0..lines[peer].len()).filter(|&there| lines[peer][there] == wanted).nth(rank).map(|there| (peer, there))
}

/// Whether some order of the events runs on FIFO queues.
pub fn causal_delivery(lines: &Lines, mailbox: bool) -> bool {
    let start = (vec![0; lines.len()], BTreeMap::<(usize, usize), Vec<(usize, usize)>>::new());
    let mut seen = HashSet::from([start.clone()]);
    let mut pending = vec![start];
    while let Some((cut, queues)) = pending.pop() {
        if is_whole(lines, &cut) {
            return true;
        }
        for process in 0..lines.len() {
            let (mut cut, mut queues) = (cut.clone(), queues.clone());
            match lines[process].get(cut[process]) {
                Some(&Act::Send(to, label)) => {
                    queues.entry(queue(mailbox, process, to)).or_default().push((process, label))
                }
                Some(&Act::Receive(from, label)) => {
                    let messages = queues.entry(queue(mailbox, from, process)).or_default();
                    if messages.first() != Some(&(from, label)) {
                        continue;
                    }
                    messages.remove(0);
                }
                _ => continue,
            }
            cut[process] += 1;
            if seen.insert((cut.clone(), queues.clone())) {
                pending.push((cut, queues));
            }
        }
    }
    false
}

fn is_whole(lines: &Lines, cut: &Cut) -> bool {
    lines.iter().zip(cut).all(|(line, &done)| line.len() == done)
}

/// The least k from 1 up such that the chart splits into rounds of at most k sends followed by their receives.
/// Causal delivery is not checked.
pub fn least_k(lines: &Lines) -> Option<usize> {
    let partners: Vec<Vec<Option<(usize, usize)>>> = (0..lines.len())
        .map(|process| (0..lines[process].len()).map(|at| partner(lines, process, at)).collect())
        .collect();
    least_k_from(lines, &partners, vec![0; lines.len()], &mut HashMap::new())
}

fn least_k_from(
    lines: &Lines,
    partners: &[Vec<Option<(usize, usize)>>],
    cut: Cut,
    known: &mut HashMap<Cut, Option<usize>>,
) -> Option<usize> {
    if is_whole(lines, &cut) {
        return Some(1);
    }
    if let Some(&least) = known.get(&cut) {
        return least;
    }
    // Every way for each process to send some and then receive some.
    let mut rounds: Vec<Cut> = vec![Vec::new()];
    for (line, &done) in lines.iter().zip(&cut) {
        let sends = line[done..].iter().take_while(|act| matches!(act, Act::Send(..))).count();
        let receives = line[done + sends..].iter().take_while(|act| matches!(act, Act::Receive(..))).count();
        let ends = done..=done + sends + receives;
        rounds = rounds.iter().flat_map(|round| ends.clone().map(move |end| [round, &[end][..]].concat())).collect();
    }
    let mut least = None;
    for end in rounds.into_iter().filter(|end| *end != cut) {
        let events = || (0..lines.len()).flat_map(|process| (cut[process]..end[process]).map(move |at| (process, at)));
        let is_closed =
            events().all(|(process, at)| partners[process][at].is_none_or(|(peer, there)| there < end[peer]));
        let sends = events().filter(|&(process, at)| matches!(lines[process][at], Act::Send(..))).count();
        if is_closed && least.is_none_or(|least| sends < least) {
            let rest = least_k_from(lines, partners, end, known);
            least = least.into_iter().chain(rest.map(|rest| rest.max(sends))).min();
        }
    }
    known.insert(cut, least);
    least
}
