//! Theorems 1 and 2 against Definitions 4 and 6, on random charts.

use std::collections::{HashMap, HashSet, VecDeque};

use ksync_msc::petgraph::algo::has_path_connecting;
use ksync_msc::petgraph::graph::NodeIndex;
use ksync_msc::{Chart, EventId, Kind, Obstacle, Semantics};
use ksync_oracle::{chart as oracle, generate, seeded};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::from_lines;

fn runs_on_queues(chart: &Chart, order: &[EventId], semantics: Semantics) -> bool {
    let mut queues: HashMap<_, VecDeque<_>> = HashMap::new();
    order.iter().map(|&event| chart.event(event)).all(|event| {
        let message = chart.message(event.message);
        let queue = queues.entry(semantics.queue(message.sender, message.receiver)).or_default();
        if event.kind == Kind::Send {
            queue.push_back(event.message);
        }
        event.kind == Kind::Send || queue.pop_front() == Some(event.message)
    })
}

fn is_linearisation(chart: &Chart, order: &[EventId]) -> bool {
    Chart::from_actions(order.iter().map(|&event| chart.action(event))).as_ref() == Ok(chart)
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn theorem_2_decides_causal_delivery(lines in generate::charts()) {
        let chart = from_lines(&lines);
        for semantics in [Semantics::Mailbox, Semantics::P2p] {
            let delivery = chart.causal_delivery(semantics);
            prop_assert_eq!(delivery.is_ok(), oracle::causal_delivery(&lines, semantics == Semantics::Mailbox));
            match delivery {
                Ok(order) => prop_assert!(is_linearisation(&chart, &order) && runs_on_queues(&chart, &order, semantics)),
                Err(violation) => prop_assert!(violation.messages().len() >= 2),
            }
        }
    }

    #[test]
    fn theorem_1_gives_the_least_k(lines in generate::charts()) {
        let chart = from_lines(&lines);
        let expected = oracle::least_k(&lines).filter(|_| oracle::causal_delivery(&lines, false));
        prop_assert_eq!(chart.least_k(Semantics::P2p).ok(), expected);
        if let Some(k) = expected {
            let order: Vec<_> = chart.split(k, Semantics::P2p).unwrap().into_iter().flat_map(|round| round.events).collect();
            prop_assert!(is_linearisation(&chart, &order));
            prop_assert!(!chart.is_k_synchronous(k - 1, Semantics::P2p));
        }
    }

    #[test]
    fn the_sparse_graph_has_the_paths_of_the_full_one(lines in generate::charts()) {
        let chart = from_lines(&lines);
        let (full, sparse) = (chart.conflict_graph(), chart.sparse_conflict_graph());
        for (from, to) in full.node_indices().flat_map(|from| full.node_indices().map(move |to| (from, to))) {
            prop_assert_eq!(has_path_connecting(&full, from, to, None), has_path_connecting(&sparse, from, to, None));
        }
        if let Some(cycle) = chart.rs_cycle() {
            let nodes = cycle.messages.iter().map(|message| NodeIndex::new(message.index()));
            prop_assert!(nodes.clone().zip(nodes.cycle().skip(1)).all(|(from, to)| full.contains_edge(from, to)));
        }
    }

    #[test]
    fn linearisations_are_distinct_and_include_every_execution(lines in generate::charts()) {
        let chart = from_lines(&lines);
        if chart.events().len() <= 8 {
            let all: Vec<_> = chart.linearisations().collect();
            prop_assert!(all.iter().all(|order| is_linearisation(&chart, order)));
            prop_assert_eq!(all.iter().collect::<HashSet<_>>().len(), all.len());
            let executable = all.iter().any(|order| runs_on_queues(&chart, order, Semantics::Mailbox));
            prop_assert_eq!(executable, oracle::causal_delivery(&lines, true));
        }
    }
}

#[test]
fn random_charts_reach_every_outcome() {
    let mut runner = TestRunner::new(seeded(1));
    let outcomes: HashSet<_> = (0..3000)
        .map(|_| {
            match from_lines(&generate::charts().new_tree(&mut runner).unwrap().current()).least_k(Semantics::Mailbox) {
                Ok(k) => k.to_string(),
                Err(Obstacle::RsCycle(_)) => "no k".to_string(),
                Err(_) => "not causal".to_string(),
            }
        })
        .collect();
    for outcome in ["1", "2", "3", "4", "5", "6", "no k", "not causal"] {
        assert!(outcomes.contains(outcome), "{outcome} never came up");
    }
}
