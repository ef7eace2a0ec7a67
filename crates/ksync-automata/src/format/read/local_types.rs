//! KMC's local types, parsed without recursion.
//!
//! Every term that acts is a state of its own, so branches never merge by accident. A choice offers what its branches
//! offer: a branch that is `end` makes it accepting, and one that is a variable or a `rec` lends it its transitions.

use std::collections::{HashMap, HashSet};

use ksync_msc::Kind;

use super::MAX_NESTING;
use super::cursor::{Comments, Cursor, Word};
use super::linker::Linker;
use super::machine::Machine;
use crate::format::{Cause, ReadError, Source};
use crate::{Automaton, Effect, UnknownName};

/// The state of every `end`.
const END: usize = 0;

/// Lending transitions can square their number, so it is bounded.
const MOST_LENT: usize = 4_000_000;

struct Edge<'a> {
    effect: Effect<Word<'a>, String>,
    to: usize,
}

#[derive(Default)]
struct State<'a> {
    variable: Option<&'a str>,
    edges: Vec<Edge<'a>>,
    /// The states whose transitions this one also offers.
    includes: Vec<usize>,
}

/// What the next term is.
#[derive(Clone, Copy)]
enum Slot {
    Whole,
    /// The continuation of the last edge of this state.
    After(usize),
    BranchOf(usize),
}

struct Parser<'a, 'c> {
    cursor: &'c mut Cursor<'a>,
    states: Vec<State<'a>>,
    initial: usize,
    /// The variables in scope, outermost first, and the states that each name has stood for.
    scope: Vec<&'a str>,
    bindings: HashMap<&'a str, Vec<usize>>,
    /// The open choices, each with the length of `scope` at its brace.
    choices: Vec<(usize, usize)>,
}

pub(super) fn read<'a>(source: &'a Source, linker: &mut Linker<'a>) -> Result<(), ReadError> {
    let mut cursor = Cursor::new(source, Comments::KMC)?;
    let mut allowance = MOST_LENT;
    loop {
        let role = cursor.word("a role")?;
        cursor.expect(":")?;
        let (scope, bindings, choices) = Default::default();
        let mut parser =
            Parser { cursor: &mut cursor, states: vec![State::default()], initial: END, scope, bindings, choices };
        let mut slot = Some(Slot::Whole);
        while let Some(current) = slot {
            slot = parser.term(current)?;
        }
        let too_many = Cause::Limit { what: "transitions repeated by variables inside choices", limit: MOST_LENT };
        linker.add(parser.machine(role, &mut allowance).ok_or_else(|| source.error(role.offset, too_many))?)?;
        if cursor.is_done() {
            return Ok(());
        }
    }
}

