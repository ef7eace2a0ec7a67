//! Finding every state and message that can meet, without ever calling a handler on a pair that cannot.
//!
//! Random executions find most pairs. The checker then either proves that no other is reachable, for queues of any
//! length, or gives an execution to one, from which the random ones go on.

use super::Handlers;
use super::automata::{Automata, Stage};
use super::error::ExploreError;
use super::explored::Explored;
use super::queues::{Offer, Queues};
use super::table::{EnvelopeId, Outcome, RowId, Table};
use crate::{Checker, Execution, ProcessId, Property, Step, Target, Unfolded, Verdict};

/// The random executions stop after this many steps without a new pair, and so many more for each pair found.
const LEAST_PATIENCE: usize = 500;
const PATIENCE_PER_PAIR: usize = 40;

/// How many steps one of them takes, and how many messages may be on their way when a timer fires, for each process.
const STEPS_PER_PROCESS: usize = 12;
const MESSAGES_PER_PROCESS: usize = 8;

/// Where the network allows it, one step in this many is a crash, a loss, or takes a copy.
const STEPS_PER_MISHAP: usize = 8;

/// One that the handlers really reach.
#[derive(Clone)]
struct Configuration {
    rows: Vec<RowId>,
    queues: Queues,
    crashes: usize,
}

impl Configuration {
    fn enter<H: Handlers>(&mut self, table: &Table<H>, process: ProcessId, outcome: &Outcome) {
        self.rows[process.index()] = outcome.to;
        self.queues.send(table, &outcome.sends);
    }

    fn may_crash<H: Handlers>(&self, table: &Table<H>) -> bool {
        table.network.max_crashes.is_none_or(|most| self.crashes < most)
    }
}

struct Explorer<'h, H: Handlers> {
    handlers: &'h H,
    automata: Automata<H>,
    /// Where something new was found.
    seeds: Vec<Configuration>,
    dice: u64,
}

/// Automata that have every execution of the handlers, and no other. After each round that leaves some pair unexplored,
/// `is_enough` sees the automata so far, with the number of rounds. If it says so, those are returned.
pub(super) fn explore<H: Handlers>(
    handlers: &H,
    checker: &Checker,
    max_states: usize,
    mut is_enough: impl FnMut(&Table<H>, &Unfolded<Automata<H>>, usize) -> bool,
) -> Result<Explored<H>, ExploreError> {
    let automata = Automata::new(Table::new(handlers, max_states)?);
    let mut explorer = Explorer { handlers, automata, seeds: Vec::new(), dice: 0 };
    let mut seed = explorer.complete(&[], Vec::new());
    let mut is_complete = false;
    for round in 1.. {
        explorer.walk_from(seed)?;
        let unfolded = explorer.automata.build()?;
        let Some(next) = explorer.find_unexplored(&unfolded, checker).transpose() else {
            is_complete = true;
            break;
        };
        if is_enough(&explorer.automata.table, &unfolded, round) {
            break;
        }
        seed = next?;
    }
    explorer.automata.table.confirm(handlers)?;
    let mut automata = explorer.automata;
    automata.marks_unexplored = true;
    let unfolded = automata.build()?;
    Ok(Explored::of(automata.table, unfolded, is_complete))
}

