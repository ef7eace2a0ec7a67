//! Telling a graph's states and transitions from what is only drawn: start arrows, legends and edges for layout.

use super::graph::{Attributes, Edge, Graph, NodeId};
use super::label::{self, Action, Spelling};
use super::syntax::Id;
use super::text;
use crate::format::read::linker::Linker;
use crate::format::{Cause, ReadError, Source};

pub(super) struct Transition {
    pub(super) from: NodeId,
    pub(super) action: Action,
    pub(super) to: NodeId,
    /// Where its label is.
    pub(super) offset: usize,
}

/// Some states, in order of first mention, and the transitions between them.
#[derive(Default)]
pub(super) struct Drawing {
    pub(super) states: Vec<NodeId>,
    /// The states that a start arrow points to.
    pub(super) starts: Vec<NodeId>,
    pub(super) transitions: Vec<Transition>,
}

fn is_invisible(attributes: &Attributes<'_>) -> bool {
    attributes.has_style("invis") || attributes.has_style("invisible")
}

fn has_no_outline(attributes: &Attributes<'_>) -> bool {
    matches!(attributes.text("shape"), "point" | "none" | "plain" | "plaintext" | "note") || is_invisible(attributes)
}

/// The labels of an edge that Graphviz draws, wherever it puts them.
fn labels<'t>(edge: &Edge<'t>) -> impl Iterator<Item = (&'t Id, String)> {
    let labels = ["label", "xlabel", "taillabel", "headlabel"].map(|key| edge.attributes.get(key));
    labels.into_iter().flatten().map(|label| (label, text::shown(label))).filter(|(_, shown)| !shown.trim().is_empty())
}

fn has_action(edge: &Edge<'_>) -> bool {
    labels(edge).any(|(_, shown)| label::looks_like_action(&shown))
}

impl Drawing {
    pub(super) fn of(graph: &Graph<'_>, source: &Source, linker: &mut Linker<'_>) -> Result<Self, ReadError> {
        let is_for_layout = |edge: &&Edge<'_>| is_invisible(&edge.attributes) && !has_action(edge);

        let mut is_state: Vec<bool> = graph.nodes.iter().map(|node| !has_no_outline(&node.attributes)).collect();
        for edge in graph.edges.iter().filter(|edge| !is_for_layout(edge)) {
            is_state[edge.head.index()] = true;
            is_state[edge.tail.index()] = is_state[edge.tail.index()] || has_action(edge);
        }
        if !is_state.contains(&true) {
            is_state.fill(true);
        }

        let states = (0..graph.nodes.len()).filter(|&node| is_state[node]).map(NodeId::new).collect();
        let mut drawing = Self { states, ..Self::default() };
        let spelling = if graph.root().attributes.get("role").is_some() { Spelling::Exact } else { Spelling::Words };
        for edge in graph.edges.iter().filter(|edge| !is_for_layout(edge)) {
            if is_state[edge.tail.index()] {
                drawing.transitions.push(transition(edge, spelling, source, linker)?);
            } else {
                drawing.starts.push(edge.head);
            }
        }
        drawing.starts.sort_unstable();
        drawing.starts.dedup();
        Ok(drawing)
    }
}

fn transition(
    edge: &Edge<'_>,
    spelling: Spelling,
    source: &Source,
    linker: &mut Linker<'_>,
) -> Result<Transition, ReadError> {
    let mut labels = labels(edge);
    let Some((label, shown)) = labels.next() else {
        let cause = "this edge has no label; an internal step is labelled `tau`, and a start arrow comes from a node \
                     with `shape=point`";
        return Err(source.error(edge.offset, Cause::Syntax(cause.into())));
    };
    if let Some((other, _)) = labels.find(|(_, shown)| label::looks_like_action(shown)) {
        let cause = "this edge has a second label; give each action an edge, and the action as its `label`";
        return Err(source.error(other.offset, Cause::Syntax(cause.into())));
    }
    if let Some(direction) = edge.attributes.get("dir").filter(|dir| matches!(&*dir.text, "back" | "both")) {
        let cause = "this edge is drawn against the way that it is written; write it as `from -> to`, without `dir`";
        return Err(source.error(direction.offset, Cause::Unsupported(cause.into())));
    }

    if let Some(replaced) = edge.replaced_label {
        let message = "a later statement names this edge again and replaces its label, as `strict` or `key` asks";
        linker.warn(source, replaced.offset, message);
    }
    if is_invisible(&edge.attributes) {
        linker.warn(source, edge.offset, "this edge is invisible, but its label makes it a transition");
    }

    let action = label::action(&shown, spelling).map_err(|cause| source.error(label.offset, cause))?;
    Ok(Transition { from: edge.tail, action, to: edge.head, offset: label.offset })
}
