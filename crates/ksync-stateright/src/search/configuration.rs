//! A state of the whole model, by numbers.

use super::calls::{EnvelopeId, HistoryId, LocalId};

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Configuration {
    pub(super) locals: Vec<LocalId>,
    pub(super) history: HistoryId,
    /// A duplicating network remembers it.
    pub(super) last_delivered: Option<EnvelopeId>,
    /// For each "eventually": whether it was true in some state before this one.
    pub(super) were_met: Vec<bool>,
    /// By route and in order or, if the network has none, by id.
    pub(super) in_flight: Vec<EnvelopeId>,
}

impl Configuration {
    /// As `clone_from`, which when derived would allocate.
    #[inline]
    pub(super) fn copy(&mut self, other: &Self) {
        self.locals.clone_from(&other.locals);
        (self.history, self.last_delivered) = (other.history, other.last_delivered);
        self.were_met.clone_from(&other.were_met);
        self.in_flight.clone_from(&other.in_flight);
    }

    #[inline]
    pub(super) fn encode(&self, numbers: &mut Vec<u32>) {
        numbers.clear();
        numbers
            .extend([self.history.index(), self.last_delivered.map_or(0, |last| last.index() + 1)].map(|at| at as u32));
        numbers.extend(self.locals.iter().map(|local| local.index() as u32));
        numbers.extend(self.were_met.iter().map(|&was_met| u32::from(was_met)));
        numbers.extend(self.in_flight.iter().map(|envelope| envelope.index() as u32));
    }

    /// The numbers of actors and of properties stay as they are.
    #[inline]
    pub(super) fn decode(&mut self, numbers: &[u32]) {
        self.history = HistoryId::new(numbers[0] as usize);
        self.last_delivered = (numbers[1] as usize).checked_sub(1).map(EnvelopeId::new);
        let (locals, rest) = numbers[2..].split_at(self.locals.len());
        let (were_met, in_flight) = rest.split_at(self.were_met.len());
        self.locals.iter_mut().zip(locals).for_each(|(local, &number)| *local = LocalId::new(number as usize));
        self.were_met.iter_mut().zip(were_met).for_each(|(was_met, &number)| *was_met = number > 0);
        self.in_flight.clear();
        self.in_flight.extend(in_flight.iter().map(|&number| EnvelopeId::new(number as usize)));
    }
}
