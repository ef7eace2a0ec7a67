//! Endpoint automata in DOT: one `digraph` for each role, with edges labelled `peer!message(payload)`.

use ksync_msc::{Kind, Semantics};

use crate::format::read::cursor::{Comments, Cursor, is_identifier};
use crate::format::read::linker::Linker;
use crate::format::read::machine::{Machine, Naming};
use crate::format::{ReadError, Source};
use crate::{Automaton, Effect};

/// An identifier, with its quotes and escapes removed.
#[derive(Clone)]
struct Id {
    text: String,
    offset: usize,
}

type Attributes = Vec<(Id, Id)>;

#[derive(Default)]
struct Graph {
    attributes: Attributes,
    /// The declared nodes, and whether each is drawn as accepting.
    nodes: Vec<(Id, bool)>,
    /// Source, label and target.
    edges: Vec<(Id, Id, Id)>,
}

pub(super) fn read<'a>(source: &'a Source, linker: &mut Linker<'a>) -> Result<(), ReadError> {
    let mut cursor = Cursor::new(source, Comments::DOT)?;
    loop {
        let offset = cursor.offset;
        cursor.eat_keyword("strict")?;
        cursor.expect_keyword("digraph")?;
        let name = if cursor.at("{") { String::new() } else { id(&mut cursor)?.text };
        let graph = body(&mut cursor)?;
        let machine = machine(&cursor, offset, &name, &graph, linker)?;
        linker.add(machine)?;
        if cursor.is_done() {
            return Ok(());
        }
    }
}

fn machine<'a>(
    cursor: &Cursor<'a>,
    offset: usize,
    name: &str,
    graph: &Graph,
    linker: &mut Linker<'a>,
) -> Result<Machine<'a>, ReadError> {
    let first = graph.nodes.first().map(|node| &node.0).or(graph.edges.first().map(|edge| &edge.0));
    let initial = first.ok_or_else(|| cursor.syntax(offset, "this graph has no nodes, so no initial state"))?;
    let mut machine = Machine::new(cursor.source, offset, Automaton::new(name, &initial.text));
    if matches!(name, "" | "G") {
        machine.naming = Naming::Unknown;
    }
    if let Some(role) = attribute(&graph.attributes, "role") {
        machine.rename(&role.text);
    }
    if let Some(Id { text, offset }) = attribute(&graph.attributes, "semantics") {
        let known = [Semantics::Mailbox, Semantics::P2p].into_iter().find(|semantics| semantics.to_string() == *text);
        linker.state(
            known.ok_or_else(|| cursor.syntax(*offset, "the semantics is `mailbox` or `p2p`"))?,
            cursor.source,
            *offset,
        )?;
    }
    for (node, accepting) in &graph.nodes {
        machine.automaton = machine.automaton.state(&node.text);
        if *accepting {
            machine.automaton = machine.automaton.accepting(&node.text);
        }
    }
    let mut refined = None;
    for (from, label, to) in &graph.edges {
        let (effect, rest) = effect(cursor, label)?;
        if rest.contains(['{', '<', '[']) && (rest.contains('{') || !rest.ends_with(')')) {
            refined.get_or_insert(label.offset);
        }
        machine = machine.transition(&from.text, effect, &to.text, label.offset);
    }
    if let Some(offset) = refined {
        let message =
            "refinements are dropped and messages match by name, so a fault may be one that the data rules out";
        linker.warn(cursor.source, offset, message);
    }
    Ok(machine)
}

/// Splits a label into its effect and whatever follows the message's name.
fn effect<'l>(cursor: &Cursor<'_>, label: &'l Id) -> Result<(Effect<&'l str, &'l str>, &'l str), ReadError> {
    let text = label.text.trim();
    if matches!(text, "tau" | "τ") {
        return Ok((Effect::Internal, ""));
    }
    let (peer, action) = text.split_at(text.find(['!', '?', '(']).or(text.find("-/-")).unwrap_or(0));
    if ["!!", "??", "(!!)", "(??)", "-/-"].iter().any(|mark| action.starts_with(mark)) || peer.contains("-/-") {
        return Err(cursor.unsupported(label.offset, "connection actions are not supported: every queue always exists"));
    }
    let kind = match action.chars().next() {
        Some('!') if !peer.is_empty() => Kind::Send,
        Some('?') if !peer.is_empty() => Kind::Receive,
        _ => {
            return Err(cursor.syntax(label.offset, "expected a label such as `peer!message`, `peer?message` or `tau`"));
        }
    };
    let message = &action[1..];
    let (name, rest) = message.split_at(message.find(['(', '<', '[', '{']).unwrap_or(message.len()));
    // Scribble lets a message have a payload and no name.
    let name = if name.trim().is_empty() { "()" } else { name.trim() };
    Ok((Effect::new(kind, peer.trim(), name), rest))
}

