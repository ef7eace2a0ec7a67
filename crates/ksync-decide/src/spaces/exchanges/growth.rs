//! How large a component of the conflict graph the [pinned](super::pin) receives can close.
//!
//! Every exchange between a pin and its receive adds its messages to the component. Give each edge of the search the
//! number of its messages as a weight. The largest component is then the heaviest path from a pin to a state that
//! closes it, so the states need no counter. If such a path can go round a cycle, there is no heaviest one, and the
//! system has no k.
//!
//! On a search that has not ended, the answer is a lower bound.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::space::Exchanges;
use super::state::{Phase, State};
use crate::model::compiled::Move;
use crate::search::{Evidence, Finding, Search, StateIndex};
use crate::support::budget::Budget;
use crate::support::collections::{Lists, Tarjan};
use crate::support::unknown::Reason;

/// Moves whose middle part can be repeated at will, making the component that the last one closes larger each time.
#[derive(Clone, Debug)]
pub(crate) struct Pump {
    pub(crate) stem: Vec<Move>,
    pub(crate) turn: Vec<Move>,
    pub(crate) tail: Vec<Move>,
}

pub(crate) enum Growth {
    /// The size of the largest component closed, and moves that close it.
    Bounded(usize, Vec<Move>),
    Unbounded(Pump),
}

/// The pinned states of a search, numbered among themselves.
struct Graph {
    states: Vec<StateIndex>,
    entry_weights: Vec<u32>,
    closes: Vec<bool>,
    /// Targets and weights.
    edges: Lists<(u32, u32)>,
}

impl Growth {
    pub(crate) fn of(search: &mut Search<Exchanges<'_>>, budget: &mut Budget<'_>) -> Result<Self, Reason> {
        if search.findings.get(Finding::Closing).is_none() {
            return Ok(Self::Bounded(0, Vec::new()));
        }
        let graph = Graph::of(search, budget)?;

        // The most that a path from each state to a closing one weighs.
        let mut heaviest: Vec<Option<usize>> = vec![None; graph.states.len()];
        let successors = |state: usize, out: &mut Vec<usize>| out.extend(graph.successors(state));
        let cycle = Tarjan::each(graph.states.len(), successors, |members| {
            let weigh = |state: usize| {
                let onward = graph.edges[state]
                    .iter()
                    .filter_map(|&(next, weight)| Some(heaviest[next as usize]? + weight as usize));
                onward.chain(graph.closes[state].then_some(0)).max()
            };
            let Some((weight, state)) = members.iter().filter_map(|&state| Some((weigh(state)?, state))).min() else {
                return ControlFlow::Continue(());
            };
            if members.len() > 1 || graph.successors(state).any(|next| next == state) {
                return ControlFlow::Break(state);
            }
            heaviest[state] = Some(weight);
            ControlFlow::Continue(())
        });

        match cycle {
            ControlFlow::Break(state) => graph.pump(state, search, budget).map(Self::Unbounded),
            ControlFlow::Continue(()) => graph.heaviest_path(&heaviest, search, budget),
        }
    }
}

impl Graph {
    fn of(search: &mut Search<Exchanges<'_>>, budget: &mut Budget<'_>) -> Result<Self, Reason> {
        let mut graph =
            Self { states: Vec::new(), entry_weights: Vec::new(), closes: Vec::new(), edges: Lists::default() };
        let mut state = State::default();
        for index in (0..search.store.len()).map(StateIndex::new) {
            state.unpack(search.space.group, search.store.get(index));
            if let Phase::Pinned(pin) = state.phase {
                graph.states.push(index);
                graph.entry_weights.push(pin.entry_weight as u32);
            }
        }

        let mut edges = Vec::new();
        for &index in &graph.states {
            // The analysis itself takes about this much for each state.
            budget.hold(search.bytes() + graph.edges.bytes() + 64 * graph.states.len())?;
            edges.clear();
            let is_expanded = index.index() < search.expanded();
            graph
                .closes
                .push(is_expanded && search.edges(index, &budget.alarm, &mut edges)?.get(Finding::Closing).is_some());
            let number = |next: &StateIndex| graph.states.partition_point(|other| other < next) as u32;
            graph.edges.push(edges.iter().map(|(next, link)| (number(next), link.weight as u32)));
        }
        Ok(graph)
    }

