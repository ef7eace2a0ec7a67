//! Finding every state and message that can meet, without ever calling a handler on a pair that cannot.
//!
//! Random executions find most pairs. The checker then either proves that no other is reachable, for queues of any
//! length, or gives an execution to one, from which the random ones go on.

use super::Handlers;
use super::automata::{Automata, Stage};
use super::error::ExploreError;
use super::explored::Explored;
use super::network::Network;
use super::table::{EnvelopeId, Outcome, RowId, Table};
use crate::{Checker, Execution, ProcessId, Property, Target, Unfolded, Verdict};

/// The random executions stop after this many steps without a new pair, and so many more for each pair found.
const LEAST_PATIENCE: usize = 500;
const PATIENCE_PER_PAIR: usize = 40;

/// How many steps one of them takes, and how many messages may be on their way when a timer fires, for each process.
const STEPS_PER_PROCESS: usize = 12;
const MESSAGES_PER_PROCESS: usize = 8;

/// One that the handlers really reach.
#[derive(Clone)]
struct Configuration {
    rows: Vec<RowId>,
    network: Network,
}

impl Configuration {
    fn enter(&mut self, process: ProcessId, outcome: &Outcome) {
        self.rows[process.index()] = outcome.to;
        self.network.send(&outcome.sends);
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
    let automata = Automata { table: Table::new(handlers, max_states)?, marks_unexplored: false };
    let mut explorer = Explorer { handlers, automata, seeds: Vec::new(), dice: 0 };
    let mut seed = explorer.complete(&[], &[]);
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
    let automata = Automata { marks_unexplored: true, ..explorer.automata };
    automata.build().map(|unfolded| Explored::of(automata.table, unfolded, is_complete))
}

impl<H: Handlers> Explorer<'_, H> {
    fn below(&mut self, bound: usize) -> usize {
        // Knuth's linear congruential generator, whose high bits are the good ones.
        self.dice = self.dice.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.dice >> 33) as usize % bound
    }

    /// Completes what each process is doing in these stages, after the envelopes that are queued. With no stages, they
    /// all start.
    fn complete(&mut self, stages: &[&Stage], queued: &[EnvelopeId]) -> Configuration {
        let mut configuration = Configuration {
            rows: vec![RowId::new(0); self.automata.table.by_process.len()],
            network: Network::default(),
        };
        configuration.network.send(queued);
        for process in self.automata.table.ids() {
            if let Some(Stage::In(row, sends)) = stages.get(process.index()) {
                configuration.enter(process, &Outcome { to: *row, sends: sends.clone() });
            } else {
                let start = self.below(self.automata.table.by_process[process.index()].starts.len());
                configuration.enter(process, &self.automata.table.by_process[process.index()].starts[start]);
            }
        }
        configuration
    }

    fn walk_from(&mut self, mut configuration: Configuration) -> Result<(), ExploreError> {
        let length = STEPS_PER_PROCESS * configuration.rows.len();
        let mut heads = Vec::new();
        let mut fruitless = 0;
        while fruitless < LEAST_PATIENCE + PATIENCE_PER_PAIR * self.seeds.len() {
            fruitless += 1;
            for _ in 0..length {
                configuration.network.list_heads(&self.automata.table, &mut heads);
                if self.meet(&configuration, &heads)? {
                    self.seeds.push(configuration.clone());
                    fruitless = 0;
                }
                fruitless += 1;
                if !self.take_any_step(&mut configuration, &heads) {
                    break;
                }
            }

            // Recent seeds are the likeliest to lead further.
            let back = self.below(self.seeds.len() + 1);
            let back = if self.below(2) == 0 { back } else { self.below(back + 1).min(self.below(back + 1)) };
            configuration = match self.seeds.iter().nth_back(back).cloned() {
                Some(seed) if self.below(4) > 0 => seed,
                _ => self.complete(&[], &[]),
            };
        }
        Ok(())
    }

    /// Returns whether some head is new to the state of its receiver.
    fn meet(&mut self, configuration: &Configuration, heads: &[EnvelopeId]) -> Result<bool, ExploreError> {
        let table = &mut self.automata.table;
        heads.iter().try_fold(false, |is_new, &head| {
            Ok(table.meet(self.handlers, configuration.rows[table.envelope(head).receiver.index()], head)? | is_new)
        })
    }

    /// Returns false if there is none.
    fn take_any_step(&mut self, configuration: &mut Configuration, heads: &[EnvelopeId]) -> bool {
        let (choice, table) = (self.below(1 << 30), &self.automata.table);
        let receives = heads.iter().flat_map(|&head| {
            let receiver = table.envelope(head).receiver;
            let outcomes = table.on_message(configuration.rows[receiver.index()], head).unwrap_or_default();
            outcomes.iter().map(move |outcome| (receiver, Some(head), outcome))
        });
        let has_room = configuration.network.len() < MESSAGES_PER_PROCESS * configuration.rows.len();
        let timers = configuration.rows.iter().enumerate().filter(|_| has_room).flat_map(|(process, &row)| {
            let process = ProcessId::new(process);
            table.row(process, row).on_timers.iter().map(move |(_, outcome)| (process, None, outcome))
        });

        let mut steps = receives.chain(timers);
        let chosen = choice.checked_rem(steps.clone().count()).and_then(|at| steps.nth(at));
        let Some((process, head, outcome)) = chosen else { return false };
        head.into_iter().for_each(|head| configuration.network.take(head));
        configuration.enter(process, outcome);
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
        let steps = execution.steps().iter().copied();
        let explored = steps.take_while(|step| unfolded.state(step.process, step.transition.to).0 != Stage::Unexplored);
        let execution = Execution::replay(execution.system(), explored).expect("a prefix of an execution is one");
        let (end, table) = (execution.end(), &self.automata.table);

        let stages: Vec<&Stage> = table.ids().map(|id| &unfolded.state(id, end.state(id)).0).collect();
        let envelope = |queued: crate::Envelope| {
            table.find_envelope(queued.sender, queued.receiver, unfolded.message(queued.label).0?)
        };
        let queued: Vec<EnvelopeId> = end.queued().filter_map(envelope).collect();
        self.complete(&stages, &queued)
    }
}
