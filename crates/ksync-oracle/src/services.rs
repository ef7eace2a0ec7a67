//! Protocols of five more shapes: a directory, a grid, a fan-in with a fan-out, a sequence with retries, and a ring.

use crate::model::Act::{Receive, Send, Tau};
use crate::protocols::{Family, Protocol, Steps, from_table, protocol, unfold};

/// Every family, by name.
pub const ALL: [(&str, Family); 5] =
    [("coherence", coherence), ("hygiene", hygiene), ("broker", broker), ("saga", saga), ("stealing", stealing)];

/// A directory moves one line between n caches. It refuses requests while it recalls the line, and an owner may evict it.
fn coherence(n: usize) -> Protocol {
    let [get, data, retry, recall, back, evict, evicted] = [0, 1, 2, 3, 4, 5, 6];
    // The owner, and the cache for which the line is being recalled.
    type Directory = (Option<usize>, Option<usize>);
    let directory = |&state: &Directory| -> Steps<Directory> {
        let request = |cache: usize| match state {
            (None, _) => (vec![Receive(cache, get), Send(cache, data)], (Some(cache), None)),
            (Some(owner), None) => (vec![Receive(cache, get), Send(owner, recall)], (Some(owner), Some(cache))),
            _ => (vec![Receive(cache, get), Send(cache, retry)], state),
        };
        let mut steps: Steps<Directory> =
            (1..=n).filter(|&cache| ![state.0, state.1].contains(&Some(cache))).map(request).collect();
        if let (Some(owner), next) = state {
            let pass = next.map(|next| Send(next, data));
            steps.push(([Receive(owner, evict), Send(owner, evicted)].into_iter().chain(pass).collect(), (next, None)));
            steps.extend(pass.map(|pass| (vec![Receive(owner, back), pass], (next, None))));
        }
        steps
    };
    let cache = from_table(
        &["invalid"],
        &[
            ("invalid", vec![Send(0, get)], "fetching"),
            ("fetching", vec![Receive(0, data)], "owning"),
            ("fetching", vec![Receive(0, retry)], "invalid"),
            ("owning", vec![Receive(0, recall), Send(0, back)], "invalid"),
            ("owning", vec![Send(0, evict)], "evicting"),
            ("evicting", vec![Receive(0, recall)], "evicting"),
            ("evicting", vec![Receive(0, evicted)], "invalid"),
        ],
    );
    protocol([unfold((None, None), |_| true, directory).0].into_iter().chain(vec![cache; n]), Vec::new())
}

/// Chandy and Misra's diners, on a grid of n rows of two. Each shares a fork with each neighbour.
fn hygiene(n: usize) -> Protocol {
    const REQUEST: usize = 0;
    const FORK: usize = 1;
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    enum Fork {
        Away,
        Requested,
        Clean { is_wanted: bool },
        Dirty,
    }
    use Fork::*;

    let diner = |me: usize| {
        let neighbours: Vec<usize> = [me.checked_sub(2), Some(me ^ 1), Some(me + 2)]
            .into_iter()
            .flatten()
            .filter(|&other| other < 2 * n)
            .collect();
        let steps = |(is_hungry, forks): &(bool, Vec<Fork>)| -> Steps<(bool, Vec<Fork>)> {
            let with = |at: usize, fork| (*is_hungry, [&forks[..at], &[fork], &forks[at + 1..]].concat());
            let own_step = |label, is_sent: fn(Fork) -> bool, after: fn(Fork) -> Fork| {
                let sends = neighbours
                    .iter()
                    .zip(forks)
                    .filter(|&(_, &fork)| is_sent(fork))
                    .map(|(&other, _)| Send(other, label));
                (
                    [Tau].into_iter().chain(sends).collect(),
                    (!is_hungry, forks.iter().map(|&fork| after(fork)).collect()),
                )
            };
            let react = |(at, &other): (usize, &usize)| match forks[at] {
                Requested => Some((vec![Receive(other, FORK)], with(at, Clean { is_wanted: false }))),
                Clean { is_wanted: false } => {
                    Some((vec![Receive(other, REQUEST)], with(at, Clean { is_wanted: true })))
                }
                Dirty if *is_hungry => {
                    Some((vec![Receive(other, REQUEST), Send(other, FORK), Send(other, REQUEST)], with(at, Requested)))
                }
                Dirty => Some((vec![Receive(other, REQUEST), Send(other, FORK)], with(at, Away))),
                Away | Clean { .. } => None,
            };
            let mut steps: Steps<_> = neighbours.iter().enumerate().filter_map(react).collect();
            if !is_hungry {
                steps.push(own_step(REQUEST, |fork| fork == Away, |fork| if fork == Away { Requested } else { fork }));
            } else if !forks.contains(&Requested) {
                let after = |fork| if fork == (Clean { is_wanted: true }) { Away } else { Dirty };
                steps.push(own_step(FORK, |fork| fork == Clean { is_wanted: true }, after));
            }
            steps
        };
        let forks = neighbours.iter().map(|&other| if me < other { Dirty } else { Away }).collect();
        unfold((false, forks), |&(is_hungry, _)| !is_hungry, steps).0
    };
    protocol((0..2 * n).map(diner), Vec::new())
}

