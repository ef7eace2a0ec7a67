//! The grammar of DOT (<https://graphviz.org/doc/info/lang.html>), from text to a tree. Nothing here has a meaning yet.

use crate::format::read::cursor::{Comments, Cursor, is_identifier};
use crate::format::{Cause, ReadError, Source};

/// Subgraphs are the one thing that is parsed by recursion, so their depth is bounded.
const MOST_NESTED_SUBGRAPHS: usize = 100;

const KEYWORDS: [&str; 6] = ["digraph", "edge", "graph", "node", "strict", "subgraph"];

/// An identifier, without its quotes or angle brackets. Backslashes other than that of `\"` are still in it.
#[derive(Clone, Debug)]
pub(super) struct Id {
    pub(super) text: String,
    pub(super) offset: usize,
    pub(super) is_html: bool,
}

pub(super) type Assignments = Vec<(Id, Id)>;

pub(super) struct Tree {
    pub(super) offset: usize,
    pub(super) is_strict: bool,
    pub(super) name: Option<Id>,
    pub(super) statements: Vec<Statement>,
    /// The first unquoted word that Graphviz would not take for one name.
    pub(super) loose_word: Option<Id>,
}

pub(super) enum Statement {
    GraphAttributes(Assignments),
    NodeDefaults(Assignments),
    EdgeDefaults(Assignments),
    /// Operands joined by `->`. With only one, it is a node statement or a subgraph by itself.
    Chain(Vec<Operand>, Assignments),
}

pub(super) enum Operand {
    Nodes(Vec<Endpoint>),
    Subgraph(Option<Id>, Vec<Statement>),
}

pub(super) struct Endpoint {
    pub(super) node: Id,
    pub(super) port: Option<Id>,
}

pub(super) struct Parser<'a> {
    cursor: Cursor<'a>,
    depth: usize,
    loose_word: Option<Id>,
}

