//! A real execution, together with the values that stand for where it is.

use std::collections::VecDeque;

use super::events::{EventId, Opening};
use super::forest::{Level, Node, Pausable, Value};
use super::space::Space;
use super::variables::{Change, Contents, Domain, Variable};
use crate::model::compiled::Move;
use crate::model::scope::Access;
use crate::spaces::summaries::{Shape, Symbol};

pub(super) struct Run {
    /// By level.
    pub(super) values: Vec<Value>,
    real: Vec<RealContents>,
    /// They are real for the slots of the scope.
    pub(super) moves: Vec<Move>,
}

/// What a variable that is no process really holds.
#[derive(Clone, Default)]
struct RealContents {
    symbols: VecDeque<Symbol>,
    count: usize,
}

impl Run {
    pub(super) fn new(space: &Space<'_>) -> Self {
        let values = space.variables.initial_values();
        Self { real: vec![RealContents::default(); values.len()], values, moves: Vec::new() }
    }

    pub(super) fn is_in(&self, space: &Space<'_>, set: Node) -> bool {
        space.forest.contains(set, &self.values)
    }

    pub(super) fn enables(&self, space: &mut Space<'_>, event: EventId) -> bool {
        let parts: Vec<_> = space.effects.parts(space.events[event.index()].effect).collect();
        parts
            .into_iter()
            .all(|part| !space.effects.choices(part, self.values[part.level.index()], &mut space.variables).is_empty())
    }

    /// Takes the event in a way that may lead to the `nearer` set. Returns false if the real queues have no such step.
    pub(super) fn take(&mut self, space: &mut Space<'_>, event: EventId, nearer: Node) -> Pausable<bool> {
        let (effect, here) = (space.events[event.index()].effect, space.forest.singleton(&self.values));
        let image = space.image::<false>(effect, Level::ROOT, here)?;
        let hoped = space.forest.intersection(image, nearer)?;
        let hoped = space.forest.first(hoped);
        let Some(moves) = self.moves_of(space, event, &hoped) else { return Ok(false) };
        self.moves.extend(moves);

        for part in space.effects.parts(effect).collect::<Vec<_>>() {
            let (at, change) = (part.level.index(), space.effects.change(part.change));
            if matches!(change, Change::Control(_))
                || matches!(change, Change::PutOrNot(_)) && hoped[at] == self.values[at]
            {
                self.values[at] = hoped[at];
                continue;
            }
            let (variables, real) = (&mut space.variables, &mut self.real[at]);
            real.apply(change, variables.domains[at].is_set(&variables.scope));

            let choice = space.effects.choices(part, self.values[at], variables).start;
            let domain = variables.domain(part.level);
            let is_real = |value: &&Value| {
                let contents = domain.values[value.index()];
                real.fits(domain, contents, variables.table.shape(contents.summary))
            };
            let Some(&value) = space.effects.outcomes(choice).iter().find(is_real) else { return Ok(false) };
            self.values[at] = value;
        }
        Ok(true)
    }

    fn moves_of(&self, space: &Space<'_>, event: EventId, hoped: &[Value]) -> Option<Vec<Move>> {
        let (event, variables) = (&space.events[event.index()], &space.variables);
        let local = |values: &[Value], process| {
            Some(values.get(variables.level(Variable::Process(process)).index())?.local_state())
        };
        let (from, to) = (local(&self.values, event.process)?, local(hoped, event.process)?);
        if let Opening::Rendezvous(message, reader) = event.opening {
            return Some(vec![Move::Rendezvous { message, sender: to, receiver: local(hoped, reader)? }]);
        }

        let leaves_queue_alone = |send: Move| {
            let Access::Writes(slot) = variables.scope.access(send) else { return true };
            let at = variables.level(Variable::Slot(slot)).index();
            hoped[at] == self.values[at]
        };
        let route = event.routes.iter().find(|route| (route.from, route.to) == (from, to))?;
        Some(
            route
                .steps
                .iter()
                .map(|step| step.instead.filter(|_| leaves_queue_alone(step.taken)).unwrap_or(step.taken))
                .collect(),
        )
    }
}

impl RealContents {
    fn apply(&mut self, change: &Change, is_set: bool) {
        match change {
            Change::Put(_) | Change::PutOrNot(_) if is_set && self.count > 0 => {}
            Change::Put(symbol) | Change::PutOrNot(symbol) => {
                self.symbols.push_back(*symbol);
                self.count += 1;
            }
            Change::Take(head) => {
                let oldest = self.symbols.iter().position(|symbol| symbol.message == head.message);
                self.count -= usize::from(oldest.and_then(|at| self.symbols.remove(at)).is_some());
            }
            Change::CountUp => self.count += 1,
            Change::CountDown => self.count -= 1,
            Change::Control(_) | Change::Offers(_) | Change::HasRoom | Change::IsEmpty => {}
        }
    }

    /// Among the outcomes of one change, that is true of just one.
    fn fits(&self, domain: &Domain, contents: Contents, shape: &Shape) -> bool {
        let mut firsts = Vec::new();
        for &symbol in self.symbols.iter().skip(shape.prefix.len()).take_while(|_| !shape.firsts.is_empty()) {
            firsts.extend((!firsts.contains(&symbol)).then_some(symbol));
        }
        domain.lengths.is_none_or(|lengths| lengths.of(self.count) == contents.length)
            && self.symbols.iter().take(shape.prefix.len()).eq(&shape.prefix)
            && shape.has_tail() == (self.symbols.len() > shape.prefix.len())
            && shape.firsts == firsts
    }
}
