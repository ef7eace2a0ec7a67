use std::collections::HashSet;

use ksync_msc::{Action, Chart, ChartError, Semantics};

use crate::support::{chart, try_chart};

#[test]
fn a_receive_without_a_send_is_named() {
    let error = try_chart("p: q!a | q: p?a p?b").unwrap_err();
    assert_eq!(error.to_string(), "event 3: q receives b from p, but no such message has been sent");
}

#[test]
fn a_sequence_must_send_first() {
    let (send, receive) = (Action::send("p", "q", "m"), Action::receive("q", "p", "m"));
    assert_eq!(
        Chart::from_actions([receive.clone(), send]),
        Err(ChartError::NeverSent { position: 0, action: receive })
    );
}

#[test]
fn a_cycle_names_a_receive_on_it() {
    let error = try_chart("p: q!x q?a q!b | q: p?b p!a").unwrap_err();
    assert_eq!(error, ChartError::Cycle { position: 1, action: Action::receive("p", "q", "a") });
}

#[test]
fn equality_is_isomorphism() {
    let charts = ["p: q!a q?b | q: p!b p?a", "idle: | q: p!b p?a | p: q!a q?b", "p: q!a q?b | q: p?a p!b"].map(chart);
    assert_eq!(charts[0], charts[1]);
    assert_ne!(charts[0], charts[2]);
    assert_eq!(HashSet::from(charts).len(), 2);
}

#[test]
fn linearisations_are_counted() {
    assert_eq!(chart("p:").linearisations().collect::<Vec<_>>(), [vec![]]);
    assert_eq!(chart("p: q!a | q: p?a | r: s!b | s: r?b").linearisations().count(), 6);
    assert_eq!(chart("p: q!a q?b | q: p!b p?a").linearisations().count(), 4);
    assert_eq!(chart("p: p!a p?a").linearisations().count(), 1);
}

#[test]
fn only_the_empty_chart_is_0_synchronous() {
    assert!(Chart::default().is_k_synchronous(0, Semantics::Mailbox));
    assert_eq!(Chart::default().least_k(Semantics::Mailbox), Ok(1));
    assert!(!chart("p: q!a").is_k_synchronous(0, Semantics::Mailbox));
}

#[test]
fn a_huge_component_does_not_overflow_the_stack() {
    let half = |action: Action| std::iter::repeat_n(action, 50_000);
    let line = |me, peer| half(Action::send(me, peer, "m")).chain(half(Action::receive(me, peer, "m")));
    let chart = Chart::builder().actions(line("p", "q")).actions(line("q", "p")).build().unwrap();
    assert_eq!(chart.least_k(Semantics::Mailbox), Ok(100_000));
}
