//! Protocols whose queues grow without bound, of any size. All are correct with a queue for each pair.

use std::collections::BTreeMap;

use crate::model::Act::{self, Receive, Send, Tau};
use crate::model::{Machine, Model};
use crate::{clusters, coordination, services};

/// A model with its bad state.
#[derive(Clone, Debug)]
pub struct Protocol {
    /// With a queue for each pair.
    pub model: Model,
    /// Processes with their states, which are bad together. Empty if there is no bad state.
    pub bad: Vec<(usize, usize)>,
}

/// Makes a protocol of a given size.
pub type Family = fn(usize) -> Protocol;

/// Every family, by name.
pub const ALL: [(&str, Family); 7] = [
    ("alternating-bit", alternating_bit),
    ("go-back", go_back),
    ("handshake", handshake),
    ("commit-retry", commit_retry),
    ("chain", chain),
    ("heartbeat", heartbeat),
    ("questions", questions),
];

/// The member of this size of a family from here, from [`coordination`] or from [`services`].
///
/// # Panics
/// If there is no such family.
pub fn named(name: &str, size: usize) -> Protocol {
    families().find(|(known, _)| *known == name).expect("a protocol's name").1(size)
}

/// Those that [`named`] knows.
pub fn names() -> impl Iterator<Item = &'static str> {
    families().map(|(name, _)| name)
}

fn families() -> impl Iterator<Item = (&'static str, Family)> {
    ALL.into_iter().chain(coordination::ALL).chain(services::ALL).chain(clusters::ALL)
}

/// Some actions in a row, and the state after them.
pub(crate) type Steps<S> = Vec<(Vec<Act>, S)>;

/// The machine of all that `steps` leads to, and the number of each of its states.
pub(crate) fn unfold<S: Clone + Ord>(
    initial: S,
    rests: impl Fn(&S) -> bool,
    steps: impl Fn(&S) -> Steps<S>,
) -> (Machine, BTreeMap<S, usize>) {
    let mut machine = Machine::default();
    let mut states = vec![(Vec::new(), initial)];
    let mut numbers = BTreeMap::from([(states[0].clone(), 0)]);
    for source in 0.. {
        let Some((pending, state)) = states.get(source).cloned() else { break };
        if pending.is_empty() && rests(&state) {
            machine.accepting.push(source);
        }
        for (acts, target) in if pending.is_empty() { steps(&state) } else { vec![(pending, state)] } {
            let next = (acts[1..].to_vec(), target);
            let number = *numbers.entry(next.clone()).or_insert_with(|| {
                states.push(next);
                states.len() - 1
            });
            machine.edges.push((source, acts[0], number));
        }
    }
    let at_rest = numbers.into_iter().filter(|((pending, _), _)| pending.is_empty());
    (machine, at_rest.map(|((_, state), number)| (state, number)).collect())
}

/// It starts in the state of the first row.
pub(crate) fn from_table(rests: &[&str], table: &[(&'static str, Vec<Act>, &'static str)]) -> Machine {
    let steps = |state: &&str| table.iter().filter(|row| row.0 == *state).map(|row| (row.1.clone(), row.2)).collect();
    unfold(table[0].0, |state| rests.contains(state), steps).0
}

pub(crate) fn protocol(machines: impl IntoIterator<Item = Machine>, bad: Vec<(usize, usize)>) -> Protocol {
    Protocol { model: Model { machines: machines.into_iter().collect(), mailbox: false, ..Model::default() }, bad }
}

/// Stop-and-wait with numbers up to n, where a frame may be repeated at any time. A frame out of order is bad.
fn alternating_bit(n: usize) -> Protocol {
    let next = |number: usize| (number + 1) % (n + 1);
    let (sender, _) = unfold(
        0,
        |_| false,
        |&frame| {
            let acks = (0..=n).map(|ack| (vec![Receive(1, ack)], if ack == frame { next(frame) } else { frame }));
            acks.chain([(vec![Send(1, frame)], frame)]).collect()
        },
    );
    let (receiver, states) = unfold(Some(0), Option::is_some, |&wanted| {
        let Some(wanted) = wanted else { return Vec::new() };
        let react = |frame| match frame {
            _ if frame == wanted => (vec![Receive(0, frame), Send(0, frame)], Some(next(frame))),
            _ if next(frame) == wanted => (vec![Receive(0, frame), Send(0, frame)], Some(wanted)),
            _ => (vec![Receive(0, frame)], None),
        };
        (0..=n).map(react).collect()
    });
    protocol([sender, receiver], states.get(&None).map(|&wrong| (1, wrong)).into_iter().collect())
}

