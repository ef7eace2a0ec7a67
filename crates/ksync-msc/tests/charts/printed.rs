//! The paper's rules exactly as printed, each with the smallest counterexample found, or with the evidence that it is
//! right.

use std::collections::BTreeSet;

use ksync_msc::Semantics::{Mailbox, P2p};
use ksync_msc::paper::{
    Badness, Edge, ExtendedGraph, Feasibility, KExchange, PI, Processes, Sets, Summary, Vertex, post, pre,
};
use ksync_msc::{Chart, Dependency, Kind, MessageId, Name};

use crate::paper::{defined_sets, deviate, each_deviation, exchange, sets};
use crate::support::chart;

fn ends(chart: &Chart, v: MessageId) -> (Name, Name, bool) {
    let message = chart.message(v);
    (chart.name(message.sender).clone(), chart.name(message.receiver).clone(), message.receive.is_some())
}

#[test]
fn definition_4_must_compare_sends_in_the_linearisation() {
    // No two sends into one mailbox are causally ordered, so as printed there is nothing to check.
    let crown = chart("p: r!1 s!2 | q: s!3 r!4 | r: q?4 p?1 | s: p?2 q?3");
    let into_one_mailbox =
        |(v, w): &(MessageId, MessageId)| v != w && crown.message(*v).receiver == crown.message(*w).receiver;
    let pairs: Vec<_> =
        crown.messages().flat_map(|v| crown.messages().map(move |w| (v, w))).filter(into_one_mailbox).collect();
    let causal_order = ExtendedGraph::new(&crown, P2p);
    assert_eq!(pairs.len(), 4);
    assert!(
        pairs
            .iter()
            .all(|&(v, w)| !causal_order.successors(&Vertex::Message(v), Dependency::SS).contains(&Vertex::Message(w)))
    );
    assert!(crown.causal_delivery(Mailbox).is_err());
}

/// Equations 1 to 3, for one summary node.
fn printed_edges(sets: &Sets, owner: &str, chart: &Chart) -> Vec<Edge> {
    let edges = |v| {
        let (from, to, is_matched) = ends(chart, v);
        let conditions = [
            (sets.senders.contains(&from), Dependency::SS),
            (sets.senders.contains(&to) && is_matched, Dependency::SR),
            ((sets.receivers.contains(&from) || sets.receivers.contains(&to)) && is_matched, Dependency::SS),
            (sets.receivers.contains(&to) && !is_matched, Dependency::SS),
        ];
        conditions
            .into_iter()
            .filter(|edge| edge.0)
            .map(move |edge| (Vertex::Summary(owner.into()), edge.1, Vertex::Message(v)))
    };
    chart.messages().flat_map(edges).collect()
}

#[test]
fn equation_2_misses_an_unmatched_send_after_a_receive() {
    let (before, last) = (Summary::new(Mailbox).after(&exchange("p: r!1 q!2 | q: p?2")), exchange("q: p!3"));
    assert!(printed_edges(&before.of("r"), "r", last.chart()).is_empty());
    assert_eq!(defined_sets(&chart("p: r!1 q!2 | q: p?2 p!3"), "r"), sets("p q", "q"));
    assert_eq!(before.after(&last).of("r"), sets("p q", "q"));
}

/// C′_R(p) by the update rule, with one of its two misprints left in.
fn printed_receivers(before: &Summary, exchange: &KExchange, p: &str, captures_p: bool) -> Processes {
    let (chart, mut receivers) = (exchange.chart(), before.of(p).receivers);
    let graph = ExtendedGraph::with_edges(chart, Mailbox, before.edges(exchange));
    let unmatched = chart.messages().filter(|&v| &*ends(chart, v).1 == p && !ends(chart, v).2);
    for later in unmatched
        .map(Vertex::Message)
        .chain([Vertex::Summary(p.into())])
        .flat_map(|v| graph.successors(&v, Dependency::SS))
    {
        match later {
            Vertex::Summary(q) => {
                receivers.extend(before.of(&q).receivers.into_iter().filter(|r| !captures_p || &**r == p))
            }
            // The other misprint asks the unmatched source to have a receive, which it never has.
            Vertex::Message(v) => receivers.extend(Some(ends(chart, v).1).filter(|_| captures_p && ends(chart, v).2)),
        }
    }
    receivers
}

#[test]
fn the_update_asks_the_wrong_vertex_for_a_receive() {
    let (before, last) = (Summary::new(Mailbox).after(&exchange("p: q!1")), exchange("p: q!2 | q: p?2"));
    assert!(!printed_receivers(&before, &last, "q", false).contains("q"));
    assert!(!before.after(&last).is_causal() && chart("p: q!1 q!2 | q: p?2").causal_delivery(Mailbox).is_err());
}

#[test]
fn the_update_binds_p_twice() {
    let (before, last) =
        (Summary::new(Mailbox).after(&exchange("a: q!1 b!2 | b: a?2")), exchange("c: p!3 q!4 | q: c?4"));
    assert_eq!(printed_receivers(&before, &last, "p", true), sets("", "q").receivers);
    let whole = "a: q!1 b!2 | c: p!3 q!4 | q: c?4 | b: a?2";
    assert_eq!(
        (defined_sets(&chart(whole), "p"), before.after(&last).of("p")),
        (sets("a c", "b q"), sets("a c", "b q"))
    );
}

