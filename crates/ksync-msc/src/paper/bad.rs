//! The recogniser of bad executions (Lemma 6). It is the same for both networks.

use std::collections::{BTreeSet, HashSet};

use petgraph::Direction;
use petgraph::graph::NodeIndex;

use super::{KExchange, PI, Processes, actor, sender};
use crate::{Chart, Kind, MessageId};

/// The processes that send or receive these messages.
fn procs(chart: &Chart, messages: impl IntoIterator<Item = MessageId>) -> Processes {
    messages
        .into_iter()
        .flat_map(|v| [Kind::Send, Kind::Receive].map(|kind| actor(chart, v, kind)))
        .flatten()
        .cloned()
        .collect()
}

fn closure(chart: &Chart, processes: &Processes, direction: Direction) -> BTreeSet<MessageId> {
    let graph = chart.conflict_graph();
    let mut unvisited: Vec<MessageId> =
        chart.messages().filter(|&v| !procs(chart, [v]).is_disjoint(processes)).collect();
    let mut reached: BTreeSet<MessageId> = unvisited.iter().copied().collect();
    while let Some(v) = unvisited.pop() {
        unvisited.extend(
            graph
                .neighbors_directed(NodeIndex::new(v.index()), direction)
                .map(|node| graph[node])
                .filter(|&next| reached.insert(next)),
        );
    }
    reached
}

/// Post_e(P): the messages of these processes, and all that they reach in the conflict graph.
pub fn post(chart: &Chart, processes: &Processes) -> BTreeSet<MessageId> {
    closure(chart, processes, Direction::Outgoing)
}

/// Pre_e(Q): the messages of these processes, and all that reach them in the conflict graph.
pub fn pre(chart: &Chart, processes: &Processes) -> BTreeSet<MessageId> {
    closure(chart, processes, Direction::Incoming)
}

fn subsets(processes: &Processes) -> Vec<Processes> {
    processes.iter().fold(vec![Processes::new()], |subsets, p| {
        subsets.iter().flat_map(|subset| [subset.clone(), subset | &[p.clone()].into()]).collect()
    })
}

/// A state of the non-deterministic automaton that accepts a feasible [word](super::Deviated::word) if undoing its
/// deviation gives a chart that is not k-synchronous.
///
/// Corrected: the automaton also reads the last exchange, that of v_stop.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Badness {
    /// P: the processes whose next event is reachable from v_start.
    pub reachable: Processes,
    /// Q: a guess of the processes whose last event reaches v_stop.
    pub co_reachable: Processes,
    /// The vertices of the component so far, up to k + 2.
    pub count: usize,
    /// sawRS: whether the component has an RS edge.
    pub saw_rs: bool,
    /// lastisRec: the processes that have received a message of the component, and not sent since.
    pub last_is_receive: Processes,
}

impl Badness {
    /// The initial states, one for each guess of Q among these processes.
    pub fn initial(processes: &Processes) -> Vec<Self> {
        let pi: Processes = [PI.into()].into();
        let guess = |q: Processes| Self {
            reachable: pi.clone(),
            co_reachable: &q | &pi,
            count: 0,
            saw_rs: false,
            last_is_receive: Processes::new(),
        };
        subsets(&(processes - &pi)).into_iter().map(guess).collect()
    }

    /// Whether the automaton accepts a word.
    pub fn accepts(word: &[KExchange], k: usize) -> bool {
        let processes = word.iter().flat_map(|exchange| procs(exchange.chart(), exchange.chart().messages())).collect();
        let start: HashSet<Self> = Self::initial(&processes).into_iter().collect();
        let ends = word
            .iter()
            .fold(start, |states, exchange| states.iter().flat_map(|state| state.step(exchange, k)).collect());
        ends.iter().any(|end| end.is_accepting(k))
    }

    /// Whether the guess has come true, and the component is too large or has an RS edge.
    pub fn is_accepting(&self, k: usize) -> bool {
        self.co_reachable.iter().all(|p| &**p == PI) && (self.saw_rs || self.count == k.saturating_add(2))
    }

    /// The states after one more exchange, one for each Q′ that agrees with Q.
    ///
    /// Corrected: P′ includes P and Q includes Q′, so that a process is not forgotten while it is idle.
    pub fn step(&self, exchange: &KExchange, k: usize) -> Vec<Self> {
        let (chart, pi): (_, Processes) = (exchange.chart(), [PI.into()].into());
        let later = post(chart, &self.reachable);
        let with_guess = |leaving: Processes| {
            let co_reachable = &self.co_reachable - &leaving;
            let earlier = pre(chart, &co_reachable);
            let component = &later & &earlier;
            let senders: Processes = chart.messages().map(|v| sender(chart, v).clone()).collect();
            let receivers = component.iter().filter_map(|&v| actor(chart, v, Kind::Receive)).cloned().collect();
            let closes_rs = |p| !pi.contains(p) && self.last_is_receive.contains(p);
            (&co_reachable | &procs(chart, earlier) == self.co_reachable).then(|| Self {
                reachable: &self.reachable | &procs(chart, later.iter().copied()),
                co_reachable,
                count: (self.count + component.len()).min(k.saturating_add(2)),
                saw_rs: self.saw_rs || component.iter().any(|&v| closes_rs(sender(chart, v))),
                last_is_receive: &(&self.last_is_receive - &senders) | &receivers,
            })
        };
        subsets(&(&(&self.co_reachable & &procs(chart, chart.messages())) - &pi))
            .into_iter()
            .filter_map(with_guess)
            .collect()
    }
}
