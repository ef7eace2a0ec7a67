//! The grammar of `.fsa`.

use std::borrow::Cow;

use ksync_msc::Kind;

use crate::format::read::cursor::{Comments, Cursor, Word, is_blank};
use crate::format::read::linker::check_count;
use crate::format::{Cause, ReadError, Source};
use crate::{Effect, UnknownName};

const DIRECTIVES: [&str; 10] =
    [".outputs", ".state", ".marking", ".accepting", ".bad", ".end", ".defer", ".ignore", ".network", ".channel"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Free,
    Lines,
}

/// It has no effect if it is a crash.
type Edge<'a> = (&'a str, Option<Effect<Word<'a>, Cow<'a, str>>>, &'a str);

/// A line that starts with `.network` or `.channel`.
pub(super) struct Declaration<'a> {
    pub(super) offset: usize,
    pub(super) channel: Option<Word<'a>>,
    pub(super) words: Vec<Word<'a>>,
}

#[derive(Clone, Copy)]
pub(super) enum Treatment {
    Defer,
    Ignore,
}

/// A line that starts with `.defer` or `.ignore`.
pub(super) struct Rule<'a> {
    pub(super) treatment: Treatment,
    pub(super) state: Word<'a>,
    /// With their offsets.
    pub(super) labels: Vec<(usize, Cow<'a, str>)>,
    pub(super) has_star: bool,
}

/// One machine.
#[derive(Default)]
pub(super) struct Block<'a> {
    pub(super) offset: usize,
    pub(super) name: Option<Word<'a>>,
    pub(super) edges: Vec<Edge<'a>>,
    pub(super) initial: Option<Word<'a>>,
    pub(super) accepting: Vec<Word<'a>>,
    pub(super) bad: Vec<Word<'a>>,
    pub(super) rules: Vec<Rule<'a>>,
    /// The words that a comment follows with no blank between.
    pub(super) cut_words: Vec<Word<'a>>,
}

/// The length of a message up to the bracket that closes its payload, if this many words follow that on the line.
fn length_with_payload(line: &str, following: usize) -> Option<usize> {
    let words = || line.split(is_blank).filter(|word| !word.is_empty()).take_while(|word| !word.starts_with("--"));
    let opening =
        line.find('(').filter(|&at| words().count() > 1 + following && !line[..at].trim_end().contains(is_blank))?;
    let mut depth = 0;
    let closing = line[opening..].find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    })?;
    let length = opening + closing + 1;
    let is_whole_word = line[length..].starts_with(is_blank) || following == 0 && length == line.len();
    (line[..length].contains(is_blank) && is_whole_word).then_some(length)
}

pub(super) struct Parser<'a> {
    cursor: Cursor<'a>,
    layout: Layout,
    cut_words: Vec<Word<'a>>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a Source, layout: Layout) -> Result<Self, ReadError> {
        Ok(Self { cursor: Cursor::new(source, Comments::KMC)?, layout, cut_words: Vec::new() })
    }

    pub(super) fn file(mut self) -> Result<(Vec<Declaration<'a>>, Vec<Block<'a>>), ReadError> {
        let (mut declarations, mut blocks) = (Vec::new(), Vec::new());
        while self.at_declaration() {
            declarations.push(self.declaration()?);
        }
        while blocks.is_empty() || !self.cursor.is_done() {
            check_count(blocks.len(), self.cursor.source, self.cursor.offset)?;
            self.refuse_declaration()?;
            blocks.push(self.block()?);
        }
        Ok((declarations, blocks))
    }

    fn at_declaration(&self) -> bool {
        self.cursor.at_keyword(".network") || self.cursor.at_keyword(".channel")
    }

    fn refuse_declaration(&self) -> Result<(), ReadError> {
        let cause = "`.network` and `.channel` come before the first machine";
        if self.at_declaration() { Err(self.cursor.syntax(self.cursor.offset, cause)) } else { Ok(()) }
    }

    fn declaration(&mut self) -> Result<Declaration<'a>, ReadError> {
        let mut declaration = Declaration { offset: self.cursor.offset, channel: None, words: Vec::new() };
        if !self.cursor.eat_keyword(".network")? {
            self.cursor.expect_keyword(".channel")?;
            if !self.line_goes_on() {
                return Err(self
                    .cursor
                    .syntax(declaration.offset, "`.channel` is followed by its name, on the same line"));
            }
            declaration.channel = Some(self.name("the channel's name")?);
        }
        while self.line_goes_on() {
            declaration.words.push(self.name("a word such as `lossy`")?);
        }
        Ok(declaration)
    }

    fn rule(&mut self, treatment: Treatment, offset: usize) -> Result<Rule<'a>, ReadError> {
        let incomplete = {
            let source = self.cursor.source;
            let cause = "this is followed by a state, and then by messages or `*`, on the same line";
            move || source.error(offset, Cause::Syntax(cause.into()))
        };
        let state = if self.line_goes_on() { self.name("a state")? } else { return Err(incomplete()) };
        let mut rule = Rule { treatment, state, labels: Vec::new(), has_star: false };
        while self.line_goes_on() {
            let offset = self.cursor.offset;
            if self.cursor.span(|c| !is_blank(c)) == 1 && self.cursor.eat("*")? {
                rule.has_star = true;
            } else {
                rule.labels.push((offset, self.label(0)?));
            }
        }
        if rule.has_star || !rule.labels.is_empty() { Ok(rule) } else { Err(incomplete()) }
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
            } else if self.cursor.eat_keyword(".defer")? {
                block.rules.push(self.rule(Treatment::Defer, offset)?);
            } else if self.cursor.eat_keyword(".ignore")? {
                block.rules.push(self.rule(Treatment::Ignore, offset)?);
            } else if self.at_directive() || self.cursor.is_done() {
                self.refuse_declaration()?;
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
            Some(kind) => Some(Effect::new(kind, peer, self.label(1)?)),
            None if matches!(peer.text, "tau" | "break") => Some(Effect::Internal),
            None if peer.text == "crash" => None,
            None => return Err(self.cursor.expected("`!` or `?`, as in `from peer ! message to`")),
        };
        let to = self.field("the target state")?;
        if self.layout == Layout::Lines && self.line_goes_on() {
            return Err(self.cursor.expected("the end of the line"));
        }
        Ok((from.text, effect, to.text))
    }

    /// A word, or else a name with a payload that has blanks in it, as SEArch's `add(int x, int y)` has. At least this
    /// many words have to follow it on the line.
    fn label(&mut self, following: usize) -> Result<Cow<'a, str>, ReadError> {
        if self.layout == Layout::Free {
            return self.sorted_label().map(Cow::from);
        }
        let line = self.cursor.rest().split('\n').next().unwrap_or("");
        let Some(length) = length_with_payload(line, following).filter(|_| !self.cursor.on_new_line()) else {
            return Ok(self.field("a message")?.text.into());
        };
        Ok(self.cursor.advance(length)?.text.into())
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