#[test]
fn deviate_gives_a_chart_and_not_always_an_execution() {
    // In the paper's order, 2 enters the mailbox before the message from π.
    let deviated = deviate("p: q!1 q!2 | q: p?1", "1");
    let order = deviated.chart().causal_delivery(Mailbox).unwrap();
    assert!(order.into_iter().ne(deviated.chart().events()) && deviated.is_feasible(Mailbox));
}

#[test]
fn p2p_feasibility_forgets_an_earlier_unmatched_message() {
    // As printed, only a matched message from p to q after the deviated one is ruled out, and there is none.
    let deviated = deviate("p: q!1 q!2 | q: p?2", "2");
    let chart = deviated.chart();
    assert!(
        chart.is_k_synchronous(1, P2p) && !chart.messages().any(|v| ends(chart, v) == ("p".into(), "q".into(), true))
    );
    assert!(
        deviated.original().unwrap().causal_delivery(P2p).is_err()
            && !Feasibility::accepts(&deviated.word().unwrap(), P2p)
    );
}

#[test]
fn lemma_5_must_leave_out_the_rs_edge_of_pi() {
    let deviated = deviate("p: q!1 | q: p?1", "1");
    let graph = deviated.chart().conflict_graph();
    assert!(graph.raw_edges().iter().any(|edge| (graph[edge.source()], edge.weight, graph[edge.target()])
        == (deviated.start(), Dependency::RS, deviated.stop())));
    assert!(!deviated.is_bad(1) && deviated.original().unwrap().is_k_synchronous(1, Mailbox));
}

#[derive(Clone, Copy, PartialEq)]
enum Printed {
    /// P′ and Q hold only processes of the exchange.
    ForgetsIdle,
    /// The word ends before v_stop.
    StopsEarly,
    MailboxFlag,
    P2pFlag,
}

fn procs(chart: &Chart, messages: &BTreeSet<MessageId>) -> Processes {
    messages
        .iter()
        .map(|&v| ends(chart, v))
        .flat_map(|(from, to, is_matched)| [Some(from), is_matched.then_some(to)])
        .flatten()
        .collect()
}

/// Lemma 6 with one part as printed. Q is computed backwards, which is the only guess that can be accepted.
fn printed_is_bad(word: &[KExchange], k: usize, printed: Printed) -> bool {
    let word = &word[..word.len() - usize::from(printed == Printed::StopsEarly)];
    let keep = |old: &Processes, new: Processes| if printed == Printed::ForgetsIdle { new } else { old | &new };
    let mut q: Vec<Processes> = vec![[PI.into()].into()];
    word.iter().rev().for_each(|e| q.insert(0, keep(&q[0], procs(e.chart(), &pre(e.chart(), &q[0])))));
    let (mut p, mut count, mut saw_rs, mut last_is_receive): (Processes, _, _, Processes) =
        ([PI.into()].into(), 0, false, [].into());
    for (e, q) in word.iter().map(KExchange::chart).zip(q.windows(2)) {
        let component = &post(e, &p) & &pre(e, &q[1]);
        let counted: Vec<_> =
            e.messages().filter(|v| printed == Printed::P2pFlag || component.contains(v)).map(|v| ends(e, v)).collect();
        saw_rs |= counted.iter().any(|(from, ..)| {
            &**from != PI && last_is_receive.contains(from) && p.contains(from) && q[0].contains(from)
        });
        last_is_receive
            .retain(|process| e.actions().all(|action| action.kind != Kind::Send || action.process != *process));
        last_is_receive.extend(counted.into_iter().filter(|ends| ends.2).map(|ends| ends.1));
        (count, p) = (count + component.len(), keep(&p, procs(e, &post(e, &p))));
    }
    saw_rs || count >= k + 2
}

#[test]
fn lemma_6_must_remember_idle_processes_and_read_the_last_exchange() {
    let crossing = deviate("p: q!1 q?2 | q: p!2 p?1", "1").word().unwrap();
    assert!(Badness::accepts(&crossing, 1) && !printed_is_bad(&crossing, 1, Printed::StopsEarly));
    // r is idle while 2 is exchanged.
    let word = deviate("r: q!1 p?3 | p: s!2 r!3 q!4 | s: p?2 | q: p?4 r?1", "1").word().unwrap();
    let word: Vec<_> = ["(q,1)", "2", "3", "4", "(r,1)"]
        .iter()
        .map(|label| word.iter().find(|e| e.to_string().ends_with(label)).unwrap().clone())
        .collect();
    assert!(Badness::accepts(&word, 1) && !printed_is_bad(&word, 1, Printed::ForgetsIdle));
}

#[test]
fn both_versions_of_the_rs_flag_are_right() {
    let mut with_rs_edge = 0;
    each_deviation(3000, |deviated, lines, word, _| {
        let expected = ksync_oracle::chart::least_k(lines).is_none();
        assert_eq!(
            [Printed::MailboxFlag, Printed::P2pFlag].map(|printed| printed_is_bad(word, 100, printed)),
            [expected; 2],
            "{deviated:?}"
        );
        with_rs_edge += usize::from(expected);
    });
    assert!(with_rs_edge > 20, "{with_rs_edge}");
}
