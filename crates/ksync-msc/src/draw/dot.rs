//! The conflict graph for Graphviz.

use std::fmt::{self, Write};

use petgraph::visit::EdgeRef;

use super::rows::{LOOP_TITLE, Part, Row};
use super::{Diagram, NoteKind};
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
            let row = Row { event: message.send, message: id, part: Part::Whole };
            let (to, remarks) =
                (if diagram.arrow(row).is_unaddressed { "" } else { &to }, escape(&diagram.remarks(row)));
            let is_in_loop = [message.send].into_iter().chain(message.receive).any(|event| diagram.is_in_loop(event));
            let (recurs, frames) =
                if is_in_loop { (format!("\\n↻ {LOOP_TITLE}"), ", peripheries=2") } else { Default::default() };
            let text = format!("{label}{remarks}\\n{from} → {to}{recurs}");
            writeln!(out, "  m{} [label=\"{text}\", style={style}, color={colour}{frames}];", id.index())?;
        }
        if is_cyclic {
            writeln!(out, "  }}")?;
        }
    }
    for (index, note) in diagram.all_notes().filter(|note| note.kind == NoteKind::Crash).enumerate() {
        let (process, text) = (escape(chart.name(note.process)), escape(&note.text));
        writeln!(out, "  crash{index} [label=\"{process} {text}\", shape=note, color=red3];")?;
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
