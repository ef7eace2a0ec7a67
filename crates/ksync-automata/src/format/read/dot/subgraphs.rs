//! Finding out whether a graph is one role, or a whole system with a subgraph for each role as ChorGram writes it.

use std::collections::HashSet;

use super::drawing::Drawing;
use super::graph::{Graph, ROOT, Scope};
use super::text;

/// The role that a subgraph's attributes or name give it.
pub(super) fn stated_role(scope: &Scope<'_>) -> Option<String> {
    let attribute = scope.attributes.get("role").or(scope.attributes.get("label"));
    let from_name = || {
        let name = text::name(scope.name?);
        Some(name.strip_prefix("cluster").map_or(&*name, |rest| rest.trim_start_matches('_')).to_owned())
    };
    attribute.map(|role| text::shown(role).trim().to_owned()).or_else(from_name)
}

/// Splits a drawing by its outermost named subgraphs if those are roles: each state is in one of them, no transition
/// leads from one to another, and the labels speak of them. Otherwise they only arrange the picture.
pub(super) fn split<'g, 't>(graph: &'g Graph<'t>, whole: Drawing) -> Result<Vec<(&'g Scope<'t>, Drawing)>, Drawing> {
    let scopes: Vec<&Scope<'t>> =
        graph.scopes.iter().filter(|scope| scope.parent == Some(ROOT) && stated_role(scope).is_some()).collect();
    let Some(homes) = homes(graph, &scopes, &whole) else { return Err(whole) };

    let roles: HashSet<String> = scopes.iter().filter_map(|scope| stated_role(scope)).collect();
    let speaks_of_roles = whole.transitions.iter().any(|transition| {
        let action = &transition.action;
        action.owner.is_some() || action.effect.parts().is_some_and(|(_, peer, _)| roles.contains(peer))
    });
    let is_one_role = graph.root().attributes.get("role").is_some();
    let is_crossed = whole.transitions.iter().any(|edge| homes[edge.from.index()] != homes[edge.to.index()]);
    if !speaks_of_roles || is_one_role || is_crossed {
        return Err(whole);
    }

    let mut parts: Vec<(&Scope<'t>, Drawing)> = scopes.into_iter().map(|scope| (scope, Drawing::default())).collect();
    for state in whole.states {
        parts[homes[state.index()]].1.states.push(state);
    }
    for state in whole.starts {
        parts[homes[state.index()]].1.starts.push(state);
    }
    for transition in whole.transitions {
        parts[homes[transition.from.index()]].1.transitions.push(transition);
    }
    parts.retain(|(_, part)| !part.states.is_empty());
    Ok(parts)
}

/// For each state, which of the subgraphs has it, unless some state is in none or in several.
fn homes(graph: &Graph<'_>, scopes: &[&Scope<'_>], whole: &Drawing) -> Option<Vec<usize>> {
    let mut homes = vec![0; graph.nodes.len()];
    let mut counts = vec![0_usize; graph.nodes.len()];
    for (home, scope) in scopes.iter().enumerate() {
        for node in &scope.nodes {
            homes[node.index()] = home;
            counts[node.index()] += 1;
        }
    }
    whole.states.iter().all(|state| counts[state.index()] == 1).then_some(homes)
}
