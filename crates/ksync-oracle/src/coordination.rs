//! Protocols in which many processes agree on a value, a leader or the holder of a lock. Each has a bad state.

use crate::model::Act::{self, Receive, Send, Tau};
use crate::protocols::{Family, Protocol, Steps, protocol, unfold};

/// Every family, by name.
pub const ALL: [(&str, Family); 5] =
    [("paxos", paxos), ("raft", raft), ("lease", lease), ("token-tree", token_tree), ("election", election)];

fn then(first: Act, sends: impl IntoIterator<Item = Act>) -> Vec<Act> {
    [first].into_iter().chain(sends).collect()
}

/// One decree of Paxos, with two proposers and n acceptors. It is bad if they choose different values.
fn paxos(n: usize) -> Protocol {
    // Ballots and values are 1 and 2. A promise names the value that was last accepted, or 0.
    const PREPARE: usize = 0;
    const ACCEPTED: usize = 3;
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    enum Proposer {
        Idle,
        Preparing { promises: usize, value: usize },
        Proposing { votes: usize, value: usize },
        Decided(usize),
    }
    use Proposer::*;

    let (acceptors, majority) = (2..2 + n, n / 2 + 1);
    let to_all = |label| acceptors.clone().map(move |acceptor| Send(acceptor, label));
    let proposer = |ballot: usize| {
        let hear = |state: Proposer, from: usize, label: usize| match (state, label) {
            (Preparing { .. }, ACCEPTED) => None,
            (Preparing { promises, value }, earlier) => {
                let value = if earlier > 0 { earlier } else { value };
                Some(match promises + 1 < majority {
                    true => (vec![Receive(from, label)], Preparing { promises: promises + 1, value }),
                    false => (then(Receive(from, label), to_all(value)), Proposing { votes: 0, value }),
                })
            }
            (Proposing { votes, value }, ACCEPTED) => {
                let next = if votes + 1 < majority { Proposing { votes: votes + 1, value } } else { Decided(value) };
                Some((vec![Receive(from, label)], next))
            }
            _ => Some((vec![Receive(from, label)], state)),
        };
        let steps = |&state: &Proposer| -> Steps<Proposer> {
            if state == Idle {
                return vec![(then(Tau, to_all(PREPARE)), Preparing { promises: 0, value: ballot })];
            }
            let labels = || (0..ballot).chain([ACCEPTED]);
            acceptors.clone().flat_map(|from| labels().filter_map(move |label| hear(state, from, label))).collect()
        };
        unfold(Idle, |&state| state != Idle, steps)
    };
    let acceptor = |&(promised, accepted): &(usize, usize)| -> Steps<(usize, usize)> {
        let react = |(ballot, label): (usize, usize)| match label {
            PREPARE if ballot > promised => {
                (vec![Receive(ballot - 1, label), Send(ballot - 1, accepted)], (ballot, accepted))
            }
            value if value != PREPARE && ballot >= promised => {
                (vec![Receive(ballot - 1, label), Send(ballot - 1, ACCEPTED)], (ballot, value))
            }
            _ => (vec![Receive(ballot - 1, label)], (promised, accepted)),
        };
        [1, 2].into_iter().flat_map(|ballot| (0..=ballot).map(move |label| (ballot, label))).map(react).collect()
    };

    let [(first, first_states), (second, second_states)] = [1, 2].map(proposer);
    let acceptors = vec![unfold((0, 0), |_| true, acceptor).0; n];
    protocol(
        [first, second].into_iter().chain(acceptors),
        vec![(0, first_states[&Decided(1)]), (1, second_states[&Decided(2)])],
    )
}

/// Raft's election among three nodes, for n terms. Two leaders of the last term are bad.
fn raft(n: usize) -> Protocol {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    enum Role {
        Undecided,
        HasVoted,
        Candidate,
        Leader,
    }
    use Role::*;

    let [request, vote, heartbeat] = [0, 1, 2].map(|kind| move |term: usize| 3 * term + kind);
    let node = |me: usize| {
        let peers = [(me + 1) % 3, (me + 2) % 3];
        let steps = |&state @ (term, role): &(usize, Role)| {
            let mut steps: Steps<(usize, Role)> = Vec::new();
            if role != Leader && term < n {
                steps.push((then(Tau, peers.map(|peer| Send(peer, request(term + 1)))), (term + 1, Candidate)));
            }
            for (peer, of) in peers.into_iter().flat_map(|peer| (1..=n).map(move |of| (peer, of))) {
                let (asked, backed, led) =
                    (Receive(peer, request(of)), Receive(peer, vote(of)), Receive(peer, heartbeat(of)));
                let (may_vote, is_standing) = (of > term || state == (of, Undecided), state == (of, Candidate));
                steps.push(if may_vote {
                    (vec![asked, Send(peer, vote(of))], (of, HasVoted))
                } else {
                    (vec![asked], state)
                });
                let announcement = then(backed, peers.map(|peer| Send(peer, heartbeat(of))));
                steps.push(if is_standing { (announcement, (of, Leader)) } else { (vec![backed], state) });
                let following = if is_standing { (of, HasVoted) } else { state };
                steps.push((vec![led], if of > term { (of, Undecided) } else { following }));
            }
            steps
        };
        unfold((0, HasVoted), |_| true, steps)
    };
    let nodes = [0, 1, 2].map(node);
    let bad = [0, 1].map(|me| (me, nodes[me].1[&(n, Leader)])).to_vec();
    protocol(nodes.map(|(machine, _)| machine), bad)
}

