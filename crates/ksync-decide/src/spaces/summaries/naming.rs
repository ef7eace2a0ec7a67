//! Summaries as a certificate stores them: by name.

use ksync_automata::System;
use ksync_automata::msc::Name;

use super::queue::Symbol;
use super::table::{Summary, Table};
use crate::certificate::contents;
use crate::model::compiled::{Group, LocalState, Process};
use crate::support::collections::HashMap;

pub(crate) struct Naming<'a> {
    pub(crate) system: &'a System,
    group: &'a Group,
    /// Those that have been given a number.
    pub(crate) symbols: Vec<contents::Symbol>,
    numbers: HashMap<Symbol, usize>,
}

impl<'a> Naming<'a> {
    /// No states or messages of the group may have been merged.
    pub(crate) fn new(system: &'a System, group: &'a Group) -> Self {
        Self { system, group, symbols: Vec::new(), numbers: HashMap::default() }
    }

    pub(crate) fn process(&self, process: Process) -> Name {
        self.system.process(self.group.origin.id(process)).name().clone()
    }

    pub(crate) fn state(&self, local: LocalState) -> Name {
        let origin = &self.group.origin;
        self.system.process(origin.id(self.group.owner(local))).state_name(origin.state(local)).clone()
    }

    pub(crate) fn number(&mut self, symbol: Symbol) -> usize {
        if let Some(&known) = self.numbers.get(&symbol) {
            return known;
        }
        let (system, envelope) = (self.system, self.group.origin.envelope(symbol.message));
        let &receiver = system.readers(&system.queue_of(envelope)).first().unwrap_or(&envelope.sender);
        self.numbers.insert(symbol, self.symbols.len());
        self.symbols.push(contents::Symbol {
            sender: system.process(envelope.sender).name().clone(),
            receiver: system.process(receiver).name().clone(),
            message: system.label(envelope.label).clone(),
            tag: symbol.tag.map(|local| self.state(local)),
        });
        self.symbols.len() - 1
    }

    pub(crate) fn summary(&mut self, table: &Table, summary: Summary) -> contents::Summary {
        let (shape, pairs) = (table.shape(summary), table.adjacent(summary));
        let count =
            |symbol| shape.counts.iter().find(|&&(counted, _)| counted == symbol).map_or(1, |&(_, count)| count);
        let firsts = shape.firsts.iter().map(|&symbol| (symbol, count(symbol)));
        let counts = if shape.firsts.is_empty() { shape.counts.to_vec() } else { firsts.collect() };
        contents::Summary {
            prefix: shape.prefix.iter().map(|&symbol| self.number(symbol)).collect(),
            last: shape.last.map(|symbol| self.number(symbol)),
            counts: counts.into_iter().map(|(symbol, count)| (self.number(symbol), count)).collect(),
            pairs: pairs.iter().map(|&(earlier, later)| (self.number(earlier), self.number(later))).collect(),
        }
    }
}
