//! The successors of an abstract configuration.

use super::builder::Builder;
use super::settling::Settling;
use super::space::Exchanges;
use super::state::{Phase, State};
use crate::model::compiled::{InternalClosure, Move, Process};
use crate::search::{Finding, Halt, Link, Space, Visitor};
use crate::soundness::reduction::Reduction;

#[derive(Default)]
pub(crate) struct Scratch {
    state: State,
    next: State,
    builder: Builder,
    internal: InternalClosure,
    words: Vec<u32>,
}

impl Exchanges<'_> {
    fn take_exchanges(&self, scratch: &mut Scratch, visitor: &mut impl Visitor) -> Result<(), Halt> {
        let Scratch { state, next, builder, internal, words } = scratch;
        builder.begin(self, state);
        while let Some(exchange) = builder.next_exchange(self, state, visitor)? {
            if !state.allows(exchange) {
                continue;
            }

            next.copy_from(state);
            visitor.spend(next.effort() * exchange.members().len(), 0)?;
            if !next.take_exchange(self.group, exchange) {
                continue;
            }
            if self.reductions.has(Reduction::DeadPins) && self.has_dead_pin(next, internal) {
                continue;
            }

            let link = Link { weight: exchange.members().len(), ..Link::PLAIN };
            visitor.successor(next.pack(self.group, words), link, || exchange.moves())?;
        }
        Ok(())
    }
}

impl Space for Exchanges<'_> {
    type Scratch = Scratch;

    fn expand(
        &self,
        scratch: &mut Scratch,
        _: Option<&[Process]>,
        packed: &[u32],
        visitor: &mut impl Visitor,
    ) -> Result<(), Halt> {
        let state = &mut scratch.state;
        state.unpack(self.group, packed);
        visitor.spend(state.effort() + 4 * self.group.process_count(), 0)?;

        if let Phase::Pinned(pin) = state.phase {
            if let Some(edge) = state.closing_receive(self.group, &mut scratch.internal) {
                // How large the component is depends on the path here, so that is left to `growth`.
                let finding = if pin.has_rs_edge { Finding::RsCycle } else { Finding::Closing };
                visitor.finding(finding, || vec![Move::Receive(edge)]);
            }
            return self.take_exchanges(scratch, visitor);
        }

        for goal in self.goals.reached(self.group, self.snapshot(state)) {
            visitor.finding(Finding::Goal(goal), Vec::new);
        }
        if state.phase == Phase::Running {
            self.take_exchanges(scratch, visitor)?;
        }
        let Scratch { state, next, words, .. } = scratch;
        Settling { space: self, state, next, words }.run(visitor)
    }
}
