//! The typing contexts of mpstk: a session type for each role of one or more sessions. Payloads are dropped.

use std::collections::{BTreeMap, HashMap, HashSet};

use ksync_msc::Kind;

use super::cursor::{Comments, Cursor, Word, is_identifier};
use super::linker::Linker;
use super::machine::Machine;
use crate::format::{Cause, ReadError, Source};
use crate::{Automaton, Effect, UnknownName};

/// Braces, brackets and payloads are parsed by recursion.
const MOST_NESTED: usize = 100;

/// The state of every `end`.
const END: usize = 0;

struct Edge<'a> {
    kind: Kind,
    peer: Word<'a>,
    label: Word<'a>,
    payload: Payload,
    to: usize,
}

#[derive(Clone, Copy)]
enum Payload {
    Basic(&'static str),
    /// The state of a session type, in the same entry. A message that names no payload has `end`.
    Session(usize),
}

/// An edge, with the entry whose states it speaks of.
type Use<'e, 'a> = (&'e Entry<'a>, &'e Edge<'a>);

#[derive(Default)]
struct State<'a> {
    variable: Option<&'a str>,
    edges: Vec<Edge<'a>>,
    /// For `end` and for a variable, the state that it stands for.
    same_as: Option<usize>,
}

struct Entry<'a> {
    session: &'a str,
    role: Word<'a>,
    /// The first is `end`, and the second is the whole type.
    states: Vec<State<'a>>,
}

struct Parser<'a, 'c> {
    cursor: &'c mut Cursor<'a>,
    states: Vec<State<'a>>,
    /// The states that each variable has stood for, innermost last.
    bindings: HashMap<&'a str, Vec<usize>>,
}

pub(super) fn read<'a>(source: &'a Source, linker: &mut Linker<'a>) -> Result<(), ReadError> {
    refuse_global_type(source)?;
    let entries = entries(source)?;
    let has_one_session = entries.iter().all(|entry| entry.session == entries[0].session);
    let name = |session: &str, role: &str| if has_one_session { role.to_owned() } else { format!("{session}[{role}]") };

    let mut known: HashSet<_> = entries.iter().map(|entry| (entry.session, entry.role.text)).collect();
    let mut absent = Vec::new();
    let mut payloads: HashMap<_, [Vec<Use<'_, '_>>; 2]> = HashMap::new();
    for entry in &entries {
        let Entry { session, role, .. } = *entry;
        let names = entry.state_names();
        let automaton = Automaton::new(&name(session, role.text), &names[entry.resolve(1)]);
        let mut machine = Machine::new(source, role.offset, automaton);
        for (from, edge) in entry.edges() {
            let (peer, to) = (name(session, edge.peer.text), &names[entry.resolve(edge.to)]);
            machine =
                machine.transition(&names[from], Effect::new(edge.kind, &*peer, edge.label.text), to, edge.peer.offset);
            absent.extend(known.insert((session, edge.peer.text)).then_some((peer, edge.peer.offset)));

            let ends = if edge.kind == Kind::Send { [role.text, edge.peer.text] } else { [edge.peer.text, role.text] };
            payloads.entry((session, ends, edge.label.text)).or_default()[usize::from(edge.kind == Kind::Receive)]
                .push((entry, edge));
        }
        linker.add(machine)?;

        let mut labels = HashSet::new();
        for (_, Edge { label, .. }) in
            entry.edges().into_iter().filter(|(from, edge)| !labels.insert((*from, edge.label.text)))
        {
            let message =
                format!("mpstk refuses a choice that has `{}` twice; here, either branch may be taken", label.text);
            linker.warn(source, label.offset, message);
        }
    }

    for (peer, offset) in absent {
        linker.warn(source, offset, format!("the role `{peer}` has no type, so it never sends or receives"));
        linker.add(Machine::new(source, offset, Automaton::new(&peer, "end")))?;
    }
    let mut mismatches: Vec<&Edge<'_>> =
        payloads.values().filter_map(|[sends, receives]| mismatch(sends, receives)).collect();
    mismatches.sort_unstable_by_key(|edge| edge.label.offset);
    for Edge { label, .. } in mismatches {
        let message = format!(
            "`{}` is not always sent and received with the same payload, and payloads are not checked",
            label.text
        );
        linker.warn(source, label.offset, message);
    }
    Ok(())
}

/// A use of a message whose payload some use in the other direction does not share.
fn mismatch<'e, 'a>(sends: &[Use<'e, 'a>], receives: &[Use<'e, 'a>]) -> Option<&'e Edge<'a>> {
    let &(first_entry, first) = sends.first().filter(|_| !receives.is_empty())?;
    let differs = |(entry, edge): &&Use<'_, '_>| !are_equal([first_entry, entry], [first.payload, edge.payload]);
    receives.iter().chain(sends).find(differs).map(|&(_, edge)| edge)
}

