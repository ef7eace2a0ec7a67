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

    /// How many of the letters and empty words of the pattern are part of some match with exactly this many separators,
    /// and how many there are. Only the messages that `can_hold` allows in the queue at each place count.
    pub(crate) fn usable_operands(&self, separators: usize, can_hold: impl Fn(usize, &Letter) -> bool) -> [usize; 2] {
        // A point is a node, with the number of separators that have been read before it.
        let index = |(node, place): (usize, usize)| node * (separators + 1) + place;
        let place_after = |node: usize, place: usize| match &self.nodes[node].letter {
            Some(Letter::Separator) => (place < separators).then_some(place + 1),
            Some(letter) => can_hold(place, letter).then_some(place),
            None => Some(place),
        };
        let mut sources = vec![Vec::new(); self.nodes.len()];
        for (from, node) in self.nodes.iter().enumerate() {
            node.next.iter().for_each(|&to| sources[to].push(from));
        }

        let mut is_reached = vec![false; index((self.nodes.len(), 0))];
        let mut unvisited = vec![(self.start, 0)];
        while let Some(point @ (node, place)) = unvisited.pop() {
            if !std::mem::replace(&mut is_reached[index(point)], true) {
                let later = place_after(node, place);
                unvisited.extend(self.nodes[node].next.iter().filter_map(|&to| Some((to, later?))));
            }
        }

        // Going back from the end clears the marks again.
        let mut is_usable = vec![false; self.nodes.len()];
        unvisited.push((self.end, separators));
        while let Some(point @ (node, place)) = unvisited.pop() {
            if std::mem::take(&mut is_reached[index(point)]) {
                is_usable[node] = true;
                let earlier =
                    sources[node].iter().flat_map(|&from| (place.saturating_sub(1)..=place).map(move |at| (from, at)));
                unvisited.extend(earlier.filter(|&(from, at)| place_after(from, at) == Some(place)));
            }
        }
        // The two nodes of a token are joined directly only if it is an operand.
        let operands = (0..self.nodes.len()).step_by(2).filter(|&start| self.nodes[start].next == [start + 1]);
        [operands.clone().filter(|&start| is_usable[start]).count(), operands.count()]
    }

    fn after(&self, before: &Positions, fits: impl Fn(&Letter) -> bool) -> Positions {
        let readers = before.0.iter().map(|&at| &self.nodes[at]).filter(|node| node.letter.as_ref().is_some_and(&fits));
        self.closure(readers.map(|node| node.next[0]).collect())
    }

    /// The nodes that these lead to without reading a letter, less those that merely lead on.
    fn closure(&self, mut unvisited: Vec<usize>) -> Positions {
        let mut is_seen = vec![false; if unvisited.is_empty() { 0 } else { self.nodes.len() }];
        let mut positions = Vec::new();
        while let Some(at) = unvisited.pop() {
            if std::mem::replace(&mut is_seen[at], true) {
                continue;
            }
            let node = &self.nodes[at];
            positions.extend((node.letter.is_some() || at == self.end).then_some(at));
            if node.letter.is_none() {
                unvisited.extend(&node.next);
            }
        }
        positions.sort_unstable();
        Positions(positions)
    }
}
