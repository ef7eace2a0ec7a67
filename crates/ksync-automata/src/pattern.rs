//! Regular expressions over the contents of queues.
//!
//! A pattern is kept in postfix order and matched by Thompson's construction, so nothing recurses however deep it is.

use ksync_msc::Name;

/// A regular expression over the words that some queues spell: the messages of each, oldest first, with a separator
/// between one queue and the next.
///
/// With the `formats` feature it is also parsed from SCM's syntax, as in `"req . ack^* . # . _".parse()`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Pattern(pub(crate) Vec<Token>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Letter(Letter),
    Empty,
    Then,
    Or,
    Star,
    Plus,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Letter {
    Message(Name),
    AnyMessage,
    Separator,
}

impl Pattern {
    /// The empty word: SCM's `_`.
    pub fn empty() -> Self {
        Self(vec![Token::Empty])
    }

    /// One message with this [text](crate::System::label_text), from any sender.
    pub fn message(text: &str) -> Self {
        Self(vec![Token::Letter(Letter::Message(text.into()))])
    }

    /// Any one message.
    pub fn any_message() -> Self {
        Self(vec![Token::Letter(Letter::AnyMessage)])
    }

    /// The end of one queue and the start of the next: SCM's `#`.
    pub fn separator() -> Self {
        Self(vec![Token::Letter(Letter::Separator)])
    }

    /// This, and then the other: SCM's `.`.
    pub fn then(self, other: Self) -> Self {
        self.followed_by(other.0).followed_by([Token::Then])
    }

    /// This or the other: SCM's `|`.
    pub fn or(self, other: Self) -> Self {
        self.followed_by(other.0).followed_by([Token::Or])
    }

    /// This, any number of times: SCM's `^*`.
    pub fn star(self) -> Self {
        self.followed_by([Token::Star])
    }

    /// This, at least once: SCM's `^+`.
    pub fn plus(self) -> Self {
        self.followed_by([Token::Plus])
    }

    fn followed_by(mut self, tokens: impl IntoIterator<Item = Token>) -> Self {
        self.0.extend(tokens);
        self
    }
}

/// A [`Pattern`] as an automaton, which reads a word letter by letter.
#[derive(Clone, Debug)]
pub struct Matcher {
    nodes: Vec<Node>,
    start: usize,
    end: usize,
}

#[derive(Clone, Debug, Default)]
struct Node {
    /// What leaving it reads, if anything.
    letter: Option<Letter>,
    next: Vec<usize>,
}

/// Where a [`Matcher`] may be, after some words.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Positions(Vec<usize>);

impl Positions {
    /// Whether no continuation can match.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds the positions after other words. Returns whether any was new.
    pub fn include(&mut self, other: &Self) -> bool {
        let before = self.0.len();
        self.0.extend(&other.0);
        self.0.sort();
        self.0.dedup();
        self.0.len() > before
    }

    /// As [`Positions::include`], but returns those that were new.
    #[must_use]
    pub fn absorb(&mut self, mut other: Self) -> Self {
        other.0.retain(|&position| match self.0.binary_search(&position) {
            Ok(_) => false,
            Err(at) => {
                self.0.insert(at, position);
                true
            }
        });
        other
    }
}

impl Matcher {
    /// Takes time and space in proportion to the pattern.
    pub fn new(pattern: &Pattern) -> Self {
        let mut nodes: Vec<Node> = Vec::new();
        let mut parts: Vec<(usize, usize)> = Vec::new();
        for token in &pattern.0 {
            let (start, end) = (nodes.len(), nodes.len() + 1);
            nodes.extend([Node::default(), Node::default()]);
            let mut operand = || parts.pop().expect("a pattern is well formed");
            let edges = match token {
                Token::Letter(_) | Token::Empty => vec![(start, end)],
                Token::Then => {
                    let (second, first) = (operand(), operand());
                    vec![(start, first.0), (first.1, second.0), (second.1, end)]
                }
                Token::Or => [operand(), operand()].iter().flat_map(|part| [(start, part.0), (part.1, end)]).collect(),
                Token::Star | Token::Plus => {
                    let part = operand();
                    let skip = (*token == Token::Star).then_some((start, end));
                    [(start, part.0), (part.1, part.0), (part.1, end)].into_iter().chain(skip).collect()
                }
            };
            edges.into_iter().for_each(|(from, to)| nodes[from].next.push(to));
            if let Token::Letter(letter) = token {
                nodes[start].letter = Some(letter.clone());
            }
            parts.push((start, end));
        }
        let (start, end) = parts[0];
        Self { nodes, start, end }
    }

    /// A measure of what reading one letter may cost.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Before any letter.
    pub fn start(&self) -> Positions {
        self.closure(vec![self.start])
    }

    /// After one more message, with this text.
    pub fn after_message(&self, before: &Positions, text: &str) -> Positions {
        self.after(before, |letter| match letter {
            Letter::Message(wanted) => **wanted == *text,
            Letter::AnyMessage => true,
            Letter::Separator => false,
        })
    }

    /// After the end of one queue.
    pub fn after_separator(&self, before: &Positions) -> Positions {
        self.after(before, |letter| *letter == Letter::Separator)
    }

    /// Whether one of the words so far matches.
    pub fn accepts(&self, positions: &Positions) -> bool {
        positions.0.binary_search(&self.end).is_ok()
    }

    /// Whether some word with this many separators matches.
    #[cfg(feature = "formats")]
    pub(crate) fn accepts_separators(&self, count: usize) -> bool {
        let skip_messages = |positions: Positions| self.reach(positions.0, |letter| *letter != Letter::Separator);
        let after_queue = |positions, _| skip_messages(self.after_separator(&positions));
        self.accepts(&(0..count).fold(skip_messages(self.start()), after_queue))
    }

    fn after(&self, before: &Positions, fits: impl Fn(&Letter) -> bool) -> Positions {
        let readers = before.0.iter().map(|&at| &self.nodes[at]).filter(|node| node.letter.as_ref().is_some_and(&fits));
        self.closure(readers.map(|node| node.next[0]).collect())
    }

    fn closure(&self, nodes: Vec<usize>) -> Positions {
        self.reach(nodes, |_| false)
    }

    /// The nodes that these lead to by reading only letters that are `free`, less those that merely lead on.
    fn reach(&self, mut unvisited: Vec<usize>, is_free: impl Fn(&Letter) -> bool) -> Positions {
        let mut is_seen = vec![false; if unvisited.is_empty() { 0 } else { self.nodes.len() }];
        let mut positions = Vec::new();
        while let Some(at) = unvisited.pop() {
            if std::mem::replace(&mut is_seen[at], true) {
                continue;
            }
            let node = &self.nodes[at];
            positions.extend((node.letter.is_some() || at == self.end).then_some(at));
            if node.letter.as_ref().is_none_or(&is_free) {
                unvisited.extend(&node.next);
            }
        }
        positions.sort_unstable();
        Positions(positions)
    }
}
