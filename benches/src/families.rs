//! The families. They are written to be free of faults when each pair has a queue of its own.

use std::iter::once;

use ksync::{Semantics, System};

use crate::machine::{Machine, TOP, receive, send};

/// A protocol with a size.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    /// What it is called in tables.
    pub name: &'static str,
    machines: fn(usize) -> Vec<Machine>,
}

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self { name: "clients", machines: clients },
        Self { name: "pipeline", machines: pipeline },
        Self { name: "commit", machines: commit },
        Self { name: "ring", machines: ring },
        Self { name: "burst", machines: burst },
        Self { name: "philosophers", machines: philosophers },
        Self { name: "tree", machines: tree },
        Self { name: "logging", machines: logging },
        Self { name: "fan-out", machines: fan_out },
        Self { name: "workers", machines: workers },
        Self { name: "credit", machines: credit },
        Self { name: "relay", machines: relay },
        Self { name: "audit", machines: audit },
        Self { name: "neighbours", machines: neighbours },
        Self { name: "gossip", machines: gossip },
    ];

    /// The member of size `n`, from 3 up, of the family with this name.
    ///
    /// # Panics
    /// If there is no such family, or the system would have too many processes.
    pub fn system(name: &str, n: usize, semantics: Semantics) -> System {
        let family = Self::ALL.iter().find(|family| family.name == name).expect("a family's name");
        let automata = (family.machines)(n).into_iter().enumerate().map(|(process, machine)| machine.numbered(process));
        System::builder().semantics(semantics).processes(automata).build().expect("at most 1,024 processes")
    }
}

/// A server grants or refuses the requests of n clients, one at a time.
fn clients(n: usize) -> Vec<Machine> {
    let server = (1..=n).fold(Machine::default(), |server, client| {
        let busy = format!("busy{client}");
        server.path(TOP, [receive(client, "ask")], &busy).any(&busy, [send(client, "ok"), send(client, "no")], TOP)
    });
    let client = |_| {
        Machine::default().path(TOP, [send(0, "ask")], "wait").any("wait", [receive(0, "ok"), receive(0, "no")], TOP)
    };
    once(server).chain((1..=n).map(client)).collect()
}

/// Two kinds of item flow down a line of n processes, with no back pressure.
fn pipeline(n: usize) -> Vec<Machine> {
    let stage = |at: usize| {
        ["a", "b"].into_iter().fold(Machine::default(), |stage, item| {
            stage.round(
                (at > 0).then(|| receive(at - 1, item)).into_iter().chain((at + 1 < n).then(|| send(at + 1, item))),
            )
        })
    };
    (0..n).map(stage).collect()
}

/// Rounds of two-phase commit with n voters, whose votes are counted in any order.
fn commit(n: usize) -> Vec<Machine> {
    let (all, votes) =
        (|label| (1..=n).map(move |voter| send(voter, label)), |label| (1..=n).map(move |voter| receive(voter, label)));
    let (agreed, vetoed) = (|count: usize| format!("agreed{count}"), |count: usize| format!("vetoed{count}"));
    let mut leader = Machine::default().path(TOP, all("prepare"), &agreed(0));
    for count in 0..n {
        leader = leader.any(&agreed(count), votes("yes"), &agreed(count + 1)).any(
            &agreed(count),
            votes("no"),
            &vetoed(count + 1),
        );
        if count > 0 {
            leader = leader.any(&vetoed(count), votes("yes").chain(votes("no")), &vetoed(count + 1));
        }
    }
    let leader = leader.path(&agreed(n), all("commit"), TOP).path(&vetoed(n), all("abort"), TOP);
    let voter = |_| {
        Machine::default()
            .path(TOP, [receive(0, "prepare")], "asked")
            .path("asked", [send(0, "yes")], "willing")
            .path("asked", [send(0, "no"), receive(0, "abort")], TOP)
            .any("willing", [receive(0, "commit"), receive(0, "abort")], TOP)
    };
    once(leader).chain((1..=n).map(voter)).collect()
}

