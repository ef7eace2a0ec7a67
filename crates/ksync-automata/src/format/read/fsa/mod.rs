//! `.fsa` in its dialects.
//!
//! KMC has free layout and plain words, so `q1--x` is a state and a comment. ChorGram has one transition a line and any
//! word is a name, `q1--x` too. A file is read KMC's way if it can be, and otherwise by lines.

use std::borrow::Cow;

use ksync_msc::Kind;

use super::cursor::{Comments, Cursor, Word, is_blank, is_identifier};
use super::linker::{Linker, check_count};
use super::machine::{Machine, Naming};
use crate::format::{Cause, ReadError, Source};
use crate::{Automaton, Effect, UnknownName};

const DIRECTIVES: [&str; 6] = [".outputs", ".state", ".marking", ".accepting", ".bad", ".end"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Free,
    Lines,
}

type Edge<'a> = (&'a str, Effect<Word<'a>, Cow<'a, str>>, &'a str);

#[derive(Default)]
struct Block<'a> {
    offset: usize,
    name: Option<Word<'a>>,
    edges: Vec<Edge<'a>>,
    initial: Option<Word<'a>>,
    accepting: Vec<Word<'a>>,
    bad: Vec<Word<'a>>,
    /// The words that a comment follows with no blank between.
    cut_words: Vec<Word<'a>>,
}

pub(super) fn read<'a>(source: &'a Source, linker: &mut Linker<'a>) -> Result<(), ReadError> {
    let parse = |layout| Parser { cursor: Cursor::new(source, Comments::KMC)?, layout, cut_words: Vec::new() }.blocks();
    let mut blocks = parse(Layout::Free).or_else(|free| {
        // Free layout notices a short line only on the next one, so its error wins only if it got clearly further.
        let line = |error: &ReadError| error.location().map_or(0, |location| location.line);
        parse(Layout::Lines).map_err(|lines| if line(&free) > line(&lines) + 1 { free } else { lines })
    })?;

    // The blanks in a payload make no other message. Each keeps the spelling that it first has.
    for (_, effect, _) in blocks.iter_mut().flat_map(|block| &mut block.edges) {
        if let Effect::Send(_, label) | Effect::Receive(_, label) = effect
            && label.ends_with(')')
        {
            let first = linker.spellings.entry(without_spare_blanks(label)).or_insert_with(|| label.to_string());
            *label = first.clone().into();
        }
    }
    blocks.into_iter().try_for_each(|block| add(source, block, linker))
}

fn add<'a>(source: &'a Source, block: Block<'a>, linker: &mut Linker<'a>) -> Result<(), ReadError> {
    for word in &block.cut_words {
        let message = format!(
            "the name is `{}`, and what follows it is read as a comment; put a blank between them, or rename it",
            word.text
        );
        linker.warn(source, word.offset + word.text.len(), message);
    }

    let missing =
        || source.error(block.offset, Cause::Syntax("this machine has no `.marking`, so no initial state".into()));
    let initial = block.initial.ok_or_else(missing)?;
    let name = block.name.map_or_else(|| linker.machines.len().to_string(), |name| name.text.to_owned());
    let mut machine = Machine::new(source, block.offset, Automaton::new(&name, initial.text));
    machine.counts_peers = true;
    machine.naming = if block.name.is_some() { Naming::Stated } else { Naming::Position };
    for (from, effect, to) in &block.edges {
        let offset = effect.parts().map_or(0, |(_, peer, _)| peer.offset);
        machine = machine.transition(from, effect.map(|peer| peer.text, |label| &**label), to, offset);
    }
    let used = || block.edges.iter().flat_map(|edge| [edge.0, edge.2]);
    let unused_initial = (!block.edges.is_empty() && used().all(|state| state != initial.text)).then_some(initial);
    let unused_accepting =
        block.accepting.iter().copied().find(|state| machine.automaton.states.get(state.text).is_none());
    for state in unused_initial.into_iter().chain(unused_accepting) {
        // A numbered state may well have no transitions, but `idel` beside `idle` is a slip.
        let unknown = UnknownName::state(state.text, &name, used());
        let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
        if unknown.suggestion.as_ref().is_some_and(|near| stem(near) != stem(state.text)) {
            return Err(source.error(state.offset, Cause::Unknown(unknown)));
        }
        linker.warn(source, state.offset, format!("no transition mentions the state `{}`", state.text));
    }
    for state in block.accepting {
        machine.automaton = machine.automaton.state(state.text).accepting(state.text);
    }
    for state in block.bad {
        // A slip here would rule out a state that does not exist, and so always hold.
        if machine.automaton.states.get(state.text).is_none() {
            let unknown = UnknownName::state(state.text, &name, &machine.automaton.states.names);
            return Err(source.error(state.offset, Cause::Unknown(unknown)));
        }
        machine.automaton = machine.automaton.bad(state.text);
    }
    linker.add(machine)
}

/// The length of a message up to the bracket that closes its payload, if a state follows that on the line.
fn length_with_payload(line: &str) -> Option<usize> {
    let words = || line.split(is_blank).filter(|word| !word.is_empty()).take_while(|word| !word.starts_with("--"));
    let opening = line.find('(').filter(|&at| words().count() > 2 && !line[..at].trim_end().contains(is_blank))?;
    let mut depth = 0;
    let closing = line[opening..].find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    })?;
    let length = opening + closing + 1;
    (line[..length].contains(is_blank) && line[length..].starts_with(is_blank)).then_some(length)
}