/// n publishers never wait for a broker, which sends each event to those of three subscribers that have joined.
fn broker(n: usize) -> Protocol {
    let [event, join, leave, left] = [0, 1, 2, 3];
    let (subscribers, publishers) = (1..4, 4..4 + n);
    let hub = |&joined: &usize| -> Steps<usize> {
        let has_joined = |subscriber: &usize| joined >> subscriber & 1 == 1;
        let copies = || subscribers.clone().filter(has_joined).map(|subscriber| Send(subscriber, event));
        let publish = |publisher| ([Receive(publisher, event)].into_iter().chain(copies()).collect(), joined);
        let toggle = |subscriber: usize| match has_joined(&subscriber) {
            true => (vec![Receive(subscriber, leave), Send(subscriber, left)], joined ^ 1 << subscriber),
            false => (vec![Receive(subscriber, join)], joined ^ 1 << subscriber),
        };
        publishers.clone().map(publish).chain(subscribers.clone().map(toggle)).collect()
    };
    let subscriber = from_table(
        &["out"],
        &[
            ("out", vec![Send(0, join)], "in"),
            ("in", vec![Receive(0, event)], "in"),
            ("in", vec![Send(0, leave)], "leaving"),
            ("leaving", vec![Receive(0, event)], "leaving"),
            ("leaving", vec![Receive(0, left)], "out"),
        ],
    );
    let publisher = from_table(&[], &[("on", vec![Send(0, event)], "on"), ("on", vec![Tau], "off")]);
    protocol([unfold(0, |_| true, hub).0].into_iter().chain(vec![subscriber; 3]).chain(vec![publisher; n]), Vec::new())
}

/// An orchestrator calls n services in turn, and undoes them in reverse if one fails. It repeats each call until it has
/// an answer.
fn saga(n: usize) -> Protocol {
    let [run, undo, done, failed, undone] = [0, 1, 2, 3, 4];
    // Whether it is going forwards, and the service that it is calling. It has ended at 0 and beyond n.
    let orchestrator = |&state @ (is_forwards, current): &(bool, usize)| -> Steps<(bool, usize)> {
        let hear = |(service, answer): (usize, usize)| {
            let next = match (service == current, is_forwards) {
                (true, true) if answer == done => (true, current + 1),
                (true, true) if answer == failed => (false, current - 1),
                (true, false) if answer == undone => (false, current - 1),
                _ => state,
            };
            (vec![Receive(service, answer)], next)
        };
        let call =
            (1..=n).contains(&current).then(|| (vec![Send(current, if is_forwards { run } else { undo })], state));
        (1..=n)
            .flat_map(|service| [done, failed, undone].map(|answer| (service, answer)))
            .map(hear)
            .chain(call)
            .collect()
    };
    let answer = |call, answer| vec![Receive(0, call), Send(0, answer)];
    let service = from_table(
        &["new", "applied", "refused", "reverted"],
        &[
            ("new", answer(run, done), "applied"),
            ("new", answer(run, failed), "refused"),
            ("applied", answer(run, done), "applied"),
            ("refused", answer(run, failed), "refused"),
            ("applied", answer(undo, undone), "reverted"),
            ("reverted", answer(undo, undone), "reverted"),
        ],
    );
    let has_ended = |&(_, current): &(bool, usize)| !(1..=n).contains(&current);
    protocol([unfold((true, 1), has_ended, orchestrator).0].into_iter().chain(vec![service; n]), Vec::new())
}

/// n workers in a ring have up to three tasks each. One with none asks either neighbour, which gives one if it has two.
fn stealing(n: usize) -> Protocol {
    let [steal, task, nothing] = [0, 1, 2];
    let worker = |me: usize| {
        let neighbours = [(me + n - 1) % n, (me + 1) % n];
        // Its tasks, and the neighbour that it has asked.
        let steps = |&(tasks, asked): &(usize, Option<usize>)| -> Steps<(usize, Option<usize>)> {
            let (answer, kept) = if tasks >= 2 { (task, tasks - 1) } else { (nothing, tasks) };
            let mut steps =
                neighbours.map(|thief| (vec![Receive(thief, steal), Send(thief, answer)], (kept, asked))).to_vec();
            match asked {
                Some(victim) => steps
                    .extend([(task, 1), (nothing, 0)].map(|(label, got)| (vec![Receive(victim, label)], (got, None)))),
                None if tasks == 0 => {
                    steps.extend(neighbours.map(|victim| (vec![Send(victim, steal)], (0, Some(victim)))))
                }
                None => steps.extend([tasks - 1, 3.min(tasks + 1)].map(|left| (vec![Tau], (left, None)))),
            }
            steps
        };
        unfold((usize::from(me == 0), None), |_| false, steps).0
    };
    protocol((0..n).map(worker), Vec::new())
}