/// n processes in a ring all tick to the right before they listen to the left. The least k is n.
fn ring(n: usize) -> Vec<Machine> {
    (0..n).map(|at| Machine::default().round([send((at + 1) % n, "tick"), receive((at + n - 1) % n, "tick")])).collect()
}

/// Two peers each write n bits before they read the other's. The least k is 2n.
fn burst(n: usize) -> Vec<Machine> {
    let state = |step: usize| if step.is_multiple_of(2 * n) { TOP.to_owned() } else { format!("step{step}") };
    let peer = |other: usize| {
        (0..2 * n).fold(Machine::default(), |peer, step| {
            let act = if step < n { send } else { receive };
            peer.any(&state(step), [act(other, "a"), act(other, "b")], &state(step + 1))
        })
    };
    vec![peer(1), peer(0)]
}

/// n diners share n forks, and each asks for the lower-numbered one first.
fn philosophers(n: usize) -> Vec<Machine> {
    let diner = |seat: usize| {
        let forks = if seat + 1 < n { [n + seat, n + seat + 1] } else { [n, n + seat] };
        let take = forks.into_iter().flat_map(|fork| [send(fork, "want"), receive(fork, "grant")]);
        Machine::default().round(take.chain(forks.map(|fork| send(fork, "drop"))))
    };
    let lend =
        |fork: Machine, diner| fork.round([receive(diner, "want"), send(diner, "grant"), receive(diner, "drop")]);
    (0..n)
        .map(diner)
        .chain((0..n).map(|seat| [seat, (seat + n - 1) % n].into_iter().fold(Machine::default(), lend)))
        .collect()
}

/// Jobs go down a binary tree of n nodes, and results come back up in any order.
fn tree(n: usize) -> Vec<Machine> {
    let node = |at: usize| {
        let (parent, children) = (at.checked_sub(1).map(|above| above / 2), 2 * at + 1..n.min(2 * at + 3));
        let state =
            |got: usize| if got == children.len() && parent.is_none() { TOP.to_owned() } else { format!("got{got}") };
        let down = parent
            .map(|parent| receive(parent, "job"))
            .into_iter()
            .chain(children.clone().map(|child| send(child, "job")));
        let gather = |node: Machine, got| {
            node.any(&state(got), children.clone().map(|child| receive(child, "done")), &state(got + 1))
        };
        let node = (0..children.len()).fold(Machine::default().path(TOP, down, &state(0)), gather);
        node.path(&state(children.len()), parent.map(|parent| send(parent, "done")), TOP)
    };
    (0..n).map(node).collect()
}

/// A server and n clients that all report to a logger, and never wait for it.
fn logging(n: usize) -> Vec<Machine> {
    let logger = n + 1;
    let serve =
        |server: Machine, client| server.round([receive(client, "ask"), send(logger, "log"), send(client, "ok")]);
    let client = |_| Machine::default().round([send(0, "ask"), receive(0, "ok"), send(logger, "log")]);
    let sink = Machine::default().any(TOP, (0..=n).map(|source| receive(source, "log")), TOP);
    once((1..=n).fold(Machine::default(), serve)).chain((1..=n).map(client)).chain([sink]).collect()
}

/// A publisher sends each of two kinds of event to n subscribers, and collects their receipts in turn.
fn fan_out(n: usize) -> Vec<Machine> {
    let publish =
        |publisher: Machine, event| publisher.path(TOP, (1..=n).map(|subscriber| send(subscriber, event)), "sent");
    let publisher = ["put", "delete"].into_iter().fold(Machine::default(), publish).path(
        "sent",
        (1..=n).map(|from| receive(from, "seen")),
        TOP,
    );
    let subscriber = |_| {
        Machine::default().any(TOP, [receive(0, "put"), receive(0, "delete")], "told").path(
            "told",
            [send(0, "seen")],
            TOP,
        )
    };
    once(publisher).chain((1..=n).map(subscriber)).collect()
}