/// Whether two payloads unfold to the same type, however their variables are named and their branches ordered.
fn are_equal(entries: [&Entry<'_>; 2], payloads: [Payload; 2]) -> bool {
    let mut seen = HashSet::new();
    let mut unvisited = vec![payloads];
    while let Some(pair) = unvisited.pop() {
        let states = match pair {
            [Payload::Basic(one), Payload::Basic(other)] if one == other => continue,
            [Payload::Session(one), Payload::Session(other)] => [entries[0].resolve(one), entries[1].resolve(other)],
            _ => return false,
        };
        if !seen.insert(states) {
            continue;
        }
        let [ones, others] = [0, 1].map(|side| {
            let edges = entries[side].states[states[side]].edges.iter();
            edges.map(|edge| ((edge.kind, edge.peer.text, edge.label.text), edge)).collect::<BTreeMap<_, _>>()
        });
        if !ones.keys().eq(others.keys()) {
            return false;
        }
        for (one, other) in ones.values().zip(others.values()) {
            unvisited.extend([[one.payload, other.payload], [one.to, other.to].map(Payload::Session)]);
        }
    }
    true
}

/// Refuses a global type, such as `a→b: m . end`, by saying what it is.
pub(super) fn refuse_global_type(source: &Source) -> Result<(), ReadError> {
    let Ok(mut cursor) = Cursor::new(source, Comments::MPSTK) else { return Ok(()) };
    let name = |cursor: &mut Cursor<'_>| {
        cursor.advance(cursor.span(|c| is_identifier(c) && c != '→')).map(|word| word.text.to_owned())
    };
    let mut opens_with_message = || -> Result<bool, ReadError> {
        loop {
            while cursor.eat("(")? {}
            let first = name(&mut cursor)?;
            if !(matches!(&*first, "rec" | "μ" | "µ") && cursor.eat("(")?) {
                return Ok(!first.is_empty() && (cursor.at("→") || cursor.at("->")));
            }
            name(&mut cursor)?;
            cursor.expect(")")?;
        }
    };
    if opens_with_message() != Ok(true) {
        return Ok(());
    }
    let cause =
        "this is a global type, and ksync reads typing contexts: give the projection of each role, as in `s[a]: b⊕m`";
    Err(cursor.unsupported(cursor.offset, cause))
}

fn entries(source: &Source) -> Result<Vec<Entry<'_>>, ReadError> {
    let mut cursor = Cursor::new(source, Comments::MPSTK)?;
    let mut entries = Vec::new();
    loop {
        let session = word(&mut cursor, "a session")?.text;
        cursor.expect("[")?;
        let role = word(&mut cursor, "a role")?;
        cursor.expect("]")?;
        cursor.expect(":")?;
        let mut parser = Parser { cursor: &mut cursor, states: vec![State::default()], bindings: HashMap::new() };
        let whole = parser.fresh_state();
        parser.session_type(whole, 0)?;
        entries.push(Entry { session, role, states: parser.states });

        if cursor.is_done() {
            return Ok(entries);
        }
        cursor.expect(",")?;
    }
}

fn word<'a>(cursor: &mut Cursor<'a>, what: &str) -> Result<Word<'a>, ReadError> {
    match cursor.span(|c| is_identifier(c) && c != '⊕') {
        0 => Err(cursor.expected(what)),
        length => cursor.advance(length),
    }
}