    fn successors(&self, state: usize) -> impl Iterator<Item = usize> + '_ {
        self.edges[state].iter().map(|edge| edge.0 as usize)
    }

    fn heaviest_path(
        &self,
        heaviest: &[Option<usize>],
        search: &mut Search<Exchanges<'_>>,
        budget: &Budget<'_>,
    ) -> Result<Growth, Reason> {
        let entries = self.entry_weights.iter().zip(heaviest).enumerate().filter(|(_, (entry, _))| **entry > 0);
        let totals = entries.filter_map(|(state, (&entry, &rest))| Some((entry as usize + rest?, state)));
        let Some((size, mut state)) = totals.rev().max_by_key(|total| total.0) else {
            return Ok(Growth::Bounded(0, Vec::new()));
        };

        let mut moves = self.stem(state, search);
        let is_on_path = |from: usize, &(next, weight): &(u32, u32)| {
            heaviest[next as usize].map(|rest| rest + weight as usize) == heaviest[from]
        };
        while let Some(&(next, weight)) = self.edges[state].iter().find(|edge| is_on_path(state, edge)) {
            moves.extend(search.moves(self.states[state], self.states[next as usize], weight as usize));
            state = next as usize;
        }
        moves.extend(self.closing(state, search, budget)?);
        Ok(Growth::Bounded(size, moves))
    }

    fn pump(&self, state: usize, search: &mut Search<Exchanges<'_>>, budget: &Budget<'_>) -> Result<Pump, Reason> {
        let (_, turn) = self.shortest_path(state, |other| other == state, search);
        let (end, mut tail) = if self.closes[state] {
            (state, Vec::new())
        } else {
            self.shortest_path(state, |other| self.closes[other], search)
        };
        tail.extend(self.closing(end, search, budget)?);
        Ok(Pump { stem: self.stem(state, search), turn, tail })
    }

    fn stem(&self, state: usize, search: &mut Search<Exchanges<'_>>) -> Vec<Move> {
        search.trace(&Evidence { state: self.states[state], moves: Vec::new() })
    }

    fn closing(
        &self,
        state: usize,
        search: &mut Search<Exchanges<'_>>,
        budget: &Budget<'_>,
    ) -> Result<Vec<Move>, Reason> {
        let findings = search.edges(self.states[state], &budget.alarm, &mut Vec::new())?;
        Ok(findings.get(Finding::Closing).map(|evidence| evidence.moves.clone()).unwrap_or_default())
    }

    /// The end and the moves of a shortest path of at least one edge to a wanted state.
    fn shortest_path(
        &self,
        start: usize,
        is_wanted: impl Fn(usize) -> bool,
        search: &mut Search<Exchanges<'_>>,
    ) -> (usize, Vec<Move>) {
        let mut came_from: Vec<Option<usize>> = vec![None; self.states.len()];
        let mut frontier = VecDeque::from([start]);
        while let Some(state) = frontier.pop_front() {
            if let Some(end) = self.successors(state).find(|&next| is_wanted(next)) {
                let path: Vec<usize> =
                    [end].into_iter().chain(std::iter::successors(Some(state), |&later| came_from[later])).collect();
                return (
                    end,
                    path.windows(2)
                        .rev()
                        .flat_map(|edge| search.moves(self.states[edge[1]], self.states[edge[0]], 0))
                        .collect(),
                );
            }
            for next in self.successors(state) {
                if next != start && came_from[next].is_none() {
                    came_from[next] = Some(state);
                    frontier.push_back(next);
                }
            }
        }
        (start, Vec::new())
    }
}

#[cfg(all(test, feature = "formats"))]
mod tests {
    use bitvec::vec::BitVec;
    use ksync_automata::msc::Semantics;

    use super::super::space::Pins;
    use super::*;
    use crate::model::compiled::Group;
    use crate::model::goal::Goals;
    use crate::soundness::reduction::Switches;
    use crate::support::budget::Limits;
    use crate::support::tuning::Work;

    /// The growth that a whole search at k = 1 shows.
    fn growth(text: &str) -> Growth {
        let group = Group::parse(text, Semantics::P2p);
        let pairs = BitVec::repeat(true, group.pairs().len());
        let limits = Limits::default();
        let mut budget = Budget::new(&limits);
        let space = Exchanges::new(&group, 1, Goals::default(), Pins::On(&pairs), Switches::ALL_ON);
        let mut search = Search::new(space, &mut budget).unwrap();
        search.run(Work::MAX, &mut budget, |_| false).unwrap();
        Growth::of(&mut search, &mut budget).unwrap()
    }

    fn sends(moves: &[Move]) -> usize {
        moves.iter().filter(|next| matches!(next, Move::Send(_))).count()
    }

    #[test]
    fn a_request_and_its_reply_close_nothing() {
        assert!(matches!(growth("A: B!x; B?y; end  B: A?x; A!y; end"), Growth::Bounded(0, _)));
    }

    #[test]
    fn the_heaviest_of_several_paths_counts() {
        let Growth::Bounded(size, moves) =
            growth("A: B!x; {B?y; end, B?z; B?z; end}  B: {A!y; A?x; end, A!z; A!z; A?x; end}")
        else {
            panic!("it has no loop")
        };
        assert_eq!((size, sends(&moves)), (3, 3));
    }

    #[test]
    fn a_loop_before_the_closing_receive_is_a_pump() {
        let growth = growth("A: B!go; rec x . B?m; x  B: rec x . {A!m; x, A?go; end}");
        assert!(matches!(growth, Growth::Unbounded(pump) if sends(&pump.turn) == 1));
    }
}
