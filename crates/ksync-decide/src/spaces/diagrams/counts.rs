//! Leaving out the configurations in which the length of a queue does not fit its messages.
//!
//! A split mailbox with a capacity has a variable for each sender, and one for its length. Each forgets on its own, so a
//! diagram may have a full mailbox with no message in it. Nothing can be read there, and nothing sent. But no real
//! configuration has those values, so nothing needs to be shown of them.

use super::forest::{Level, Node, Pausable, Value};
use super::length::{Length, Lengths};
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

struct Counter {
    lengths: Lengths,
    /// It counts no further than this.
    most: usize,
}

impl Reader for Counter {
    type State = Tally;

    fn read(&mut self, tally: Tally, variables: &Variables<'_>, level: Level, value: Value) -> Tally {
        let domain = variables.domain(level);
        let contents = domain.values[value.index()];
        if let Variable::Length(_) = domain.variable {
            return Tally { length: Some(contents.length), ..tally };
        }
        let count = variables.message_count(level, value);
        let least = tally.least + count.unwrap_or(variables.table.shape(contents.summary).prefix.len() + 1);
        let may_be_more = tally.may_be_more || count.is_none() || least >= self.most;
        Tally { least: least.min(self.most), may_be_more, ..tally }
    }

    fn accepts(&mut self, Tally { least, may_be_more, length }: Tally) -> bool {
        let may_be_longer = !matches!(length, Some(Length::Exactly(count)) if count < least);
        length == Some(self.lengths.of(least)) || may_be_more && may_be_longer
    }
}

impl Space<'_> {
    /// The part of a set that may be real, for all that the lengths show.
    pub(super) fn with_fitting_lengths(&mut self, mut set: Node) -> Pausable<Node> {
        for level in (0..self.variables.domains.len()).map(Level::new) {
            let domain = self.variables.domain(level);
            if let (Variable::Length(queue), Some(lengths)) = (domain.variable, domain.lengths) {
                let levels = [self.variables.levels_of_messages(queue), vec![level]].concat();
                let most = lengths.few.max(self.variables.precision.prefix + 1) + 1;
                set = self.selection(set, levels, Counter { lengths, most })?;
            }
        }
        Ok(set)
    }
}