/// A server lends a lock to n clients, which may cancel a request. It is bad if the first two both hold it.
fn lease(n: usize) -> Protocol {
    const ACQUIRE: usize = 0;
    const RELEASE: usize = 1;
    const GRANTED: usize = 2;
    const REFUSED: usize = 3;
    const RELEASED: usize = 4;
    let server = |&holder: &Option<usize>| -> Steps<Option<usize>> {
        let serve = |client: usize| {
            let answer = if holder.is_none() { GRANTED } else { REFUSED };
            let acquire = (vec![Receive(client, ACQUIRE), Send(client, answer)], holder.or(Some(client)));
            let release =
                (vec![Receive(client, RELEASE), Send(client, RELEASED)], holder.filter(|&other| other != client));
            (holder != Some(client)).then_some(acquire).into_iter().chain([release])
        };
        (1..=n).flat_map(serve).collect()
    };
    let table = [
        ("idle", Send(0, ACQUIRE), "asking"),
        ("asking", Receive(0, GRANTED), "holding"),
        ("asking", Receive(0, REFUSED), "idle"),
        ("asking", Send(0, RELEASE), "leaving"),
        ("holding", Send(0, RELEASE), "leaving"),
        ("leaving", Receive(0, GRANTED), "leaving"),
        ("leaving", Receive(0, REFUSED), "leaving"),
        ("leaving", Receive(0, RELEASED), "idle"),
    ];
    let steps =
        |state: &&str| table.iter().filter(|row| row.0 == *state).map(|&(_, act, to)| (vec![act], to)).collect();
    let (client, states) = unfold("idle", |_| false, steps);
    let machines = [unfold(None, |_| true, server).0].into_iter().chain(vec![client; n]);
    protocol(machines, vec![(1, states["holding"]), (2, states["holding"])])
}

/// Raymond's token on a binary tree of n nodes, at least 7. It is bad if two leaves of different subtrees both use it.
fn token_tree(n: usize) -> Protocol {
    const REQUEST: usize = 0;
    const TOKEN: usize = 1;
    #[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
    struct Node {
        /// The neighbour on the way to the token, or the node itself.
        towards: usize,
        is_using: bool,
        /// Who wants the token from it, in order. It has asked for the token just if there is one, and it lacks it.
        waiting: Vec<usize>,
    }

    let node = |me: usize| {
        let neighbours =
            || [2 * me + 1, 2 * me + 2].into_iter().filter(|&child| child < n).chain((me > 0).then(|| (me - 1) / 2));
        // For a node that has the token, and does not use it.
        let hand_on = |cause: Act, waiting: &[usize]| match *waiting {
            [] => (vec![cause], Node { towards: me, is_using: false, waiting: Vec::new() }),
            [next, ref rest @ ..] => {
                let sends =
                    [Send(next, TOKEN), Send(next, REQUEST)].into_iter().take(1 + rest.len()).filter(|_| next != me);
                (then(cause, sends), Node { towards: next, is_using: next == me, waiting: rest.to_vec() })
            }
        };
        let enqueue = |cause: Act, who: usize, state: &Node| {
            let waiting = [&state.waiting[..], &[who]].concat();
            if state.towards == me && !state.is_using {
                return hand_on(cause, &waiting);
            }
            let request = (state.towards != me && state.waiting.is_empty()).then_some(Send(state.towards, REQUEST));
            (then(cause, request), Node { waiting, ..state.clone() })
        };
        let steps = |state: &Node| -> Steps<Node> {
            let askers = neighbours().filter(|other| *other != state.towards && !state.waiting.contains(other));
            let mut steps: Steps<Node> = askers.map(|other| enqueue(Receive(other, REQUEST), other, state)).collect();
            if state.is_using {
                steps.push(hand_on(Tau, &state.waiting));
            } else if !state.waiting.contains(&me) {
                steps.push(enqueue(Tau, me, state));
            }
            if state.towards != me && !state.waiting.is_empty() {
                steps.push(hand_on(Receive(state.towards, TOKEN), &state.waiting));
            }
            steps
        };
        unfold(Node { towards: me.saturating_sub(1) / 2, is_using: false, waiting: Vec::new() }, |_| false, steps)
    };
    let nodes: Vec<_> = (0..n).map(node).collect();
    let using = |me: usize| (me, nodes[me].1[&Node { towards: me, is_using: true, waiting: Vec::new() }]);
    let bad = if n > 6 { vec![using(3), using(6)] } else { Vec::new() };
    protocol(nodes.into_iter().map(|(machine, _)| machine), bad)
}

/// Chang and Roberts's election on a ring of n nodes, at least 5, any of which may start. It is bad if the fourth wins.
fn election(n: usize) -> Protocol {
    let result = n;
    let node = |me: usize| {
        let (previous, next) = ((me + n - 1) % n, (me + 1) % n);
        let steps = |&state: &&str| -> Steps<&str> {
            let hear = |candidate: usize| match candidate {
                _ if candidate == me => (vec![Receive(previous, me), Send(next, result)], "announcing"),
                _ if candidate == result => (vec![Receive(previous, result), Send(next, result)], "lost"),
                _ => {
                    let passed_on = (candidate > me || state == "asleep").then_some(Send(next, candidate.max(me)));
                    (then(Receive(previous, candidate), passed_on), "running")
                }
            };
            match state {
                "asleep" => (0..=n).map(hear).chain([(vec![Send(next, me)], "running")]).collect(),
                "running" => (0..=n).map(hear).collect(),
                "announcing" => vec![(vec![Receive(previous, result)], "won")],
                _ => Vec::new(),
            }
        };
        unfold("asleep", |_| false, steps)
    };
    let nodes: Vec<_> = (0..n).map(node).collect();
    let bad = if n > 4 { vec![(3, nodes[3].1["won"])] } else { Vec::new() };
    protocol(nodes.into_iter().map(|(machine, _)| machine), bad)
}
