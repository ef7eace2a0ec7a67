//! Random executions. They find deep bugs, and nearly all calls, long before a search does. They prove nothing.

use super::configuration::{Action, Configuration};
use super::explorer::{Explorer, Stop};
use super::rules::Move;
use crate::handlers::dice::Dice;
use crate::handlers::table::Cause;

/// How many moves one walk makes, and how many messages may be on their way when a timer fires, for each process.
const MOVES_PER_PROCESS: usize = 12;
const MESSAGES_PER_PROCESS: usize = 8;

/// Where there are other moves, one in this many may be a crash or a loss.
const MOVES_PER_MISHAP: usize = 6;

/// With this many seeds, every other one is dropped.
const MOST_SEEDS: usize = 1 << 14;

/// An action, after the one at an earlier position.
#[derive(Clone, Copy)]
struct Link {
    earlier: Option<u32>,
    action: Action,
}

/// A configuration, with the last link of the way to it.
#[derive(Clone)]
struct Position {
    configuration: Configuration,
    last: Option<u32>,
}

#[derive(Default)]
pub(in crate::handlers) struct Walks {
    links: Vec<Link>,
    /// Where a new call was made.
    seeds: Vec<Position>,
    seed_bytes: usize,
    dice: Dice,
}

impl Walks {
    /// More messages than this are taken as a sign that the queues grow.
    pub(in crate::handlers) fn most_messages(explorer: &Explorer<'_>) -> usize {
        MESSAGES_PER_PROCESS * explorer.table.processes.len()
    }

    /// Walks until the explorer's work has reached `until`, or something is found.
    pub(in crate::handlers) fn run(&mut self, explorer: &mut Explorer<'_>, until: usize) -> Result<(), Stop> {
        while explorer.work < until {
            // Recent seeds are the likeliest to lead further.
            let back = self.dice.below(self.seeds.len() + 1);
            let back = match self.dice.below(3) {
                0 => back,
                1 => self.dice.below(back + 1).min(self.dice.below(back + 1)),
                _ => back % MOVES_PER_PROCESS,
            };
            let seed = self.seeds.iter().nth_back(back).cloned().filter(|_| self.dice.below(4) > 0);
            if self
                .walk(explorer, seed.unwrap_or_else(|| Position { configuration: explorer.initial(), last: None }))?
            {
                break;
            }
        }
        Ok(())
    }

    /// Makes the calls at the end of a way that was found elsewhere, and keeps it as a seed. All processes have started.
    pub(in crate::handlers) fn add_seed(&mut self, explorer: &mut Explorer<'_>, way: &[Action]) -> Result<(), Stop> {
        let mut position = Position { configuration: explorer.initial(), last: None };
        for &action in way {
            position.configuration.perform(explorer.table, action);
            self.link(&mut position.last, action);
            if let Action::Call(outcome, _) = action {
                explorer.code.observe(explorer.table, outcome, &mut position.configuration.monitors);
            }
        }
        if explorer.visit_whole(&position.configuration)? {
            explorer.record(&position.configuration, way.to_vec());
        }
        self.keep(explorer, position);
        Ok(())
    }

    /// Returns whether something was found.
    fn walk(&mut self, explorer: &mut Explorer<'_>, mut position: Position) -> Result<bool, Stop> {
        let (mut kept_links, mut has_found) = (self.links.len(), false);
        for _ in 0..=MOVES_PER_PROCESS * explorer.table.processes.len() {
            let calls = explorer.table.calls().len();
            has_found = explorer.visit(&position.configuration)?;
            if has_found {
                explorer.record(&position.configuration, self.way_to(position.last));
                break;
            } else if explorer.table.calls().len() > calls {
                self.keep(explorer, position.clone());
                kept_links = self.links.len();
            }
            let Some(step) = self.choose(explorer, &position.configuration) else { break };
            explorer.apply(&mut position.configuration, step, |action| self.link(&mut position.last, action));
        }
        self.links.truncate(kept_links);
        Ok(has_found)
    }

    fn choose(&mut self, explorer: &mut Explorer<'_>, configuration: &Configuration) -> Option<Move> {
        let is_crowded = configuration.queued.len() >= Self::most_messages(explorer);
        let (table, moves) = (&*explorer.table, &mut explorer.listing.moves);
        let is_timer =
            |step: &Move| step.outcome().is_some_and(|outcome| matches!(table[outcome].cause, Cause::Timer(_)));
        moves.retain(|step| step.has_successor(table) && !(is_crowded && is_timer(step)));
        let is_mishap = |step: &Move| step.is_crash(table) || step.loses();
        if self.dice.below(MOVES_PER_MISHAP) > 0 && !moves.iter().all(is_mishap) {
            moves.retain(|step| !is_mishap(step));
        }
        (!moves.is_empty()).then(|| moves[self.dice.below(moves.len())])
    }

    fn keep(&mut self, explorer: &mut Explorer<'_>, position: Position) {
        if self.seeds.len() == MOST_SEEDS {
            let mut is_kept = false;
            self.seeds.retain(|_| {
                is_kept = !is_kept;
                is_kept
            });
            self.seed_bytes = self.seeds.iter().map(|seed| seed.configuration.bytes()).sum();
        }
        self.seed_bytes += position.configuration.bytes();
        self.seeds.push(position);
        explorer.walk_bytes = self.seed_bytes + self.links.capacity() * size_of::<Link>();
    }

    fn link(&mut self, last: &mut Option<u32>, action: Action) {
        self.links.push(Link { earlier: last.replace(self.links.len() as u32), action });
    }

    fn way_to(&self, last: Option<u32>) -> Vec<Action> {
        let link = |at: Option<u32>| at.map(|at| self.links[at as usize]);
        let mut way: Vec<Action> =
            std::iter::successors(link(last), |later| link(later.earlier)).map(|link| link.action).collect();
        way.reverse();
        way
    }
}
