//! The reachable configurations, as a certificate stores them.

use super::forest::{Branch, Node, Value};
use super::length::{Length, Lengths};
use super::space::Space;
use super::variables::{Contents, Domain, Variable};
use crate::certificate::diagram::contents::{self, Diagram, Margins};
use crate::model::compiled::PairId;
use crate::model::scope::Mailboxes;
use crate::spaces::summaries::{Naming, Symbol};
use crate::support::collections::HashMap;

/// It claims neither progress nor delivery yet.
pub(super) fn diagram(space: &Space<'_>, root: Node, naming: &mut Naming<'_>) -> Diagram {
    let layers = space.forest.layers(root);
    let mut used: Vec<_> = layers[..layers.len() - 1].iter().map(|layer| space.forest.values(layer)).collect();
    for (values, domain) in used.iter_mut().zip(&space.variables.domains) {
        // The checker passes through any state that is not listed.
        if let Variable::Process(process) = domain.variable {
            values.extend(
                space.group.local_states_of(process).filter(|local| space.is_resting[local.index()]).map(Value::of),
            );
        }
    }
    let used: Vec<Vec<Value>> = used.into_iter().map(Vec::from_iter).collect();

    let (mut nodes, mut numbers) = (Vec::new(), HashMap::from_iter([(Node::END, 0)]));
    for (layer, values) in layers.iter().zip(&used).rev() {
        for &node in layer {
            let stored =
                |branch: &Branch| (values.partition_point(|&value| value < branch.value), numbers[&branch.child]);
            nodes.push(space.forest.branches(node).iter().map(stored).collect());
            numbers.insert(node, nodes.len());
        }
    }
    let variables =
        space.variables.domains.iter().zip(&used).map(|(domain, used)| variable(space, domain, used, naming)).collect();
    let by_sender = space.variables.scope.mailboxes == Mailboxes::Split;
    Diagram { progress: false, delivery: false, by_sender, variables, nodes }
}

fn variable(space: &Space<'_>, domain: &Domain, used: &[Value], naming: &mut Naming<'_>) -> contents::Variable {
    let (group, scope) = (space.group, &space.variables.scope);
    let value = |&Contents { summary, length }: &Contents| contents::Value {
        summary: (!summary.is_empty()).then(|| naming.summary(&space.variables.table, summary)),
        length: if let Length::Exactly(count) = length { Some(count) } else { None },
    };
    let is_process = matches!(domain.variable, Variable::Process(_));
    let values = used.iter().filter(|_| !is_process).map(|used| &domain.values[used.index()]).map(value).collect();
    let mut like = |pair: PairId| naming.number(Symbol { message: group.pair(pair).messages.start, tag: None });
    let margins = domain.lengths.map(|Lengths { few, many, .. }| Margins { few, many });

    match (domain.variable, &domain.detail, margins) {
        (Variable::Process(process), ..) => {
            let states = used.iter().map(|value| naming.state(value.local_state())).collect();
            contents::Variable::Process { name: naming.process(process), states }
        }
        (Variable::Slot(slot), Some(detail), _) => {
            let (prefix, tagged) = (detail.prefix, detail.is_tagged);
            contents::Variable::Messages { like: like(scope.pairs(slot)[0]), prefix, tagged, margins, values }
        }
        (Variable::Length(queue), _, Some(margins)) => {
            contents::Variable::Length { like: like(group.layout.queue(queue).pairs[0]), margins, values }
        }
        _ => contents::Variable::Crashes { values },
    }
}
