//! Five protocols of a cluster: a pool of workers, a barrier, a lock without a server, a sharded store, and the end of a
//! computation.

use crate::model::Act::{Receive, Send, Tau};
use crate::protocols::{Family, Protocol, Steps, from_table, protocol, unfold};

/// Every family, by name.
pub const ALL: [(&str, Family); 5] =
    [("pool", pool), ("barrier", barrier), ("permits", permits), ("shards", shards), ("diffusion", diffusion)];

/// Two producers never wait for a dispatcher, which gives each job to the next of n workers. Those report to a collector.
fn pool(n: usize) -> Protocol {
    let [job, result, failure] = [0, 1, 2];
    let (collector, producers, workers) = (1, 2..4, 4..4 + n);
    let dispatcher = |&next: &usize| -> Steps<usize> {
        let pass = |producer| (vec![Receive(producer, job), Send(workers.start + next, job)], (next + 1) % n);
        producers.clone().map(pass).collect()
    };
    let collect = |&(): &()| -> Steps<()> {
        workers.clone().flat_map(|worker| [result, failure].map(|label| (vec![Receive(worker, label)], ()))).collect()
    };
    let producer = from_table(&[], &[("on", vec![Send(0, job)], "on"), ("on", vec![Tau], "off")]);
    let worker = from_table(
        &["idle"],
        &[
            ("idle", vec![Receive(0, job)], "busy"),
            ("busy", vec![Send(collector, result)], "idle"),
            ("busy", vec![Send(collector, failure)], "idle"),
        ],
    );
    let hubs = [unfold(0, |_| true, dispatcher).0, unfold((), |_| true, collect).0];
    protocol(hubs.into_iter().chain(vec![producer; 2]).chain(vec![worker; n]), Vec::new())
}

/// n workers meet at a barrier again and again. Any may ask to stop there, and then all do.
fn barrier(n: usize) -> Protocol {
    let [arrive, quit, go, stop] = [0, 1, 2, 3];
    // How many have come, and whether one wants to stop. It has ended once all have.
    let keeper = |&(count, is_last): &(usize, bool)| -> Steps<(usize, bool)> {
        let hear = |(worker, label)| {
            let is_last = is_last || label == quit;
            let release =
                (1..=n).filter(|_| count + 1 == n).map(|worker| Send(worker, if is_last { stop } else { go }));
            let next = if count + 1 == n && !is_last { 0 } else { count + 1 };
            ([Receive(worker, label)].into_iter().chain(release).collect(), (next, is_last))
        };
        (1..=n).filter(|_| count < n).flat_map(|worker| [(worker, arrive), (worker, quit)]).map(hear).collect()
    };
    let worker = from_table(
        &[],
        &[
            ("working", vec![Send(0, arrive)], "waiting"),
            ("working", vec![Send(0, quit)], "waiting"),
            ("waiting", vec![Receive(0, go)], "working"),
            ("waiting", vec![Receive(0, stop)], "stopped"),
        ],
    );
    protocol([unfold((0, false), |_| false, keeper).0].into_iter().chain(vec![worker; n]), Vec::new())
}

/// Each of n peers asks all others before it uses a resource. One that wants it too makes the later peers wait.
fn permits(n: usize) -> Protocol {
    let [ask, permit] = [0, 1];
    let peer = |me: usize| {
        let others = || (0..n).filter(move |&other| other != me);
        // If it has asked: how many permits it has. And those that it has made wait, as bits.
        type Peer = (Option<usize>, usize);
        let steps = |&state @ (permits, waiting): &Peer| -> Steps<Peer> {
            let answer = |other: usize| match permits {
                Some(count) if other > me || count == n - 1 => {
                    (vec![Receive(other, ask)], (permits, waiting | 1 << other))
                }
                _ => (vec![Receive(other, ask), Send(other, permit)], state),
            };
            let mut steps: Steps<Peer> = others().filter(|other| waiting >> other & 1 == 0).map(answer).collect();
            let released = others().filter(|other| waiting >> other & 1 == 1).map(|other| Send(other, permit));
            match permits {
                None => steps
                    .push(([Tau].into_iter().chain(others().map(|other| Send(other, ask))).collect(), (Some(0), 0))),
                Some(count) if count == n - 1 => steps.push(([Tau].into_iter().chain(released).collect(), (None, 0))),
                Some(count) => {
                    steps.extend(others().map(|other| (vec![Receive(other, permit)], (Some(count + 1), waiting))))
                }
            }
            steps
        };
        unfold((None, 0), |&(permits, _)| permits.is_none(), steps).0
    };
    protocol((0..n).map(peer), Vec::new())
}

/// A router sends the requests of n clients on to any of three shards, which answer the client themselves.
fn shards(n: usize) -> Protocol {
    const VALUE: usize = 0;
    const MISSING: usize = 1;
    let (stores, clients) = (1..4, 4..4 + n);
    // The label of a request is the number of its client.
    let router = |&held: &Option<usize>| -> Steps<Option<usize>> {
        match held {
            None => clients.clone().map(|client| (vec![Receive(client, client)], Some(client))).collect(),
            Some(client) => stores.clone().map(|store| (vec![Send(store, client)], None)).collect(),
        }
    };
    let store = |&held: &Option<usize>| -> Steps<Option<usize>> {
        match held {
            None => clients.clone().map(|client| (vec![Receive(0, client)], Some(client))).collect(),
            Some(client) => [VALUE, MISSING].map(|answer| (vec![Send(client, answer)], None)).to_vec(),
        }
    };
    let client = |me: usize| {
        let answers = stores
            .clone()
            .flat_map(|store| [VALUE, MISSING].map(|answer| ("waiting", vec![Receive(store, answer)], "idle")));
        from_table(&["idle"], &Vec::from_iter([("idle", vec![Send(0, me)], "waiting")].into_iter().chain(answers)))
    };
    let servers =
        [unfold(None, Option::is_none, router).0].into_iter().chain(vec![unfold(None, Option::is_none, store).0; 3]);
    protocol(servers.chain(clients.clone().map(client)), Vec::new())
}

/// Work spreads down a binary tree of n nodes. A node acknowledges it once the children that it has woken have.
fn diffusion(n: usize) -> Protocol {
    let [work, ack] = [0, 1];
    let node = |me: usize| {
        let (parent, children) = (me.saturating_sub(1) / 2, [2 * me + 1, 2 * me + 2]);
        // Whether it is at work, and which children it is waiting for. `None` while it sleeps.
        type Node = Option<(bool, [bool; 2])>;
        let steps = |&state: &Node| -> Steps<Node> {
            let Some((is_active, awaited)) = state else {
                return vec![(vec![if me == 0 { Tau } else { Receive(parent, work) }], Some((true, [false; 2])))];
            };
            let toggled = |side: usize| Some((is_active, [0, 1].map(|at| awaited[at] != (at == side))));
            let talk = |side: usize| match awaited[side] {
                true => Some((vec![Receive(children[side], ack)], toggled(side))),
                false => (is_active && children[side] < n).then(|| (vec![Send(children[side], work)], toggled(side))),
            };
            let rest = is_active.then(|| (vec![Tau], Some((false, awaited))));
            let report = (state == Some((false, [false; 2])))
                .then(|| (vec![if me == 0 { Tau } else { Send(parent, ack) }], None));
            (0..2).filter_map(talk).chain(rest).chain(report).collect()
        };
        unfold(None, Option::is_none, steps).0
    };
    protocol((0..n).map(node), Vec::new())
}
