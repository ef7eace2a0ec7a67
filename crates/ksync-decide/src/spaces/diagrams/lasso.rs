//! A fair execution that never gets to the target which it owes.
//!
//! The *stem* [descends](super::descent) to a trigger, and on to a configuration that is stuck or may be on a
//! [fair cycle](super::fair_cycles). The *turn* then meets each duty that it has raised, and goes back to where it
//! began. If there is no way back, or to some duty, it has left one cycle for another: what it has done joins the stem,
//! and it begins again. The result is tried on real queues.

use super::descent::{Descent, Stride};
use super::events::EventId;
use super::fair_cycles::FairCycles;
use super::forest::{Node, Pausable, Value};
use super::run::Run;
use super::space::Space;
use crate::model::compiled::Move;
use crate::model::fairness::Duties;
use crate::spaces::summaries::is_fair_for_ever;
use crate::support::tuning::MOST_LOOPS_TRIED;

pub(super) struct Lasso {
    cycles: FairCycles,
    stuck: Node,
    run: Run,
    /// The last is under way.
    descents: Vec<Descent>,
    turn: Option<Turn>,
    turns_begun: usize,
}

struct Turn {
    home: Vec<Value>,
    /// How many moves the stem has.
    start: usize,
    /// By duty.
    is_raised: Vec<bool>,
    is_met: Vec<bool>,
}

impl Lasso {
    /// The descents of the stem are in order. The search for the cycles must have ended.
    pub(super) fn new(space: &Space<'_>, cycles: FairCycles, stuck: Node, mut stem: Vec<Descent>) -> Self {
        stem.reverse();
        Self { cycles, stuck, run: Run::new(space), descents: stem, turn: None, turns_begun: 0 }
    }

    /// `None` if it has found no real execution.
    pub(super) fn finish(&mut self, space: &mut Space<'_>) -> Pausable<Option<Vec<Move>>> {
        loop {
            space.forest.spend(10 * space.events.len())?;
            if let Some(descent) = self.descents.last_mut() {
                match descent.advance(space, &mut self.run)? {
                    Stride::Took(event) => self.note(space, Some(event)),
                    Stride::Arrived => drop(self.descents.pop()),
                    Stride::GaveUp => return Ok(None),
                }
                continue;
            }
            let Some(turn) = &self.turn else {
                if self.run.is_in(space, self.stuck) {
                    return Ok(self.if_real(space, self.run.moves.len()));
                } else if self.turns_begun == MOST_LOOPS_TRIED || !self.run.is_in(space, self.cycles.left) {
                    return Ok(None);
                }
                self.begin_turn(space);
                continue;
            };

            let duties = self.cycles.duties.iter().zip(turn.is_raised.iter().zip(&turn.is_met));
            let open: Vec<_> = duties.filter(|&(_, (&is_raised, &is_met))| is_raised && !is_met).collect();
            let wanted: Vec<EventId> = open.iter().flat_map(|(duty, _)| duty.meeting.iter().copied()).collect();
            let target = match open.is_empty() {
                true if self.run.values == turn.home => return Ok(self.if_real(space, turn.start)),
                true => space.forest.singleton(&turn.home),
                false if self.take_any(space, &wanted)? => continue,
                false => self.cycles.before_any(space, &wanted, self.cycles.left)?,
            };
            let leading = self.cycles.leading_to(space, target)?;
            if self.run.is_in(space, leading) {
                let sources = self.cycles.sources_within(space, leading)?;
                self.descents.push(Descent::new(space, target, sources));
            } else {
                self.turn = None;
            }
        }
    }

    fn begin_turn(&mut self, space: &mut Space<'_>) {
        let none = vec![false; self.cycles.duties.len()];
        let (home, start) = (self.run.values.clone(), self.run.moves.len());
        self.turn = Some(Turn { home, start, is_raised: none.clone(), is_met: none });
        self.turns_begun += 1;
        self.note(space, None);
    }

    /// Takes the first of the events that is possible at once, and says whether there was one.
    fn take_any(&mut self, space: &mut Space<'_>, events: &[EventId]) -> Pausable<bool> {
        for &event in events {
            if !self.run.enables(space, event) {
                continue;
            }
            let sources = self.cycles.before_any(space, &[event], self.cycles.left)?;
            if self.run.is_in(space, sources) {
                if self.run.take(space, event, self.cycles.left)? {
                    self.note(space, Some(event));
                } else {
                    (self.turn, self.turns_begun) = (None, MOST_LOOPS_TRIED);
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds to the turn what an event has raised and met, and what is raised where the run now is.
    fn note(&mut self, space: &mut Space<'_>, taken: Option<EventId>) {
        let Some(turn) = &mut self.turn else { return };
        let has_taken = |events: &[EventId]| taken.is_some_and(|event| events.contains(&event));
        for (at, duty) in self.cycles.duties.iter().enumerate() {
            turn.is_met[at] |= has_taken(&duty.meeting);
            turn.is_raised[at] = turn.is_raised[at]
                || has_taken(&duty.raising_if_taken)
                || duty.raising_if_enabled.iter().any(|&event| self.run.enables(space, event));
        }
    }

    /// The moves, with a turn from this one on, if that is fair for ever on real queues.
    fn if_real(&self, space: &mut Space<'_>, start: usize) -> Option<Vec<Move>> {
        let (stem, turn) = self.run.moves.split_at(start);
        is_fair_for_ever(&space.variables.scope, &Duties::new(space.group), [stem, turn], &mut space.forest.work)
            .then(|| [stem, &[Move::Repeat], turn].concat())
    }
}
