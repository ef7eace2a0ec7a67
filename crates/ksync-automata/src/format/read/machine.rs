//! An automaton that has been parsed, with the places to blame if its names do not resolve.

use crate::format::Source;
use crate::{Automaton, Effect};

/// How an automaton came by its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Stated,
    /// It has none, and goes by its position.
    Position,
    /// It is a DOT graph whose name says nothing.
    Unknown,
}

pub(super) struct Machine<'a> {
    pub(super) automaton: Automaton,
    pub(super) naming: Naming,
    /// Whether it may refer to a peer by position, as `.fsa` does.
    pub(super) counts_peers: bool,
    pub(super) source: &'a Source,
    pub(super) offset: usize,
    /// Where each of the automaton's peers is first mentioned.
    pub(super) peer_offsets: Vec<usize>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(source: &'a Source, offset: usize, automaton: Automaton) -> Self {
        Self { automaton, naming: Naming::Stated, counts_peers: false, source, offset, peer_offsets: Vec::new() }
    }

    /// Adds a transition whose peer is written at `offset`.
    pub(super) fn transition(mut self, from: &str, effect: Effect<&str, &str>, to: &str, offset: usize) -> Self {
        self.automaton = self.automaton.transition(from, effect, to);
        self.peer_offsets.resize(self.automaton.peers.names.len(), offset);
        self
    }

    pub(super) fn rename(&mut self, name: &str) {
        (self.automaton.name, self.naming) = (name.into(), Naming::Stated);
    }
}