fn attribute<'g>(attributes: &'g Attributes, key: &str) -> Option<&'g Id> {
    attributes.iter().rev().find(|(other, _)| other.text == key).map(|(_, value)| value)
}

fn body(cursor: &mut Cursor<'_>) -> Result<Graph, ReadError> {
    let mut graph = Graph::default();
    let mut accepting_by_default = false;
    cursor.expect("{")?;
    while !cursor.eat("}")? {
        if cursor.at_keyword("subgraph") || cursor.at("{") {
            return Err(
                cursor.unsupported(cursor.offset, "subgraphs are not supported: give each role a digraph of its own")
            );
        } else if cursor.eat_keyword("graph")? {
            graph.attributes.extend(attributes(cursor)?);
        } else if cursor.eat_keyword("node")? {
            accepting_by_default = drawn_accepting(&attributes(cursor)?).unwrap_or(accepting_by_default);
        } else if cursor.eat_keyword("edge")? {
            attributes(cursor)?;
        } else if !cursor.eat(";")? {
            statement(cursor, &mut graph, accepting_by_default)?;
        }
    }
    Ok(graph)
}

fn statement(cursor: &mut Cursor<'_>, graph: &mut Graph, accepting_by_default: bool) -> Result<(), ReadError> {
    let first = id(cursor)?;
    if cursor.eat("=")? {
        graph.attributes.push((first, id(cursor)?));
    } else if cursor.eat("->")? {
        let second = id(cursor)?;
        if cursor.at("->") {
            return Err(cursor.unsupported(cursor.offset, "write each transition as an edge of its own"));
        }
        let label = attribute(&attributes(cursor)?, "label").cloned();
        let label = label
            .ok_or_else(|| cursor.syntax(first.offset, "this edge has no label; an internal step is labelled `tau`"))?;
        graph.edges.push((first, label, second));
    } else {
        graph.nodes.push((first, drawn_accepting(&attributes(cursor)?).unwrap_or(accepting_by_default)));
    }
    Ok(())
}

fn drawn_accepting(attributes: &Attributes) -> Option<bool> {
    attribute(attributes, "shape").map(|shape| shape.text == "doublecircle")
}

fn attributes(cursor: &mut Cursor<'_>) -> Result<Attributes, ReadError> {
    let mut attributes = Vec::new();
    while cursor.eat("[")? {
        while !cursor.eat("]")? {
            let key = id(cursor)?;
            cursor.expect("=")?;
            attributes.push((key, id(cursor)?));
            if !cursor.eat(",")? {
                cursor.eat(";")?;
            }
        }
    }
    Ok(attributes)
}

fn id(cursor: &mut Cursor<'_>) -> Result<Id, ReadError> {
    let offset = cursor.offset;
    if !cursor.at("\"") {
        return match cursor.span(|c| is_identifier(c) || matches!(c, '.' | '+')) {
            0 => Err(cursor.expected("a name or a quoted string")),
            length => Ok(Id { text: cursor.advance(length)?.text.to_owned(), offset }),
        };
    }
    let mut text = String::new();
    let mut chars = cursor.rest().char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        match c {
            '"' => return cursor.advance(at + 1).map(|_| Id { text, offset: offset + 1 }),
            '\\' => match chars.next() {
                Some((_, '\n')) | None => {}
                Some((_, escaped @ ('"' | '\\'))) => text.push(escaped),
                Some((_, other)) => text.extend(['\\', other]),
            },
            _ => text.push(c),
        }
    }
    Err(cursor.syntax(offset, "this string is never closed"))
}
