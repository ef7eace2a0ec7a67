//! How an exchange changes an abstract configuration.

use super::partial_exchange::PartialExchange;
use super::pin::{Mark, Pin};
use super::state::{Phase, State};
use crate::model::compiled::Group;

impl State {
    /// After a pin, only exchanges that follow from it are taken.
    #[inline]
    pub(super) fn allows(&self, exchange: &PartialExchange) -> bool {
        self.marks.is_empty() || exchange.lines().any(|(process, _)| self.is_touched(process))
    }

    /// Takes an exchange, with the prefixes of its processes. Returns false if no execution has the resulting chart.
    pub(super) fn take_exchange(&mut self, group: &Group, exchange: &PartialExchange) -> bool {
        for (process, line) in exchange.lines() {
            self.control[process.index()] = line.local;
        }
        let is_causal = exchange.prefix_sends().all(|sent| self.send(group, sent))
            && exchange.each_in_order(group, |sent| self.send(group, sent));

        self.rows.deliver(exchange.lines().filter(|(_, line)| line.has_received()).map(|(process, _)| process));
        is_causal && self.follow_pin(group, exchange)
    }

    /// Brings the phase and the marks up to date with an exchange. Returns false if it sets a pin among other heads,
    /// which serve only to find faults.
    #[inline]
    fn follow_pin(&mut self, group: &Group, exchange: &PartialExchange) -> bool {
        let pin = match (self.phase, exchange.pinned()) {
            (Phase::Pinned(pin), _) => Pin { entry_weight: 0, ..pin },
            (_, None) => return true,
            (_, Some(message)) => {
                let own_heads = usize::from(group.has_shared_mailbox(group.receiver_of(message)));
                if self.rows.head_count() > own_heads {
                    return false;
                }
                for closed in &mut self.closed {
                    closed.head = None;
                }
                Pin { message, entry_weight: exchange.members().len(), has_rs_edge: false }
            }
        };

        let mut senders = exchange.members().iter().map(|member| group.pair(member.sent.edge.pair).sender);
        let has_rs_edge =
            pin.has_rs_edge || senders.any(|sender| self.mark(sender).is_ok_and(|at| self.marks[at].has_received));
        self.phase = Phase::Pinned(Pin { has_rs_edge, ..pin });

        self.make_sink(exchange);
        if has_rs_edge {
            for mark in &mut self.marks {
                mark.has_received = false;
            }
        }
        true
    }

    fn make_sink(&mut self, exchange: &PartialExchange) {
        for (process, _) in exchange.lines() {
            let Some(met) = self.mark(process).ok().and_then(|at| self.marks[at].sink) else { continue };
            for mark in self.marks.iter_mut().filter(|mark| mark.sink == Some(met)) {
                mark.sink = None;
            }
        }

        let sink = exchange.lines().map(|(process, _)| process).min();
        for (process, line) in exchange.lines() {
            match self.mark(process) {
                Ok(at) => {
                    self.marks[at].has_received |= line.has_received();
                    self.marks[at].sink = sink;
                }
                Err(at) => self.marks.insert(at, Mark { process, has_received: line.has_received(), sink }),
            }
        }
    }
}