/// Go-back-N with a window of n and time-outs. An acknowledgement outside the window is bad.
fn go_back(n: usize) -> Protocol {
    let size = n + 1;
    let (sender, states) = unfold(
        Some((0_usize, 0_usize)),
        |_| false,
        |&window| {
            let Some((base, sent)) = window else { return Vec::new() };
            let frame = |offset: usize| Send(1, (base + offset) % size);
            let acknowledge = |count: usize| {
                let ack = (base + count) % size;
                (vec![Receive(1, ack)], sent.checked_sub(count).map(|left| (ack, left)))
            };

            let mut steps: Steps<_> = (0..size).map(acknowledge).collect();
            if sent < n {
                steps.push((vec![frame(sent)], Some((base, sent + 1))));
            }
            if sent > 0 {
                steps.push(([Tau].into_iter().chain((0..sent).map(frame)).collect(), window));
            }
            steps
        },
    );
    let (receiver, _) = unfold(
        0,
        |_| true,
        |&wanted| {
            let after = |frame| if frame == wanted { (wanted + 1) % size } else { wanted };
            (0..size).map(|frame| (vec![Receive(0, frame), Send(0, after(frame))], after(frame))).collect()
        },
    );
    protocol([sender, receiver], vec![(0, states[&None])])
}

/// TCP's opening and closing, n times over, with both at once allowed, and data both ways.
fn handshake(n: usize) -> Protocol {
    const TABLE: [(&str, &str, &str); 18] = [
        ("closed", "!syn", "syn sent"),
        ("closed", "?syn !synack", "syn received"),
        ("syn sent", "?synack !ack", "established"),
        ("syn sent", "?syn !ack", "syn received"),
        ("syn received", "?ack", "established"),
        ("established", "!data", "established"),
        ("established", "?data", "established"),
        ("established", "!fin", "fin wait 1"),
        ("established", "?fin !ack", "close wait"),
        ("close wait", "!data", "close wait"),
        ("close wait", "!fin", "last ack"),
        ("fin wait 1", "?data", "fin wait 1"),
        ("fin wait 1", "?fin !ack", "closing"),
        ("fin wait 1", "?ack", "fin wait 2"),
        ("fin wait 2", "?data", "fin wait 2"),
        ("fin wait 2", "?fin !ack", "closed"),
        ("closing", "?ack", "closed"),
        ("last ack", "?ack", "closed"),
    ];
    let peer = |other| {
        let steps = |&(phase, done): &(&str, usize)| {
            let rows = TABLE.iter().filter(|row| row.0 == phase && done < n);
            rows.map(|&(_, acts, next)| {
                (parse(acts, other, "syn synack ack data fin"), (next, done + usize::from(next == "closed")))
            })
            .collect()
        };
        unfold(("closed", 0), |_| false, steps).0
    };
    protocol([peer(1), peer(0)], Vec::new())
}

/// Actions such as `?a !b`, with each label numbered by its place among the `labels`.
fn parse(acts: &str, peer: usize, labels: &str) -> Vec<Act> {
    let act = |word: &str| {
        let label = labels.split(' ').position(|label| label == &word[1..]).expect("a known label");
        if word.starts_with('!') { Send(peer, label) } else { Receive(peer, label) }
    };
    acts.split(' ').map(act).collect()
}

fn tabulated(
    table: &[(&'static str, &str, &'static str)],
    rests: &[&str],
    peer: usize,
    labels: &str,
) -> (Machine, BTreeMap<&'static str, usize>) {
    unfold(
        table[0].0,
        |state| rests.contains(state),
        |state| {
            table
                .iter()
                .filter(|row| row.0 == *state)
                .map(|&(_, acts, next)| (parse(acts, peer, labels), next))
                .collect()
        },
    )
}