impl<'a> Parser<'a, '_> {
    fn fresh_state(&mut self) -> usize {
        self.states.push(State::default());
        self.states.len() - 1
    }

    /// Parses a type into a fresh state. A sequence of actions takes no recursion.
    fn session_type(&mut self, first: usize, depth: usize) -> Result<(), ReadError> {
        if depth > MOST_NESTED {
            let cause = Cause::Limit { what: "nested choices, brackets and payloads", limit: MOST_NESTED };
            return Err(self.cursor.source.error(self.cursor.offset, cause));
        }
        let mut bound = Vec::new();
        let mut next = Some(first);
        while let Some(state) = next.take() {
            if self.cursor.eat("(")? {
                self.session_type(state, depth + 1)?;
                self.cursor.expect(")")?;
                break;
            }
            let name = word(self.cursor, "a role, `rec`, `end` or a variable")?;
            if self.cursor.eat("⊕")? || self.cursor.eat("(+)")? {
                next = self.choices(state, Kind::Send, name, depth)?;
            } else if self.cursor.eat("&")? {
                next = self.choices(state, Kind::Receive, name, depth)?;
            } else if matches!(name.text, "rec" | "μ" | "µ") && self.cursor.eat("(")? {
                let variable = word(self.cursor, "a variable")?.text;
                self.cursor.expect(")")?;
                self.states[state].variable.get_or_insert(variable);
                self.bindings.entry(variable).or_default().push(state);
                bound.push(variable);
                next = Some(state);
            } else {
                self.states[state].same_as = Some(self.meaning(name, state)?);
            }
        }
        for variable in bound {
            self.bindings.entry(variable).or_default().pop();
        }
        Ok(())
    }

    fn meaning(&self, name: Word<'a>, state: usize) -> Result<usize, ReadError> {
        match self.bindings.get(name.text).and_then(|states| states.last()) {
            _ if name.text == "end" => Ok(END),
            Some(&bound) if bound == state => Err(self.cursor.syntax(name.offset, "this loop has no action in it")),
            Some(&bound) => Ok(bound),
            None => {
                let mut known: Vec<&str> =
                    self.bindings.iter().filter(|(_, states)| !states.is_empty()).map(|(&name, _)| name).collect();
                known.sort_unstable();
                let unknown = UnknownName::new(name.text, "variable in scope", known.into_iter().chain(["end"]));
                Err(self.cursor.source.error(name.offset, Cause::Unknown(unknown)))
            }
        }
    }

    /// Returns the state of a continuation that is still to be parsed, which only a choice without braces leaves.
    fn choices(&mut self, state: usize, kind: Kind, peer: Word<'a>, depth: usize) -> Result<Option<usize>, ReadError> {
        if !self.cursor.eat("{")? {
            return self.choice(state, kind, peer, depth);
        }
        loop {
            if let Some(next) = self.choice(state, kind, peer, depth)? {
                self.session_type(next, depth + 1)?;
            }
            if self.cursor.eat("}")? {
                return Ok(None);
            }
            if !self.cursor.eat(",")? {
                return Err(self.cursor.expected("`,` or `}`"));
            }
        }
    }

    fn choice(&mut self, state: usize, kind: Kind, peer: Word<'a>, depth: usize) -> Result<Option<usize>, ReadError> {
        let label = word(self.cursor, "a label")?;
        let payload = if self.cursor.eat("(")? { self.payload(depth)? } else { Payload::Session(END) };
        let next = self.cursor.eat(".")?.then(|| self.fresh_state());
        self.states[state].edges.push(Edge { kind, peer, label, payload, to: next.unwrap_or(END) });
        Ok(next)
    }

    /// After its opening bracket.
    fn payload(&mut self, depth: usize) -> Result<Payload, ReadError> {
        let mut ahead = self.cursor.clone();
        let first = ahead.try_word()?.map_or(String::new(), |word| word.text.to_ascii_lowercase());
        let basic = match &*first {
            "" => Some(Payload::Session(END)),
            "str" => Some(Payload::Basic("string")),
            _ => ["bool", "int", "string", "unit"].into_iter().find(|&basic| basic == first).map(Payload::Basic),
        };
        if let Some(basic) = basic.filter(|_| ahead.at(")")) {
            ahead.expect(")")?;
            *self.cursor = ahead;
            return Ok(basic);
        }

        // No edge leads to these states.
        let state = self.fresh_state();
        self.session_type(state, depth + 1)?;
        self.cursor.expect(")")?;
        Ok(Payload::Session(state))
    }
}

impl<'a> Entry<'a> {
    fn resolve(&self, state: usize) -> usize {
        self.states[state].same_as.unwrap_or(state)
    }

    /// Those of the type itself, with their sources. A variable only leads back to one that was met.
    fn edges(&self) -> Vec<(usize, &Edge<'a>)> {
        let mut edges: Vec<_> = self.states[1].edges.iter().map(|edge| (1, edge)).collect();
        let mut visited = 0;
        while let Some(&(_, &Edge { to, .. })) = edges.get(visited) {
            edges.extend(self.states[to].edges.iter().map(|edge| (to, edge)));
            visited += 1;
        }
        edges
    }

    /// A state is named `end`, or after its variable if it is the first to bind that, or else by its position from 0.
    fn state_names(&self) -> Vec<String> {
        let mut taken = HashSet::from(["end"]);
        let name = |(at, state): (usize, &State<'a>)| {
            let variable = state.variable.filter(|name| name.parse::<usize>().is_err() && taken.insert(name));
            variable.map(str::to_owned).or_else(|| Some(at.checked_sub(1)?.to_string())).unwrap_or("end".to_owned())
        };
        self.states.iter().enumerate().map(name).collect()
    }
}
