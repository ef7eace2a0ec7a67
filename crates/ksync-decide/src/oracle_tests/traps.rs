//! Systems with mailboxes that catch one mistake in one engine, and that are too rare for the generators to make.

use ksync_oracle::model::Act::{self, Receive, Send, Tau};
use ksync_oracle::model::{Machine, Model};

use super::alone::{Score, Trial};
use super::question::{Case, Question};
use crate::engines::facts::SyncQuestion;
use crate::soundness::reduction::Switches;

/// Panics if the engine disagrees with the oracle.
fn score(engine: &str, question: Question, machines: &[&[(usize, Act, usize)]]) -> Score {
    let machines = machines.iter().map(|edges| Machine { edges: edges.to_vec(), accepting: vec![0] }).collect();
    let mut case = Case::new(&Model { machines, mailbox: true, ..Model::default() }, 1000);
    assert!(!case.agrees(&question, false), "the oracle finds a violation");
    let (sync, switches) = (SyncQuestion::NotAsked, Switches::ALL_ON);
    Trial { engine, questions: &[question], sync, switches, has_short_turns: false, max_states: 1000 }.run(&mut case, 0)
}

/// The race shows only in a state that the ignoring proviso forces, and leads to no new state there.
#[test]
fn a_race_behind_a_busy_loop_is_judged() {
    let looping = [(0, Send(1, 0), 1), (1, Send(2, 0), 2), (2, Tau, 2)];
    let rival = [(0, Send(0, 0), 1), (1, Send(1, 0), 2)];
    let score = score("atomic steps, with races", Question::Unspecified, &[&looping, &[(0, Receive(0, 0), 1)], &rival]);
    assert!(matches!(score, Score { has_run: true, proofs: 0, .. }));
}

/// Once the message of process 2 is at the head, nothing is read again. But it need never get there.
#[test]
fn a_mailbox_whose_order_is_left_open_may_hide_a_victim() {
    let server = [(0, Receive(1, 0), 1), (1, Send(1, 0), 0), (0, Tau, 0)];
    let client = [(0, Send(0, 0), 1), (1, Receive(0, 0), 0)];
    let score = score("real queues, for victims", Question::Undeliverable, &[&server, &client, &[(0, Send(0, 1), 1)]]);
    assert!(matches!(score, Score { has_run: true, proofs: 0, .. }));
}

/// The deadlock needs process 2 to be first in mailbox 1 and last in mailbox 0, so its two sends must keep their order.
#[test]
fn the_heads_of_two_mailboxes_keep_the_order_of_their_sends() {
    let first = [(0, Receive(3, 0), 1), (1, Receive(4, 1), 2), (0, Receive(2, 0), 3), (3, Tau, 3)];
    let second = [(0, Receive(3, 0), 1), (1, Tau, 1)];
    let early = [(0, Send(1, 0), 1), (1, Send(0, 0), 2), (2, Send(4, 0), 3)];
    let late = [(0, Send(1, 0), 1), (1, Send(0, 0), 2)];
    let score = score("exchanges", Question::Deadlock, &[&first, &second, &early, &late, &[(0, Receive(2, 0), 1)]]);
    assert!(matches!(score, Score { proofs: 0, violations: 1, .. }));
}