/// Two-phase commit among n voters, whose leader repeats itself on a timer. Opposite outcomes are bad.
fn commit_retry(n: usize) -> Protocol {
    const LABELS: &str = "prepare commit abort yes no ack";
    let [prepare, commit, abort, yes, no, ack] = [0, 1, 2, 3, 4, 5];
    let everybody = (1_usize << n) - 1;

    let (leader, _) = unfold(
        (prepare, everybody),
        |&(_, awaited)| awaited == 0,
        |&(phase, awaited)| {
            let reminders = (1..=n).filter(|voter| awaited >> (voter - 1) & 1 == 1).map(|voter| Send(voter, phase));
            let mut steps = if awaited == 0 {
                vec![]
            } else {
                vec![([Tau].into_iter().chain(reminders).collect(), (phase, awaited))]
            };
            for voter in 1..=n {
                let rest = awaited & !(1 << (voter - 1));
                let answers = if phase == prepare {
                    vec![(yes, if rest == 0 { (commit, everybody) } else { (phase, rest) }), (no, (abort, everybody))]
                } else {
                    vec![
                        (yes, (phase, awaited)),
                        (no, (phase, awaited)),
                        (ack, if rest == 0 { (commit, 0) } else { (phase, rest) }),
                    ]
                };
                steps.extend(answers.into_iter().map(|(label, next)| (vec![Receive(voter, label)], next)));
            }
            steps
        },
    );

    let table = [
        ("new", "?prepare !yes", "willing"),
        ("new", "?prepare !no", "unwilling"),
        ("new", "?abort !ack", "aborted"),
        ("willing", "?prepare !yes", "willing"),
        ("willing", "?commit !ack", "committed"),
        ("willing", "?abort !ack", "aborted"),
        ("unwilling", "?prepare !no", "unwilling"),
        ("unwilling", "?abort !ack", "aborted"),
        ("committed", "?commit !ack", "committed"),
        ("aborted", "?abort !ack", "aborted"),
    ];
    let (voter, states) = tabulated(&table, &["committed", "aborted"], 0, LABELS);
    let bad = if n < 2 { Vec::new() } else { vec![(1, states["committed"]), (2, states["aborted"])] };
    protocol([leader].into_iter().chain(vec![voter; n]), bad)
}

/// A client writes two values down a chain of n replicas without waiting, and then stops it. It is bad if the client is
/// done while the first replica still serves.
fn chain(n: usize) -> Protocol {
    const STOP: usize = 2;
    let (client, clients) = unfold(
        "writing",
        |_| false,
        |&phase| {
            let confirmations = (0..STOP).map(|value| (vec![Receive(n, value)], phase));
            match phase {
                "writing" => (0..STOP)
                    .map(|value| (vec![Send(1, value)], phase))
                    .chain([(vec![Send(1, STOP)], "draining")])
                    .chain(confirmations)
                    .collect(),
                "draining" => confirmations.chain([(vec![Receive(n, STOP)], "done")]).collect(),
                _ => Vec::new(),
            }
        },
    );
    let replica = |at: usize| {
        let forward = |label| (vec![Receive(at - 1, label), Send((at + 1) % (n + 1), label)], label);
        unfold(0, |_| false, |&held| if held == STOP { Vec::new() } else { (0..=STOP).map(forward).collect() }).0
    };
    protocol([client].into_iter().chain((1..=n).map(replica)), vec![(0, clients["done"]), (1, 0)])
}

/// A monitor pings n nodes on a timer, and suspects each until it answers.
fn heartbeat(n: usize) -> Protocol {
    let (monitor, _) = unfold(
        0_usize,
        |_| false,
        |&suspects| {
            let pings = [Tau].into_iter().chain((1..=n).map(|node| Send(node, 0))).collect();
            let pongs = (1..=n).map(|node| (vec![Receive(node, 1)], suspects & !(1 << (node - 1))));
            pongs.chain([(pings, (1 << n) - 1)]).collect()
        },
    );
    let (node, _) = tabulated(&[("up", "?ping !pong", "up")], &["up"], 0, "ping pong");
    protocol([monitor].into_iter().chain(vec![node; n]), Vec::new())
}

/// A client streams edits and then shuts down, and its server may ask a question at any time. There is one size.
fn questions(_: usize) -> Protocol {
    const LABELS: &str = "edit report question answer shutdown done exit";
    let client = [
        ("running", "!edit", "running"),
        ("running", "?report", "running"),
        ("running", "?question !answer", "running"),
        ("running", "!shutdown", "waiting"),
        ("waiting", "?report", "waiting"),
        ("waiting", "?question !answer", "waiting"),
        ("waiting", "?done !exit", "gone"),
    ];
    let server = [
        ("running", "?edit !report", "running"),
        ("running", "!question", "asking"),
        ("running", "?shutdown", "closing"),
        ("asking", "?answer", "running"),
        ("asking", "?edit", "asking"),
        ("asking", "?shutdown", "asking last"),
        ("closing", "!question", "asking last"),
        ("asking last", "?answer", "closing"),
        ("closing", "!done ?exit", "gone"),
    ];
    protocol([tabulated(&client, &[], 1, LABELS).0, tabulated(&server, &[], 0, LABELS).0], Vec::new())
}