impl<'a> Parser<'a, '_> {
    /// Parses the head of one term, and returns the slot for the next, if the type goes on.
    fn term(&mut self, slot: Slot) -> Result<Option<Slot>, ReadError> {
        let mut binders: Vec<&'a str> = Vec::new();
        loop {
            if self.cursor.at("{") {
                if self.choices.len() == MAX_NESTING {
                    let cause = Cause::Limit { what: "nested choices", limit: MAX_NESTING };
                    return Err(self.cursor.source.error(self.cursor.offset, cause));
                }
                self.cursor.expect("{")?;
                let state = self.open(slot, &binders);
                self.choices.push((state, self.scope.len()));
                return Ok(Some(Slot::BranchOf(state)));
            }
            let word = self.cursor.word("an action, `{`, `rec`, `end` or a variable")?;
            if self.cursor.at("!") || self.cursor.at("?") {
                let kind = if self.cursor.advance(1)?.text == "!" { Kind::Send } else { Kind::Receive };
                let effect = Effect::new(kind, word, self.cursor.sorted_label()?);
                self.cursor.expect(";")?;
                let state = self.open(slot, &binders);
                self.states[state].edges.push(Edge { effect, to: END });
                return Ok(Some(Slot::After(state)));
            }
            if word.text != "rec" {
                let state = self.resolve(word, &binders)?;
                self.attach(slot, state);
                return self.close();
            }
            binders.push(self.cursor.word("a variable")?.text);
            self.cursor.expect(".")?;
        }
    }

    /// The state of a term that acts or chooses.
    fn open(&mut self, slot: Slot, binders: &[&'a str]) -> usize {
        if let (Slot::BranchOf(choice), []) = (slot, binders) {
            return choice;
        }
        let state = self.states.len();
        self.states.push(State { variable: binders.first().copied(), ..State::default() });
        for &variable in binders {
            self.scope.push(variable);
            self.bindings.entry(variable).or_default().push(state);
        }
        self.attach(slot, state);
        state
    }

    fn attach(&mut self, slot: Slot, state: usize) {
        match slot {
            Slot::Whole => self.initial = state,
            Slot::After(source) => self.states[source].edges.last_mut().into_iter().for_each(|edge| edge.to = state),
            Slot::BranchOf(choice) => self.states[choice].includes.push(state),
        }
    }

    fn resolve(&self, word: Word<'a>, binders: &[&'a str]) -> Result<usize, ReadError> {
        if word.text == "end" {
            return Ok(END);
        }
        if binders.contains(&word.text) {
            return Err(self.cursor.syntax(word.offset, "this loop has no action in it"));
        }
        self.bindings.get(word.text).and_then(|states| states.last().copied()).ok_or_else(|| {
            let unknown = UnknownName::new(word.text, "variable in scope", self.scope.iter().chain(&["end"]));
            self.cursor.source.error(word.offset, Cause::Unknown(unknown))
        })
    }

    /// After the end of a branch: closes choices until one has another branch.
    fn close(&mut self) -> Result<Option<Slot>, ReadError> {
        while let Some(&(choice, depth)) = self.choices.last() {
            for variable in self.scope.drain(depth..) {
                self.bindings.entry(variable).or_default().pop();
            }
            if self.cursor.eat(",")? {
                return Ok(Some(Slot::BranchOf(choice)));
            }
            if !self.cursor.eat("}")? {
                return Err(self.cursor.expected("`,` or `}`"));
            }
            self.choices.pop();
        }
        Ok(None)
    }

    /// A state is named `end`, or after its variable if it is the first to bind that, or else by its position from 0.
    fn names(&self) -> Vec<String> {
        let mut taken = HashSet::from(["end"]);
        let name = |(state, State { variable, .. }): (usize, &State<'a>)| match *variable {
            _ if state == END => "end".to_owned(),
            Some(variable) if variable.parse::<usize>().is_err() && taken.insert(variable) => variable.to_owned(),
            _ => (state - 1).to_string(),
        };
        self.states.iter().enumerate().map(name).collect()
    }

    /// The states that are reached, with their own and borrowed transitions. `None` if the allowance runs out.
    fn machine(&self, role: Word<'a>, allowance: &mut usize) -> Option<Machine<'a>> {
        let names = self.names();
        let mut machine =
            Machine::new(self.cursor.source, role.offset, Automaton::new(role.text, &names[self.initial]));
        let mut reached = vec![false; self.states.len()];
        let mut included_by = vec![usize::MAX; self.states.len()];
        let (mut pending, mut lenders) = (vec![self.initial], Vec::new());
        while let Some(state) = pending.pop() {
            if std::mem::replace(&mut reached[state], true) {
                continue;
            }
            lenders.push(state);
            while let Some(lender) = lenders.pop() {
                if std::mem::replace(&mut included_by[lender], state) == state {
                    continue;
                }
                let State { edges, includes, .. } = &self.states[lender];
                if lender != state {
                    *allowance = allowance.checked_sub(edges.len() + includes.len())?;
                }
                if lender == END && state != END {
                    machine.automaton = machine.automaton.accepting(&names[state]);
                }
                for Edge { effect, to } in edges {
                    let offset = effect.parts().map_or(0, |(_, peer, _)| peer.offset);
                    machine = machine.transition(
                        &names[state],
                        effect.map(|peer| peer.text, String::as_str),
                        &names[*to],
                        offset,
                    );
                    pending.push(*to);
                }
                lenders.extend(includes);
            }
        }
        Some(machine)
    }
}
