//! Every chart drawn in the paper, with the paper's verdict.

use ksync_msc::Semantics::{Mailbox, P2p};
use ksync_msc::{Chart, ChartError, Obstacle};

use crate::support::{chart, labels, try_chart};

fn violators(text: &str) -> String {
    let chart = chart(text);
    labels(&chart, &chart.causal_delivery(Mailbox).unwrap_err().messages())
}

fn edges(chart: &Chart) -> Vec<String> {
    let graph = chart.conflict_graph();
    let label = |node| &chart.message(graph[node]).label;
    let mut edges: Vec<_> = graph
        .raw_edges()
        .iter()
        .map(|edge| format!("{} {} {}", label(edge.source()), edge.weight, label(edge.target())))
        .collect();
    edges.sort();
    edges
}

#[test]
fn figure_1a_a_message_passes_an_unmatched_one() {
    let text = "p: r!1 r!2 | q: | r: p?2";
    assert_eq!(violators(text), "1 2");
    assert!(chart(text).causal_delivery(P2p).is_err());
}

#[test]
fn figure_1b_it_passes_through_a_third_process() {
    let text = "p: r!1 q!2 | q: p?2 r!3 | r: q?3";
    assert_eq!(violators(text), "1 3");
    assert_eq!(chart(text).least_k(P2p), Ok(1));
}

#[test]
fn figure_1c_has_the_conflict_graph_of_1d() {
    let chart = chart("p: q?1 q!2 | q: p!1 r!3 p?2 | r: q?3");
    assert_eq!(edges(&chart), ["1 RS 2", "1 SR 2", "1 SS 3", "3 SR 2"]);
    assert_eq!(chart.least_k(Mailbox), Ok(1));
}

#[test]
fn figure_2a_has_no_k() {
    let chart = chart("p: r!0 q?2 q?3 r?4 | q: p!2 r?1 p!3 | r: q!1 p!4 p?0");
    assert!(chart.causal_delivery(Mailbox).is_ok());
    let Err(Obstacle::RsCycle(cycle)) = chart.least_k(Mailbox) else { panic!("expected an RS cycle") };
    assert_eq!(chart.action(cycle.receive).to_string(), "q receives 1 from r");
    assert_eq!(chart.action(cycle.send).to_string(), "q sends 3 to p");
    assert_eq!(chart.components().len(), 1);
}

#[test]
fn figure_2b_splits_in_an_order_that_is_no_execution() {
    let chart = chart("p: q!1 q?2 | q: p!2 r?3 | r: q!3");
    let split: Vec<_> =
        chart.split(1, Mailbox).unwrap().iter().map(|exchange| labels(&chart, &exchange.messages)).collect();
    assert_eq!(split, ["1", "2", "3"]);
    let execution = chart.causal_delivery(Mailbox).unwrap();
    let sent_at = |label| execution.iter().position(|&event| &*chart.action(event).label == label);
    assert!(sent_at("3") < sent_at("1"));
}

#[test]
fn figure_2c_needs_5_though_no_simple_cycle_is_that_long() {
    let chart = chart("p: q!2 r!4 | q: r!1 p?2 s?3 | r: p?4 s?5 q?1 | s: q!3 r!5");
    assert_eq!(edges(&chart), ["1 SR 2", "1 SR 3", "2 RR 3", "2 SS 4", "3 SS 5", "4 RR 1", "4 RR 5", "5 RR 1"]);
    assert_eq!(chart.least_k(Mailbox), Ok(5));
    assert!(matches!(chart.split(4, Mailbox), Err(Obstacle::TooLarge(messages)) if messages.len() == 5));
}

#[test]
fn an_invalid_execution() {
    assert_eq!(violators("p: s!3 r!4 | q: r!1 s!2 | r: p?4 | s: q?2 p?3"), "1 2 3 4");
}

#[test]
fn a_deviated_message() {
    assert_eq!(chart("p: q!1 q?2 | q: p!2 p?1").least_k(Mailbox), Ok(2));
    assert_eq!(chart("p: q!1 q?2 | q: p!2").least_k(Mailbox), Ok(1));
    assert_eq!(chart("p: π!q1 q?2 | q: p!2 π?1 | π: p?q1 q!1").least_k(Mailbox), Ok(1));
}

#[test]
fn a_non_feasible_execution() {
    assert_eq!(chart("p: π!q1 q!2 | q: p?2 π?1 | π: p?q1 q!1").least_k(Mailbox), Ok(1));
    assert_eq!(violators("p: q!1 q!2 | q: p?2 p?1"), "1 2");
}

#[test]
fn reachable_and_co_reachable_processes() {
    let chart = chart("p: s!1 q?4 | q: r?3 p!4 | r: π!s0 s?2 q!3 | s: p?1 r!2 π?0 | π: r?s0 s!0");
    assert_eq!(chart.least_k(Mailbox), Ok(1));
}

#[test]
fn the_three_problem_executions_of_the_appendix() {
    for deviated in [
        "p: s!3 r!4 | q: π!r1 s!2 | r: p?4 π?1 | s: q?2 p?3 | π: q?r1 r!1",
        "p: π!r1 q!2 | q: p?2 r?3 | r: q!3 π?1 | π: p?r1 r!1",
        "p: π!r1 q!2 | q: p?2 p!3 r?4 | r: q!4 π?1 | π: p?r1 r!1",
    ] {
        assert_eq!(chart(deviated).least_k(Mailbox), Ok(1), "{deviated}");
    }
    assert_eq!(violators("p: s!3 r!4 | q: r!1 s!2 | r: p?4 q?1 | s: q?2 p?3"), "1 2 3 4");
    assert_eq!(chart("p: r!1 q!2 | q: p?2 r?3 | r: q!3 p?1").least_k(Mailbox), Ok(3));
    assert!(chart("p: r!1 q!2 | q: p?2 p!3 r?4 | r: q!4 p?1").rs_cycle().is_some());
}

#[test]
fn the_two_violations_of_the_appendix() {
    let without_linearisation = "p: t?7 q!1 r!2 | q: p?1 r?3 | r: p?2 q!3 s!4 t!5 | s: r?4 t?6 | t: r?5 s!6 p!7";
    assert!(matches!(try_chart(without_linearisation), Err(ChartError::Cycle { .. })));
    assert_eq!(violators("p: q!3 r!4 | q: t?2 p?3 r?5 | r: p?4 q!5 s!6 | s: r?6 t?1 | t: s!1 q!2"), "1 2 3 6");
}
