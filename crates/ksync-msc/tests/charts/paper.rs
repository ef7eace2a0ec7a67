//! The paper's constructions: its worked values, and each against its definition.

use ksync_msc::Semantics::{self, Mailbox, P2p};
use ksync_msc::paper::{
    Badness, Deviated, ExtendedGraph, Feasibility, KExchange, PI, Processes, Sets, Summary, Vertex,
    is_borderline_violation, post, pre,
};
use ksync_msc::{Chart, Dependency, MessageId};
use ksync_oracle::{chart as oracle, generate, seeded};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::{chart, from_lines, labels};

pub fn exchange(text: &str) -> KExchange {
    KExchange::new(chart(text).actions()).unwrap()
}

pub fn sets(senders: &str, receivers: &str) -> Sets {
    let [senders, receivers] = [senders, receivers].map(|names| names.split_whitespace().map(Into::into).collect());
    Sets { senders, receivers }
}

fn message(chart: &Chart, label: &str) -> MessageId {
    chart.messages().find(|&v| &*chart.message(v).label == label).unwrap()
}

pub fn deviate(text: &str, label: &str) -> Deviated {
    let original = chart(text);
    Deviated::new(&original, message(&original, label)).unwrap()
}

/// B(p) as it is defined, on the graph of the whole chart.
pub fn defined_sets(chart: &Chart, process: &str) -> Sets {
    let (graph, mut sets) = (ExtendedGraph::new(chart, Mailbox), Sets::default());
    for v in chart
        .messages()
        .filter(|&v| chart.message(v).receive.is_none() && &**chart.name(chart.message(v).receiver) == process)
    {
        for later in graph.successors(&Vertex::Message(v), Dependency::SS).into_iter().chain([Vertex::Message(v)]) {
            let Vertex::Message(later) = later else { unreachable!() };
            let later = chart.message(later);
            sets.senders.insert(chart.name(later.sender).clone());
            sets.receivers.extend(later.receive.map(|_| chart.name(later.receiver).clone()));
        }
    }
    sets
}

/// Joins neighbouring exchanges where the result is still one, as `joins` says.
fn coarsen(word: Vec<KExchange>, joins: u32) -> Vec<KExchange> {
    let mut coarse: Vec<KExchange> = Vec::new();
    for (at, next) in word.into_iter().enumerate() {
        let has_pi = next.chart().actions().any(|action| &**action.sender() == PI);
        let joined = coarse
            .last()
            .filter(|_| joins >> at & 1 == 1 && !has_pi)
            .and_then(|last| KExchange::new(last.chart().actions().chain(next.chart().actions())));
        coarse.truncate(coarse.len() - usize::from(joined.is_some()));
        coarse.push(joined.unwrap_or(next));
    }
    coarse
}

/// Calls `visit` with each deviation of random charts that is a word, the lines of the original, and the least k of the
/// word.
pub fn each_deviation(cases: usize, mut visit: impl FnMut(&Deviated, &oracle::Lines, &[KExchange], usize)) {
    let mut runner = TestRunner::new(seeded(0));
    for _ in 0..cases {
        let (lines, joins) = (generate::charts(), any::<u32>()).new_tree(&mut runner).unwrap().current();
        let original = from_lines(&lines);
        for deviated in original.messages().filter_map(|v| Deviated::new(&original, v)) {
            assert_eq!(deviated.original().as_ref(), Some(&original));
            let Some(word) = deviated.word() else { continue };
            let k = word.iter().map(KExchange::size).max().unwrap();
            visit(&deviated, &lines, &coarsen(word, joins), k);
        }
    }
}

#[test]
fn an_invalid_execution() {
    let first = Summary::new(Mailbox).after(&exchange("q: r!1 s!2 | s: q?2"));
    assert_eq!((first.of("r"), first.is_causal()), (sets("q", "s"), true));
    let second = first.after(&exchange("p: s!3 r!4 | s: p?3 | r: p?4"));
    assert_eq!((second.of("r"), second.is_causal(), second.iter().count()), (sets("p q", "r s"), false, 1));

    let whole = chart("p: s!3 r!4 | q: r!1 s!2 | r: p?4 | s: q?2 p?3");
    let first = Vertex::Message(message(&whole, "1"));
    assert!(ExtendedGraph::new(&whole, Mailbox).successors(&first, Dependency::SS).contains(&first));
    assert!(ExtendedGraph::new(&whole, P2p).satisfies_causal_delivery());
}

#[test]
fn a_deviated_message() {
    let (original, deviated) = (chart("p: q!1 q?2 | q: p!2 p?1"), deviate("p: q!1 q?2 | q: p!2 p?1", "1"));
    assert!(is_borderline_violation(&original, message(&original, "1"), 1, Mailbox));
    assert!(!is_borderline_violation(&original, message(&original, "1"), 2, Mailbox));
    assert_eq!(deviated.chart(), &chart("p: π!(q,1) q?2 | q: p!2 π?(p,1) | π: p?(q,1) q!(p,1)"));
    let word = deviated.word().unwrap();
    assert!(word.iter().all(|exchange| exchange.size() == 1) && Feasibility::accepts(&word, Mailbox));
    assert_eq!([1, 2].map(|k| (Badness::accepts(&word, k), deviated.is_bad(k))), [(true, true), (false, false)]);
}

