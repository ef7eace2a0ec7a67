//! Edges are not stored. Whoever needs one expands its source again.

use super::bfs::Search;
use super::findings::{Evidence, Finding, Findings};
use super::space::{Halt, Link, Space, Visitor};
use super::store::{StateIndex, Store};
use crate::model::compiled::Move;
use crate::support::budget::Alarm;
use crate::support::tuning::{POLL_INTERVAL, Work};
use crate::support::unknown::Reason;

impl<S: Space> Search<S> {
    /// Expands a stored state again, to list its stored successors. Returns what else it shows.
    pub(crate) fn edges(
        &mut self,
        index: StateIndex,
        alarm: &Alarm,
        edges: &mut Vec<(StateIndex, Link)>,
    ) -> Result<Findings, Reason> {
        edges.clear();
        alarm.check()?;
        let mut lister = Lister { store: &self.store, index, edges, findings: Findings::default(), work: 0, alarm };
        let outcome = self.space.expand(
            &mut self.scratch,
            self.forced.get(&index).map(Vec::as_slice),
            self.store.get(index),
            &mut lister,
        );
        self.work += lister.work;
        if let Err(Halt::Stopped(reason)) = outcome { Err(reason) } else { Ok(lister.findings) }
    }

    /// The moves of an edge, found by expanding its source again. Of parallel edges, one with at least this weight.
    pub(crate) fn moves(&mut self, from: StateIndex, to: StateIndex, weight: usize) -> Vec<Move> {
        let mut seeker = Seeker { wanted: self.store.get(to), weight, moves: Vec::new() };
        let _ = self.space.expand(
            &mut self.scratch,
            self.forced.get(&from).map(Vec::as_slice),
            self.store.get(from),
            &mut seeker,
        );
        seeker.moves
    }

    /// The moves from the start to the end of the evidence.
    pub(crate) fn trace(&mut self, evidence: &Evidence) -> Vec<Move> {
        let path = self.store.ancestors(evidence.state);
        let mut moves: Vec<Move> = path.windows(2).rev().flat_map(|edge| self.moves(edge[1], edge[0], 0)).collect();
        moves.extend(&evidence.moves);
        moves
    }

    /// The moves that show a finding that has been made.
    pub(crate) fn moves_to(&mut self, finding: Finding) -> Vec<Move> {
        let evidence = self.findings.get(finding).cloned();
        evidence.map(|evidence| self.trace(&evidence)).unwrap_or_default()
    }
}

struct Lister<'a> {
    store: &'a Store,
    index: StateIndex,
    edges: &'a mut Vec<(StateIndex, Link)>,
    findings: Findings,
    work: Work,
    alarm: &'a Alarm,
}

impl Visitor for Lister<'_> {
    fn successor(&mut self, state: &[u32], link: Link, _: impl FnOnce() -> Vec<Move>) -> Result<(), Halt> {
        self.edges.extend(self.store.find(state, Store::hash(state)).map(|index| (index, link)));
        self.spend(8 + state.len(), 0)
    }

    fn finding(&mut self, finding: Finding, moves: impl FnOnce() -> Vec<Move>) {
        self.findings.note(finding, || Evidence { state: self.index, moves: moves() });
    }

    fn spend(&mut self, work: usize, _: usize) -> Result<(), Halt> {
        let polls = self.work / POLL_INTERVAL;
        self.work += work as Work;
        if self.work / POLL_INTERVAL > polls { self.alarm.check().map_err(Halt::Stopped) } else { Ok(()) }
    }
}

struct Seeker<'a> {
    wanted: &'a [u32],
    weight: usize,
    moves: Vec<Move>,
}

impl Visitor for Seeker<'_> {
    fn successor(&mut self, state: &[u32], link: Link, moves: impl FnOnce() -> Vec<Move>) -> Result<(), Halt> {
        if state != self.wanted || link.weight < self.weight {
            return Ok(());
        }
        self.moves = moves();
        Err(Halt::Enough)
    }

    fn finding(&mut self, _: Finding, _: impl FnOnce() -> Vec<Move>) {}

    fn spend(&mut self, _: usize, _: usize) -> Result<(), Halt> {
        Ok(())
    }
}