/// Whether the text opens as a DOT graph does.
pub(in crate::format::read) fn opens_a_graph(source: &Source) -> bool {
    Parser::new(source).is_ok_and(|mut parser| parser.header().is_ok() && parser.cursor.at("{"))
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a Source) -> Result<Self, ReadError> {
        Ok(Self { cursor: Cursor::new(source, Comments::DOT)?, depth: 0, loose_word: None })
    }

    pub(super) fn is_done(&self) -> bool {
        self.cursor.is_done()
    }

    pub(super) fn graph(&mut self) -> Result<Tree, ReadError> {
        let offset = self.cursor.offset;
        let (is_strict, name) = self.header()?;
        let statements = self.body()?;
        Ok(Tree { offset, is_strict, name, statements, loose_word: self.loose_word.take() })
    }

    fn header(&mut self) -> Result<(bool, Option<Id>), ReadError> {
        let is_strict = self.eat_keyword("strict")?;
        if self.at_keyword("graph") {
            let cause = "the edges of a `graph` have no direction; an automaton is a `digraph`";
            return Err(self.cursor.unsupported(self.cursor.offset, cause));
        }
        if !self.eat_keyword("digraph")? {
            return Err(self.cursor.expected("`digraph`"));
        }
        Ok((is_strict, self.optional_name()?))
    }

    fn optional_name(&mut self) -> Result<Option<Id>, ReadError> {
        if self.cursor.at("{") { Ok(None) } else { self.id().map(Some) }
    }

    fn body(&mut self) -> Result<Vec<Statement>, ReadError> {
        let mut statements = Vec::new();
        self.cursor.expect("{")?;
        while !self.cursor.eat("}")? {
            if !self.cursor.eat(";")? {
                statements.push(self.statement()?);
            }
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Statement, ReadError> {
        if self.eat_keyword("graph")? {
            return self.required_assignments().map(Statement::GraphAttributes);
        }
        if self.eat_keyword("node")? {
            return self.required_assignments().map(Statement::NodeDefaults);
        }
        if self.eat_keyword("edge")? {
            return self.required_assignments().map(Statement::EdgeDefaults);
        }

        let mut operands = vec![self.operand()?];
        if let Operand::Nodes(nodes) = &operands[0]
            && let [Endpoint { node: key, port: None }] = &nodes[..]
            && self.cursor.eat("=")?
        {
            return Ok(Statement::GraphAttributes(vec![(key.clone(), self.id()?)]));
        }

        while self.cursor.eat("->")? {
            operands.push(self.operand()?);
        }
        if self.cursor.at("--") {
            return Err(self.cursor.syntax(self.cursor.offset, "an edge of a digraph is written `->`"));
        }
        Ok(Statement::Chain(operands, self.assignments()?))
    }

    fn operand(&mut self) -> Result<Operand, ReadError> {
        if self.eat_keyword("subgraph")? || self.cursor.at("{") {
            return self.subgraph();
        }
        let mut nodes = vec![self.endpoint()?];
        while self.cursor.eat(",")? {
            nodes.push(self.endpoint()?);
        }
        Ok(Operand::Nodes(nodes))
    }

    fn subgraph(&mut self) -> Result<Operand, ReadError> {
        if self.depth == MOST_NESTED_SUBGRAPHS {
            let cause = Cause::Limit { what: "nested subgraphs", limit: MOST_NESTED_SUBGRAPHS };
            return Err(self.cursor.source.error(self.cursor.offset, cause));
        }
        let name = self.optional_name()?;

        self.depth += 1;
        let statements = self.body()?;
        self.depth -= 1;
        Ok(Operand::Subgraph(name, statements))
    }

    fn endpoint(&mut self) -> Result<Endpoint, ReadError> {
        let node = self.id()?;
        if !self.cursor.eat(":")? {
            return Ok(Endpoint { node, port: None });
        }
        let mut port = self.id()?;
        if self.cursor.eat(":")? {
            port.text = format!("{}:{}", port.text, self.id()?.text);
        }
        Ok(Endpoint { node, port: Some(port) })
    }

    fn required_assignments(&mut self) -> Result<Assignments, ReadError> {
        if self.cursor.at("[") { self.assignments() } else { Err(self.cursor.expected("`[`")) }
    }

    fn assignments(&mut self) -> Result<Assignments, ReadError> {
        let mut assignments = Vec::new();
        while self.cursor.eat("[")? {
            while !self.cursor.eat("]")? {
                let key = self.id()?;
                self.cursor.expect("=")?;
                assignments.push((key, self.id()?));
                if !self.cursor.eat(",")? {
                    self.cursor.eat(";")?;
                }
            }
        }
        Ok(assignments)
    }

    fn at_keyword(&self, keyword: &str) -> bool {
        self.cursor.rest()[..self.word_length()].eq_ignore_ascii_case(keyword)
    }

    fn eat_keyword(&mut self, keyword: &str) -> Result<bool, ReadError> {
        let is_here = self.at_keyword(keyword);
        if is_here {
            self.cursor.advance(keyword.len())?;
        }
        Ok(is_here)
    }

    fn id(&mut self) -> Result<Id, ReadError> {
        let Some(mut id) = self.string()? else { return self.word() };
        while self.cursor.eat("+")? {
            let more = self.string()?.ok_or_else(|| self.cursor.expected("a quoted string after `+`"))?;
            id.text += &more.text;
            id.is_html = false;
        }
        Ok(id)
    }

    fn word_length(&self) -> usize {
        let rest = self.cursor.rest();
        let digits =
            rest.strip_prefix('-').filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit() || c == '.'));
        let unsigned = digits.unwrap_or(rest);
        let length = unsigned.find(|c| !is_identifier(c) && !matches!(c, '.' | '+')).unwrap_or(unsigned.len());
        rest.len() - unsigned.len() + length
    }

    fn word(&mut self) -> Result<Id, ReadError> {
        let length = self.word_length();
        if length == 0 || KEYWORDS.iter().any(|keyword| self.at_keyword(keyword)) {
            return Err(self.cursor.expected("a name or a quoted string"));
        }

        let word = self.cursor.advance(length)?;
        let id = Id { text: word.text.to_owned(), offset: word.offset, is_html: false };
        if self.loose_word.is_none() && !is_name(word.text) && !is_numeral(word.text) {
            self.loose_word = Some(id.clone());
        }
        Ok(id)
    }

    fn string(&mut self) -> Result<Option<Id>, ReadError> {
        let (offset, rest) = (self.cursor.offset, self.cursor.rest());
        let is_html = rest.starts_with('<');
        if !is_html && !rest.starts_with('"') {
            return Ok(None);
        }

        let scanned = if is_html { html_string(rest) } else { quoted_string(rest) };
        let (text, length) = scanned.ok_or_else(|| self.cursor.syntax(offset, "this string is never closed"))?;
        self.cursor.advance(length)?;
        Ok(Some(Id { text, offset: offset + 1, is_html }))
    }
}

fn is_name(word: &str) -> bool {
    !word.starts_with(|c: char| c.is_ascii_digit()) && !word.contains(['-', '.', '+', '\''])
}

fn is_numeral(word: &str) -> bool {
    let digits = word.trim_start_matches('-').replacen('.', "", 1);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// The contents of the `"…"` that the text starts with, and its length.
fn quoted_string(text: &str) -> Option<(String, usize)> {
    let mut contents = String::new();
    let mut chars = text.char_indices().skip(1);
    loop {
        match chars.next()? {
            (at, '"') => return Some((contents, at + 1)),
            (_, '\\') => match chars.next()?.1 {
                '\n' => {}
                '"' => contents.push('"'),
                other => contents.extend(['\\', other]),
            },
            (_, other) => contents.push(other),
        }
    }
}

/// The contents of the `<…>` that the text starts with, and its length.
fn html_string(text: &str) -> Option<(String, usize)> {
    let mut depth = 0_usize;
    for (at, bracket) in text.match_indices(['<', '>']) {
        depth = if bracket == "<" { depth + 1 } else { depth - 1 };
        if depth == 0 {
            return Some((text[1..at].to_owned(), at + 1));
        }
    }
    None
}