#[test]
fn a_non_feasible_execution() {
    let deviated = deviate("p: q!1 q!2 | q: p?2 p?1", "1");
    for semantics in [Mailbox, P2p] {
        assert!(deviated.chart().is_k_synchronous(1, semantics));
        assert!(!deviated.is_feasible(semantics) && !Feasibility::accepts(&deviated.word().unwrap(), semantics));
    }
}

#[test]
fn reachable_and_co_reachable_processes() {
    let deviated = deviate("p: s!1 q?4 | q: r?3 p!4 | r: s!0 s?2 q!3 | s: p?1 r!2 r?0", "0");
    let (chart, pi): (_, Processes) = (deviated.chart(), [PI.into()].into());
    let show =
        |messages: std::collections::BTreeSet<MessageId>| labels(chart, &messages.into_iter().collect::<Vec<_>>());
    assert_eq!(show(post(chart, &pi)), "(r,0) (s,0) 2 3 4");
    assert_eq!(show(pre(chart, &pi)), "(r,0) (s,0) 1 2");
    assert_eq!(show(deviated.component()), "(r,0) (s,0) 2");
}

#[test]
fn the_three_problem_executions_of_the_appendix() {
    let not_feasible = deviate("p: s!3 r!4 | q: r!1 s!2 | r: p?4 q?1 | s: q?2 p?3", "1").word().unwrap();
    assert!(!Feasibility::accepts(&not_feasible, Mailbox) && Feasibility::accepts(&not_feasible, P2p));
    let no_rs_edge = deviate("p: r!1 q!2 | q: p?2 r?3 | r: q!3 p?1", "1").word().unwrap();
    let rs_edge = deviate("p: r!1 q!2 | q: p?2 p!3 r?4 | r: q!4 p?1", "1").word().unwrap();
    assert!(Feasibility::accepts(&no_rs_edge, Mailbox) && Feasibility::accepts(&rs_edge, Mailbox));
    assert_eq!([2, 3].map(|k| Badness::accepts(&no_rs_edge, k)), [true, false]);
    assert!(Badness::accepts(&rs_edge, 100));
}

#[test]
fn any_name_can_be_deviated_except_pi() {
    assert_eq!(
        deviate("a,%2C: (b),!x,y | (b),: a,%2C?x,y", "x,y").original(),
        Some(chart("a,%2C: (b),!x,y | (b),: a,%2C?x,y"))
    );
    assert_eq!(Deviated::new(&chart("π: q!m | q: π?m"), MessageId::new(0)), None);
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn theorem_2_and_lemma_1_agree_with_the_definitions(lines in generate::charts(), is_mailbox: bool, joins: u32) {
        let (chart, semantics) = (from_lines(&lines), if is_mailbox { Mailbox } else { P2p });
        let is_causal = oracle::causal_delivery(&lines, is_mailbox);
        prop_assert_eq!(ExtendedGraph::new(&chart, semantics).satisfies_causal_delivery(), is_causal);
        let word = KExchange::split(&chart);
        prop_assert_eq!(word.as_ref().map(|word| word.iter().map(KExchange::size).fold(1, usize::max)), oracle::least_k(&lines));
        if let Some(word) = word {
            let summary = coarsen(word, joins).iter().fold(Summary::new(semantics), |summary, exchange| summary.after(exchange));
            prop_assert_eq!(summary.is_causal(), is_causal);
            for name in chart.processes().map(|process| chart.name(process)).filter(|_| is_mailbox && is_causal) {
                prop_assert_eq!(summary.of(name), defined_sets(&chart, name));
            }
        }
    }
}

#[test]
fn lemmas_3_to_6_agree_with_the_definitions() {
    let mut kinds = std::collections::BTreeSet::new();
    each_deviation(3000, |deviated, lines, word, least| {
        for semantics in [Mailbox, Semantics::P2p] {
            let is_feasible = oracle::causal_delivery(lines, semantics == Mailbox);
            assert_eq!(
                (Feasibility::accepts(word, semantics), deviated.is_feasible(semantics)),
                (is_feasible, is_feasible),
                "{semantics} {lines:?}"
            );
            kinds.insert((semantics == Mailbox, is_feasible, None));
        }
        for k in least..least + 2 {
            let is_bad = oracle::least_k(lines).is_none_or(|needed| needed > k);
            assert_eq!((Badness::accepts(word, k), deviated.is_bad(k)), (is_bad, is_bad), "{k} {lines:?}");
            kinds.insert((is_bad, is_bad, Some(oracle::least_k(lines).is_some())));
        }
    });
    assert_eq!(kinds.len(), 4 + 3, "{kinds:?}");
}