impl<H: Handlers> Explorer<'_, H> {
    fn below(&mut self, bound: usize) -> usize {
        // Knuth's linear congruential generator, whose high bits are the good ones.
        self.dice = self.dice.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.dice >> 33) as usize % bound
    }

    /// Completes what each process is doing in these stages, after the envelopes that are queued. With no stages, they
    /// all start.
    fn complete(&mut self, stages: &[&Stage], queued: Vec<EnvelopeId>) -> Configuration {
        let rows = vec![RowId::new(0); self.automata.table.by_process.len()];
        let mut configuration = Configuration { rows, queues: Queues::new(queued), crashes: 0 };
        for process in self.automata.table.ids() {
            let outcome = if let Some(Stage::In(row, sends)) = stages.get(process.index()) {
                Outcome { to: *row, sends: sends.clone() }
            } else {
                let start = self.below(self.automata.table.by_process[process.index()].starts.len());
                self.automata.table.by_process[process.index()].starts[start].clone()
            };
            configuration.enter(&self.automata.table, process, &outcome);
        }
        configuration
    }

    fn walk_from(&mut self, mut configuration: Configuration) -> Result<(), ExploreError> {
        let length = STEPS_PER_PROCESS * configuration.rows.len();
        let mut offers = Vec::new();
        let mut fruitless = 0;
        while fruitless < LEAST_PATIENCE + PATIENCE_PER_PAIR * self.seeds.len() {
            fruitless += 1;
            for _ in 0..length {
                let table = &self.automata.table;
                let defers = |envelope| {
                    let receiver = table.envelope(envelope).receiver;
                    table.row(receiver, configuration.rows[receiver.index()]).deferred.contains(&envelope)
                };
                configuration.queues.list_offers(table, defers, &mut offers);
                if self.meet(&configuration, &offers)? {
                    self.seeds.push(configuration.clone());
                    fruitless = 0;
                }
                fruitless += 1;
                if !self.take_any_mishap(&mut configuration) && !self.take_any_step(&mut configuration, &offers) {
                    break;
                }
            }

            // Recent seeds are the likeliest to lead further.
            let back = self.below(self.seeds.len() + 1);
            let back = if self.below(2) == 0 { back } else { self.below(back + 1).min(self.below(back + 1)) };
            configuration = match self.seeds.iter().nth_back(back).cloned() {
                Some(seed) if self.below(4) > 0 => seed,
                _ => self.complete(&[], Vec::new()),
            };
        }
        Ok(())
    }

    /// Returns whether some offer, or some crash, is new to the state of its process.
    fn meet(&mut self, configuration: &Configuration, offers: &[Offer]) -> Result<bool, ExploreError> {
        let (table, mut is_new) = (&mut self.automata.table, false);
        for &Offer { envelope, .. } in offers {
            is_new |=
                table.meet(self.handlers, configuration.rows[table.envelope(envelope).receiver.index()], envelope)?;
        }
        if configuration.may_crash(table) {
            for (process, &row) in table.ids().zip(&configuration.rows) {
                is_new |= table.meet_crash(self.handlers, process, row)?;
            }
        }
        Ok(is_new)
    }

    /// Now and then crashes a process or loses a message, and returns whether it has.
    fn take_any_mishap(&mut self, configuration: &mut Configuration) -> bool {
        if self.below(STEPS_PER_MISHAP) > 0 {
            return false;
        }
        let (choice, table) = (self.below(1 << 30), &self.automata.table);
        let restarts = table.ids().filter(|_| configuration.may_crash(table)).flat_map(|process| {
            let outcomes = table.row(process, configuration.rows[process.index()]).on_restart.iter().flatten();
            outcomes.map(move |outcome| (process, outcome))
        });
        let restarts: Vec<_> = restarts.collect();
        let queued = configuration.queues.queued();
        let losses: Vec<usize> = (0..queued.len()).filter(|&at| table.kind(queued[at]).is_lossy).collect();

        let Some(at) = choice.checked_rem(restarts.len() + losses.len()) else { return false };
        if let Some(&(process, outcome)) = restarts.get(at) {
            configuration.crashes += 1;
            configuration.queues.abandon(table, process);
            configuration.enter(table, process, outcome);
        } else {
            configuration.queues.lose(table, losses[at - restarts.len()]);
        }
        true
    }

    /// Returns false if there is none.
    fn take_any_step(&mut self, configuration: &mut Configuration, offers: &[Offer]) -> bool {
        let (choice, wants_copy) = (self.below(1 << 30), self.below(STEPS_PER_MISHAP) == 0);
        let table = &self.automata.table;
        let receives = offers.iter().flat_map(|&offer| {
            let receiver = table.envelope(offer.envelope).receiver;
            let outcomes = table.on_message(configuration.rows[receiver.index()], offer.envelope).unwrap_or_default();
            outcomes.iter().map(move |outcome| (receiver, Some(offer), outcome))
        });
        let has_room = configuration.queues.queued().len() < MESSAGES_PER_PROCESS * configuration.rows.len();
        let idle = (0..configuration.rows.len())
            .map(ProcessId::new)
            .filter(|&process| has_room && !configuration.queues.is_busy(table, process));
        let timers = idle.flat_map(|process| {
            let on_timers = &table.row(process, configuration.rows[process.index()]).on_timers;
            on_timers.iter().map(move |(_, outcome)| (process, None, outcome))
        });

        let mut steps = receives.chain(timers);
        let chosen = choice.checked_rem(steps.clone().count()).and_then(|at| steps.nth(at));
        let Some((process, offer, outcome)) = chosen else { return false };
        if let Some(offer) = offer.filter(|offer| !(wants_copy && table.kind(offer.envelope).is_duplicating)) {
            configuration.queues.take(offer);
        }
        configuration.enter(table, process, outcome);
        true
    }

    /// A configuration in which some state faces an envelope that it has not met, unless it is proved that there is
    /// none.
    fn find_unexplored(
        &mut self,
        unfolded: &Unfolded<Automata<H>>,
        checker: &Checker,
    ) -> Result<Option<Configuration>, ExploreError> {
        let system = unfolded.system();
        let flagged = system.processes().filter_map(|id| {
            let state = system.process(id).states().find(|&state| unfolded.state(id, state).0 == Stage::Unexplored)?;
            Some(Target::new().and(id, [state]))
        });
        let report = flagged.fold(checker.limits_alone(), Checker::never).only([Property::BadStates]).check(system);
        match report.verdict(Property::BadStates) {
            Some(Verdict::Violated(witness)) => Ok(Some(self.before_first_flag(unfolded, witness.execution()))),
            Some(Verdict::Unknown(unknown)) => Err(ExploreError::Unfinished(*unknown)),
            Some(Verdict::Holds(_)) | None => Ok(None),
        }
    }

    fn before_first_flag(&mut self, unfolded: &Unfolded<Automata<H>>, execution: &Execution) -> Configuration {
        let (system, steps) = (execution.system(), execution.steps());
        let is_explored = |step: &&Step| unfolded.state(step.process, step.transition.to).0 != Stage::Unexplored;
        let prefix = |length: usize| {
            Execution::replay(system, steps[..length].iter().copied()).expect("a prefix of an execution is one")
        };
        let mut execution = prefix(steps.iter().take_while(is_explored).count());
        if execution.end().is_mid_rendezvous() {
            execution = prefix(execution.steps().len() - 1);
        }
        let (end, table) = (execution.end(), &self.automata.table);

        let stages: Vec<&Stage> = table.ids().map(|id| &unfolded.state(id, end.state(id)).0).collect();
        let envelope = |queued: crate::Envelope| {
            let message = unfolded.message(queued.label).0.message?;
            table.find_envelope(queued.sender, queued.receiver, message, system.queue_of(queued))
        };
        let queued = end.queued().filter_map(envelope).collect();
        let crashes = execution.steps().iter().filter(|&&step| system.is_crash(step)).count();
        Configuration { crashes, ..self.complete(&stages, queued) }
    }
}
