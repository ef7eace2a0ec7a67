//! The conflict graph for Graphviz.

use std::fmt::{self, Write};

use petgraph::visit::EdgeRef;

use super::Diagram;
use crate::{Dependency, Printable};

fn escape(text: &str) -> String {
    Printable(text).to_string().replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
}

pub(super) fn write(diagram: &Diagram, out: &mut String) -> fmt::Result {
    let chart = &diagram.chart;
    let components = chart.components();
    writeln!(out, "digraph conflicts {{\n  node [shape=box];")?;
    for (index, component) in components.iter().enumerate() {
        let is_cyclic = component.len() > 1;
        if is_cyclic {
            writeln!(out, "  subgraph cluster_{index} {{ label=\"component of {}\";", component.len())?;
        }
        for &id in component {
            let message = chart.message(id);
            let [label, from, to] =
                [&message.label, chart.name(message.sender), chart.name(message.receiver)].map(|name| escape(name));
            let style = if message.receive.is_some() { "solid" } else { "dashed" };
            let colour = if diagram.highlighted[id.index()] { "red3" } else { "black" };
            writeln!(out, "  m{} [label=\"{label}\\n{from} → {to}\", style={style}, color={colour}];", id.index())?;
        }
        if is_cyclic {
            writeln!(out, "  }}")?;
        }
    }
    let component = chart.component_indexes(&components);
    for edge in chart.sparse_conflict_graph().edge_references() {
        let (from, to) = (edge.source().index(), edge.target().index());
        let offends = *edge.weight() == Dependency::RS && component[from] == component[to];
        let style = if offends { ", color=red3, fontcolor=red3, penwidth=2" } else { "" };
        writeln!(out, "  m{from} -> m{to} [label=\"{}\"{style}];", edge.weight())?;
    }
    writeln!(out, "}}")
}
