//! The k-synchronous charts of a system, as a regular language (Lemma 1).

use std::collections::BTreeSet;

use ksync_msc::paper::{KExchange, Processes, Summary};
use ksync_msc::{Chart, Printable};

use super::graph::{Graph, observe};
use super::{ConstructionError, NodeId};
use crate::{StateId, System};

/// The pair (l, B): the state of each process, and what follows the unmatched messages.
pub type AbstractConfiguration = (Vec<StateId>, Summary);

/// The finite automaton whose words of k-exchanges are a system's k-synchronous charts. Every state is accepting.
///
/// If the system is k-synchronizable, the control states here are exactly the reachable ones (Theorems 3 and 5).
///
/// ```
/// use ksync::msc::Chart;
/// use ksync::paper::SynchronousAutomaton;
/// use ksync::{Automaton, System};
///
/// let system = System::builder()
///     .process(Automaton::new("p", "0").send("0", "q", "m", "0"))
///     .process(Automaton::new("q", "0").receive("0", "p", "m", "0"))
///     .build()?;
/// let automaton = SynchronousAutomaton::new(&system, 1, 1000)?;
/// assert_eq!(automaton.states().len(), 2); // before and after the first unmatched message
/// assert!(automaton.accepts(&Chart::builder().send("p", "q", "m").send("p", "q", "m").receive("q", "p",
/// "m").build()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SynchronousAutomaton {
    system: System,
    graph: Graph<AbstractConfiguration>,
}

impl SynchronousAutomaton {
    /// Builds the reachable part. The work for each state is exponential in k.
    ///
    /// # Errors
    /// If it has more than `max_states` states, or k is 0.
    pub fn new(system: &System, k: usize, max_states: usize) -> Result<Self, ConstructionError> {
        let step = |summary: &Summary, exchange: &KExchange| Some(summary.after(exchange)).filter(Summary::is_causal);
        Ok(Self {
            system: system.clone(),
            graph: observe(system, k, max_states, Summary::new(system.semantics()), step)?,
        })
    }

    /// (l₀, B₀).
    pub fn initial(&self) -> NodeId {
        NodeId::new(0)
    }

    /// Every state, the initial one first.
    pub fn states(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        (0..self.graph.states.len()).map(NodeId::new)
    }

    /// What a state stands for.
    pub fn configuration(&self, state: NodeId) -> &AbstractConfiguration {
        &self.graph.states[state.index()]
    }

    /// The edges that leave a state. An empty exchange is a move by internal steps alone.
    pub fn edges(&self, state: NodeId) -> impl Iterator<Item = (&KExchange, NodeId)> {
        self.graph.edges[state.index()].iter().map(|(exchange, next)| (&**exchange, *next))
    }

    /// Whether the chart is k-synchronous, and is the chart of an execution of the system.
    pub fn accepts(&self, chart: &Chart) -> bool {
        let read = |states: BTreeSet<NodeId>, exchange: &KExchange| {
            states
                .into_iter()
                .flat_map(|state| self.edges(state))
                .filter(|edge| edge.0 == exchange)
                .map(|edge| edge.1)
                .collect()
        };
        KExchange::split(chart).is_some_and(|word| !word.iter().fold([self.initial()].into(), read).is_empty())
    }

    /// The automaton in DOT.
    pub fn dot(&self) -> String {
        let quoted = |lines: &[String]| {
            let escaped = lines.iter().map(|line| {
                Printable(line).to_string().replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
            });
            format!("\"{}\"", escaped.collect::<Vec<_>>().join(r"\n"))
        };
        let mut text = "digraph {\n  node [shape=box];\n  0 [penwidth=2];\n".to_owned();
        for state in self.states() {
            text += &format!("  {} [label={}];\n", state.index(), quoted(&self.describe(state)));
            for (exchange, next) in self.edges(state) {
                text +=
                    &format!("  {} -> {} [label={}];\n", state.index(), next.index(), quoted(&[exchange.to_string()]));
            }
        }
        text + "}\n"
    }

    fn describe(&self, state: NodeId) -> Vec<String> {
        let (control, summary) = self.configuration(state);
        let states: Vec<&str> = self
            .system
            .processes()
            .zip(control)
            .map(|(id, &state)| &**self.system.process(id).state_name(state))
            .collect();
        let set = |set: &Processes| set.iter().map(|name| &**name).collect::<Vec<_>>().join(", ");
        let sets = summary
            .iter()
            .map(|(p, sets)| format!("B({p}) = {{{}}}, {{{}}}", set(&sets.senders), set(&sets.receivers)));
        [states.join(", ")].into_iter().chain(sets).collect()
    }
}