/// A dispatcher hands tasks to any of n workers without waiting, and they all answer one collector.
fn workers(n: usize) -> Vec<Machine> {
    let dispatcher = Machine::default().any(TOP, (1..=n).map(|worker| send(worker, "task")), TOP);
    let worker = |_| Machine::default().round([receive(0, "task"), send(n + 1, "result")]);
    let collector = Machine::default().any(TOP, (1..=n).map(|worker| receive(worker, "result")), TOP);
    once(dispatcher).chain((1..=n).map(worker)).chain([collector]).collect()
}

/// A sender may be n messages ahead of the credits that its receiver returns.
fn credit(n: usize) -> Vec<Machine> {
    let state = |spent: usize| if spent == 0 { TOP.to_owned() } else { format!("spent{spent}") };
    let sender = (0..n).fold(Machine::default(), |sender, spent| {
        let (less, more) = (state(spent), state(spent + 1));
        sender.any(&less, [send(1, "a"), send(1, "b")], &more).path(&more, [receive(1, "credit")], &less)
    });
    vec![
        sender,
        Machine::default().round([receive(0, "a"), send(0, "credit")]).round([receive(0, "b"), send(0, "credit")]),
    ]
}

/// A pipeline of n processes with three credits on each link, which a stage takes whenever they come.
fn relay(n: usize) -> Vec<Machine> {
    const CREDITS: usize = 3;
    let state = |phase: &str, spent: usize| {
        if (phase, spent) == ("idle", 0) { TOP.to_owned() } else { format!("{phase}{spent}") }
    };
    let stage = |at: usize| {
        (0..=CREDITS).fold(Machine::default(), |mut stage, spent| {
            let (idle, holding) = (state("idle", spent), state(if at == 0 { "idle" } else { "holding" }, spent));
            stage = stage.path(&idle, (at > 0).then(|| receive(at - 1, "item")), &holding);
            if spent < CREDITS {
                stage = stage.path(
                    &holding,
                    once(send(at + 1, "item")).chain((at > 0).then(|| send(at - 1, "credit"))),
                    &state("idle", spent + 1),
                );
            }
            let phases = ["idle", "holding"].into_iter().take(if spent == 0 { 0 } else { 1 + usize::from(at > 0) });
            phases.fold(stage, |stage, phase| {
                stage.path(&state(phase, spent), [receive(at + 1, "credit")], &state(phase, spent - 1))
            })
        })
    };
    (0..n - 1).map(stage).chain([Machine::default().round([receive(n - 2, "item"), send(n - 2, "credit")])]).collect()
}

/// A token goes round n processes, and each tells a logger, which writes every entry to a disk.
fn audit(n: usize) -> Vec<Machine> {
    let holder = |at: usize| {
        let mut turn = [receive((at + n - 1) % n, "token"), send(n, "log"), send((at + 1) % n, "token")];
        turn.rotate_left(usize::from(at == 0));
        Machine::default().round(turn)
    };
    let logger = Machine::default().any(TOP, (0..n).map(|from| receive(from, "log")), "writing").path(
        "writing",
        [send(n + 1, "entry")],
        TOP,
    );
    (0..n).map(holder).chain([logger, Machine::default().round([receive(n, "entry")])]).collect()
}

/// n cells in a ring each send their edge to both neighbours, then read the left one's and the right one's.
fn neighbours(n: usize) -> Vec<Machine> {
    let cell = |at: usize| {
        let sides = [(at + n - 1) % n, (at + 1) % n];
        Machine::default()
            .round(sides.map(|side| send(side, "edge")).into_iter().chain(sides.map(|side| receive(side, "edge"))))
    };
    (0..n).map(cell).collect()
}

/// As `neighbours`, but each cell reads the two in either order.
fn gossip(n: usize) -> Vec<Machine> {
    let cell = |at: usize| {
        let [left, right] = [(at + n - 1) % n, (at + 1) % n];
        let cell = Machine::default().path(TOP, [left, right].map(|side| send(side, "edge")), "sent");
        [[left, right], [right, left]]
            .into_iter()
            .fold(cell, |cell, sides| cell.path("sent", sides.map(|side| receive(side, "edge")), TOP))
    };
    (0..n).map(cell).collect()
}
