//! Choosing the initial state of a drawing that has no start arrow.

use std::collections::HashSet;

use super::drawing::Drawing;
use super::graph::{Graph, NodeId};

pub(super) struct Initial {
    pub(super) state: NodeId,
    /// Another state that the author may have meant.
    pub(super) rival: Option<NodeId>,
}

/// ChorGram fills the initial state. Other tools mention it first, and people fill states for many reasons.
pub(super) fn choose(graph: &Graph<'_>, drawing: &Drawing, is_chorgram: bool) -> Option<Initial> {
    let only_with = |style: &str| {
        let mut styled = drawing.states.iter().copied().filter(|&state| graph.node(state).attributes.has_style(style));
        styled.next().filter(|_| styled.next().is_none())
    };
    if let Some(state) = only_with("filled").filter(|_| is_chorgram) {
        return Some(Initial { state, rival: None });
    }

    let &state = drawing.states.first()?;
    if only_with("bold") == Some(state) {
        return Some(Initial { state, rival: None });
    }

    let entered: HashSet<NodeId> =
        drawing.transitions.iter().filter(|edge| edge.from != edge.to).map(|edge| edge.to).collect();
    let mut sources = drawing.transitions.iter().map(|edge| edge.from);
    let first_source = sources.clone().next();
    let never_entered = sources.find(|source| *source != state && !entered.contains(source));
    let rivals = [never_entered, only_with("bold"), only_with("filled"), first_source];
    Some(Initial { state, rival: rivals.into_iter().flatten().find(|&rival| rival != state) })
}
