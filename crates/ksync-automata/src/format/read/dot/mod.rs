//! Automata in DOT: a `digraph` for each role, or one with a subgraph for each.
//!
//! Reading takes three steps. [`syntax`] parses, [`graph`] builds what Graphviz would, and the rest gives that a
//! meaning.

mod drawing;
mod graph;
#[cfg(test)]
mod graphviz_tests;
mod initial;
mod label;
mod subgraphs;
mod syntax;
mod text;

use std::collections::HashMap;

use ksync_msc::Semantics;

use self::drawing::Drawing;
use self::graph::{Graph, MOST_ITEMS, NodeId};
use self::syntax::Parser;
pub(super) use self::syntax::opens_a_graph;
use super::linker::Linker;
use super::machine::{Machine, Naming};
use crate::Automaton;
use crate::format::{Cause, ReadError, Source};
use crate::names::Distinct;

pub(super) fn read<'a>(source: &'a Source, linker: &mut Linker<'a>) -> Result<(), ReadError> {
    let mut parser = Parser::new(source)?;
    let mut allowance = MOST_ITEMS;
    loop {
        let tree = parser.graph()?;
        if let Some(word) = &tree.loose_word {
            let message = format!("`{}` is read as one name, but Graphviz needs quotes round it", word.text);
            linker.warn(source, word.offset, message);
        }

        let too_large = Cause::Limit { what: "edges and attributes", limit: MOST_ITEMS };
        let graph = Graph::of(&tree, &mut allowance).map_err(|_| source.error(tree.offset, too_large))?;
        GraphReader { source, offset: tree.offset, graph: &graph, linker }.read()?;
        if parser.is_done() {
            return Ok(());
        }
    }
}

struct GraphReader<'a, 'g> {
    source: &'a Source,
    offset: usize,
    graph: &'g Graph<'g>,
    linker: &'g mut Linker<'a>,
}

impl<'a> GraphReader<'a, '_> {
    fn read(mut self) -> Result<(), ReadError> {
        self.read_semantics()?;
        let whole = Drawing::of(self.graph, self.source, self.linker)?;
        if let Some(refined) = whole.transitions.iter().find(|transition| transition.action.is_refined) {
            let message =
                "refinements are dropped and messages match by name, so a fault may be one that the data rules out";
            self.linker.warn(self.source, refined.offset, message);
        }

        match subgraphs::split(self.graph, whole) {
            Ok(parts) => {
                for (scope, part) in parts {
                    let offset = scope.name.map_or(self.offset, |name| name.offset);
                    self.add_machine(&part, subgraphs::stated_role(scope), offset)?;
                }
                Ok(())
            }
            Err(whole) => {
                let root = self.graph.root();
                let name = root.name.map(text::name).filter(|name| !matches!(&**name, "" | "G"));
                self.add_machine(&whole, root.attributes.get("role").map(text::name).or(name), self.offset)
            }
        }
    }

    fn read_semantics(&mut self) -> Result<(), ReadError> {
        let Some(stated) = self.graph.root().attributes.get("semantics") else { return Ok(()) };
        let known = [Semantics::Mailbox, Semantics::P2p].into_iter().find(|known| known.to_string() == stated.text);
        let semantics = known.ok_or_else(|| self.error(stated.offset, "the semantics is `mailbox` or `p2p`"))?;
        self.linker.state(semantics, self.source, stated.offset)
    }

    fn add_machine(&mut self, drawing: &Drawing, role: Option<String>, offset: usize) -> Result<(), ReadError> {
        let owner = self.owner(drawing)?;
        let is_chorgram = owner.is_some();
        let mut distinct = Distinct::default();
        let names: HashMap<NodeId, String> =
            drawing.states.iter().map(|&state| (state, distinct.claim(&self.state_name(state, is_chorgram)))).collect();

        let mut automaton = match drawing.starts[..] {
            [] => Automaton::new("", &names[&self.unmarked_initial(drawing, is_chorgram, &names)?]),
            [only] => Automaton::new("", &names[&only]),
            _ => {
                let start = distinct.claim("start");
                let choice = Automaton::new("", &start);
                drawing.starts.iter().fold(choice, |choice, state| choice.internal(&start, &names[state]))
            }
        };
        for state in &drawing.states {
            automaton = automaton.state(&names[state]);
            if self.graph.node(*state).attributes.text("shape") == "doublecircle" {
                automaton = automaton.accepting(&names[state]);
            }
            if self.is_bad(*state)? {
                automaton = automaton.bad(&names[state]);
            }
        }

        let mut machine = Machine::new(self.source, offset, automaton);
        match owner.or(role.as_deref()) {
            Some(role) => machine.rename(role),
            None => machine.naming = Naming::Unknown,
        }
        for edge in &drawing.transitions {
            let effect = edge.action.effect.map(String::as_str, String::as_str);
            machine = machine.transition(&names[&edge.from], effect, &names[&edge.to], edge.offset);
        }
        self.linker.add(machine)
    }

    fn is_bad(&self, state: NodeId) -> Result<bool, ReadError> {
        let Some(value) = self.graph.node(state).attributes.get("bad") else { return Ok(false) };
        match &*value.text.to_ascii_lowercase() {
            "true" | "yes" | "1" => Ok(true),
            "false" | "no" | "0" => Ok(false),
            _ => Err(self.error(value.offset, "`bad` is `true` or `false`")),
        }
    }

    /// The role that acts in the labels that name one. They must agree.
    fn owner<'d>(&self, drawing: &'d Drawing) -> Result<Option<&'d str>, ReadError> {
        let mut owners =
            drawing.transitions.iter().filter_map(|edge| Some((edge.action.owner.as_deref()?, edge.offset)));
        let Some((first, _)) = owners.next() else { return Ok(None) };
        match owners.find(|&(owner, _)| owner != first) {
            Some((other, offset)) => Err(self.error(
                offset,
                format!(
                    "this is a step of {other}, among those of {first}; give each role a subgraph with states of its \
                     own, and name the sender first in `sender·receiver ? message` too"
                ),
            )),
            None => Ok(Some(first)),
        }
    }

    /// ChorGram's ids start with the role, and the label has the state's own name.
    fn state_name(&self, state: NodeId, is_chorgram: bool) -> String {
        let node = self.graph.node(state);
        match node.attributes.get("label").filter(|label| is_chorgram && label.text != r"\N") {
            Some(label) => text::shown(label).trim().to_owned(),
            None => text::name(node.id),
        }
    }

    fn unmarked_initial(
        &mut self,
        drawing: &Drawing,
        is_chorgram: bool,
        names: &HashMap<NodeId, String>,
    ) -> Result<NodeId, ReadError> {
        let initial = initial::choose(self.graph, drawing, is_chorgram)
            .ok_or_else(|| self.error(self.offset, "this graph has no nodes, so no initial state"))?;
        if let Some(rival) = initial.rival {
            let message = format!(
                "`{}` is taken as the initial state, since it is mentioned first; to start in `{}`, add \
                 `__start [shape=point]; __start -> \"{}\"`",
                names[&initial.state],
                names[&rival],
                self.graph.node(rival).id.text.replace('"', "\\\""),
            );
            self.linker.warn(self.source, self.graph.node(initial.state).id.offset, message);
        }
        Ok(initial.state)
    }

    fn error(&self, offset: usize, message: impl Into<String>) -> ReadError {
        self.source.error(offset, Cause::Syntax(message.into()))
    }
}
