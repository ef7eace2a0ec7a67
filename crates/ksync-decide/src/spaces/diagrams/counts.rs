//! Leaving out the configurations in which the length of a queue does not fit its messages.
//!
//! A split mailbox with a capacity has a variable for each sender, and one for its length. Each forgets on its own, so a
//! diagram may have a full mailbox with no message in it. Nothing can be read there, and nothing sent. But no real
//! configuration has those values, so nothing needs to be shown of them.

use super::forest::{Level, Node, Pausable, Value};
use super::length::Length;
use super::selection::Reader;
use super::space::Space;
use super::variables::{Variable, Variables};

/// What the variables of one queue have shown so far.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Tally {
    least: usize,
    may_be_more: bool,
    length: Option<Length>,
}

/// It counts no further than this, which is above the exact short lengths.
struct Counter(usize);

impl Reader for Counter {
    type State = Tally;

    fn read(&mut self, tally: Tally, variables: &Variables<'_>, level: Level, value: Value) -> Tally {
        let (domain, most) = (variables.domain(level), self.0);
        let contents = domain.values[value.index()];
        if let Variable::Length(_) = domain.variable {
            return Tally { length: Some(contents.length), ..tally };
        }
        let shape = variables.table.shape(contents.summary);
        let least = tally.least + shape.prefix.len() + usize::from(shape.has_tail());
        Tally { least: least.min(most), may_be_more: tally.may_be_more || shape.has_tail() || least >= most, ..tally }
    }

    fn accepts(&mut self, Tally { least, may_be_more, length }: Tally) -> bool {
        match length {
            Some(Length::Exactly(count)) => count == least || may_be_more && count > least,
            _ => may_be_more,
        }
    }
}

impl Space<'_> {
    /// The part of a set that may be real, for all that the lengths show.
    pub(super) fn with_fitting_lengths(&mut self, mut set: Node) -> Pausable<Node> {
        for level in (0..self.variables.domains.len()).map(Level::new) {
            let domain = self.variables.domain(level);
            if let (Variable::Length(queue), Some(lengths)) = (domain.variable, domain.lengths) {
                let levels = [self.variables.levels_of_messages(queue), vec![level]].concat();
                set = self.selection(set, levels, Counter(lengths.few + 1))?;
            }
        }
        Ok(set)
    }
}