/// A message with only those blanks that part two words.
fn without_spare_blanks(message: &str) -> String {
    let mut text = String::new();
    for word in message.split(is_blank) {
        if text.ends_with(is_identifier) && word.starts_with(is_identifier) {
            text.push(' ');
        }
        text += word;
    }
    text
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    layout: Layout,
    cut_words: Vec<Word<'a>>,
}

impl<'a> Parser<'a> {
    fn blocks(mut self) -> Result<Vec<Block<'a>>, ReadError> {
        let mut blocks = Vec::new();
        while blocks.is_empty() || !self.cursor.is_done() {
            check_count(blocks.len(), self.cursor.source, self.cursor.offset)?;
            blocks.push(self.block()?);
        }
        Ok(blocks)
    }

    fn block(&mut self) -> Result<Block<'a>, ReadError> {
        let mut block = Block { offset: self.cursor.offset, ..Block::default() };
        self.cursor.expect_keyword(".outputs")?;
        if self.line_goes_on() {
            block.name = Some(self.name("the machine's name")?);
        }
        if self.cursor.eat_keyword(".state")? {
            self.cursor.expect_keyword("graph")?;
        }
        while !self.cursor.eat_keyword(".end")? {
            let offset = self.cursor.offset;
            if self.cursor.eat_keyword(".marking")? {
                if block.initial.replace(self.field("the initial state")?).is_some() || self.line_goes_on() {
                    return Err(self.cursor.syntax(offset, "a machine has exactly one initial state"));
                }
            } else if self.cursor.eat_keyword(".accepting")? {
                while self.line_goes_on() {
                    block.accepting.push(self.name("an accepting state")?);
                }
            } else if self.cursor.eat_keyword(".bad")? {
                if !self.line_goes_on() {
                    return Err(self.cursor.syntax(offset, "`.bad` is followed by its states, on the same line"));
                }
                while self.line_goes_on() {
                    block.bad.push(self.name("a bad state")?);
                }
            } else if self.at_directive() || self.cursor.is_done() {
                return Err(self.cursor.expected("a transition, `.marking` or `.end`"));
            } else {
                block.edges.push(self.edge()?);
            }
        }
        block.cut_words = std::mem::take(&mut self.cut_words);
        Ok(block)
    }

    fn edge(&mut self) -> Result<Edge<'a>, ReadError> {
        let from = self.name("a state")?;
        if from.text.starts_with('.') && self.cursor.on_new_line() {
            let unknown = UnknownName::new(from.text, "directive", DIRECTIVES);
            return Err(self.cursor.source.error(from.offset, Cause::Unknown(unknown)));
        }
        let peer = self.field("a peer, or `tau`")?;
        let effect = match self.direction()? {
            Some(kind) if self.layout == Layout::Free => Effect::new(kind, peer, self.sorted_label()?.into()),
            Some(kind) => Effect::new(kind, peer, self.message()?.into()),
            None if matches!(peer.text, "tau" | "break") => Effect::Internal,
            None => return Err(self.cursor.expected("`!` or `?`, as in `from peer ! message to`")),
        };
        let to = self.field("the target state")?;
        if self.layout == Layout::Lines && self.line_goes_on() {
            return Err(self.cursor.expected("the end of the line"));
        }
        Ok((from.text, effect, to.text))
    }

    /// A word, or else a name with a payload that has blanks in it, as SEArch's `add(int x, int y)` has.
    fn message(&mut self) -> Result<&'a str, ReadError> {
        let line = self.cursor.rest().split('\n').next().unwrap_or("");
        let Some(length) = length_with_payload(line).filter(|_| !self.cursor.on_new_line()) else {
            return Ok(self.field("a message")?.text);
        };
        Ok(self.cursor.advance(length)?.text)
    }

    fn direction(&mut self) -> Result<Option<Kind>, ReadError> {
        if self.layout == Layout::Lines && self.cursor.span(|c| !is_blank(c)) != 1 {
            return Ok(None);
        }
        Ok(if self.cursor.eat("!")? { Some(Kind::Send) } else { self.cursor.eat("?")?.then_some(Kind::Receive) })
    }

    /// A name that continues a statement.
    fn field(&mut self, what: &str) -> Result<Word<'a>, ReadError> {
        if self.layout == Layout::Lines && self.cursor.on_new_line() {
            return Err(self
                .cursor
                .syntax(self.cursor.previous_end, format!("expected {what}, found the end of the line")));
        }
        self.name(what)
    }

    fn name(&mut self, what: &str) -> Result<Word<'a>, ReadError> {
        match self.layout {
            Layout::Free => self.cursor.word(what).inspect(|word| self.note_if_cut(word.offset)),
            Layout::Lines => self.cursor.advance(self.cursor.span(|c| !is_blank(c))),
        }
    }

    fn sorted_label(&mut self) -> Result<String, ReadError> {
        let offset = self.cursor.offset;
        self.cursor.sorted_label().inspect(|_| self.note_if_cut(offset))
    }

    /// Looks at what ends the word that was just read from `offset`.
    fn note_if_cut(&mut self, offset: usize) {
        let (text, after) = self.cursor.source.text[offset..].split_at(self.cursor.previous_end - offset);
        if after.starts_with("--") || after.starts_with("/*") {
            self.cut_words.push(Word { text, offset });
        }
    }

    fn at_directive(&self) -> bool {
        DIRECTIVES.iter().any(|directive| self.cursor.at_keyword(directive))
    }

    fn line_goes_on(&self) -> bool {
        !self.cursor.on_new_line() && !self.at_directive()
    }
}
