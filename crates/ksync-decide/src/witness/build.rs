//! Making witnesses. Each is replayed on real queues and judged by the definitions, with no help from the search;
//! `None` means that it failed.

use ksync_automata::msc::{Obstacle, ProcessId};
use ksync_automata::{Effect, Execution, Fault, StateId, System};

use super::history::History;
use super::{Run, Violation, Witness};
use crate::compiled::{Group, Move};
use crate::exchanges::Pump;
use crate::solve::Excess;

/// A loop is unrolled until it passes a given k of up to this, and otherwise a few times.
const LARGEST_UNROLLED_K: usize = 1000;
const FEW_TURNS: usize = 3;

fn realise(system: &System, runs: &[Run<'_>]) -> Option<Execution> {
    let mut execution = Execution::new(system);
    runs.iter().try_for_each(|run| run.realise(&mut execution).map(drop))?;
    Some(execution)
}

/// Why the chart is not k-synchronous.
fn obstacle(history: &History, k: usize) -> Option<Violation> {
    match history.chart.split(k, history.execution.system().semantics()).err()? {
        Obstacle::RsCycle(cycle) => Some(Violation::RsCycle(cycle)),
        Obstacle::TooLarge(messages) => Some(Violation::TooLarge { messages, k }),
        _ => None,
    }
}

impl Witness {
    pub(crate) fn of_stuck(system: &System, runs: &[Run<'_>], fault: Fault) -> Option<Self> {
        let mut execution = realise(system, runs)?;
        // The search leaves out what drains receive.
        while let Some(&step) =
            execution.end().enabled().first().filter(|step| matches!(step.transition.effect, Effect::Receive(..)))
        {
            execution.push(step).ok()?;
        }
        let violation = if fault == Fault::Orphan { Violation::Orphan } else { Violation::Deadlock };
        execution.end().has(fault).then(|| Self::new(History::new(execution), violation))
    }

    pub(crate) fn of_jam(system: &System, run: Run<'_>) -> Option<Self> {
        let mut history = History::new(realise(system, &[run])?);
        loop {
            let jammed = system.processes().filter(|&process| history.execution.end().is_jammed(process));
            let cone =
                |process| history.cone(history.steps_of(&history.heads(process)).chain(history.last_step(process)));
            let (process, cone) = jammed.map(|process| (process, cone(process))).min_by_key(|(_, cone)| cone.len())?;
            if cone.len() < history.execution.steps().len() {
                history = history.keep(&cone)?;
                continue;
            }
            // The message behind the head of a mailbox may be enough by itself.
            let without_head = |head: usize| {
                let steps = history.execution.steps().iter().enumerate().filter(|&(at, _)| at != head);
                Execution::replay(system, steps.map(|(_, &step)| step))
                    .ok()
                    .filter(|shorter| shorter.end().is_jammed(process))
            };
            let shorter = history.steps_of(&history.heads(process)).take(1).find_map(without_head);
            match shorter {
                Some(shorter) => history = History::new(shorter),
                None => return Some(Self::new(history, Violation::Unspecified(process))),
            }
        }
    }

    /// `watched` are the processes whose states matter to `is_target`.
    pub(crate) fn of_target(
        system: &System,
        runs: &[Run<'_>],
        watched: &[ProcessId],
        is_target: impl Fn(&[StateId]) -> bool,
    ) -> Option<Self> {
        let history = History::new(realise(system, runs)?);
        let cone = history.cone(watched.iter().filter_map(|&process| history.last_step(process)));
        let history = history.keep(&cone).filter(|history| is_target(history.execution.end().control()))?;
        Some(Self::new(history, Violation::Reached))
    }

    pub(crate) fn of_excess(system: &System, group: &Group, excess: &Excess, given_k: Option<usize>) -> Option<Self> {
        match excess {
            Excess::Closed(moves) => {
                let (history, k) =
                    (History::new(realise(system, &[Run { group, moves }])?), given_k.unwrap_or(usize::MAX));
                let cone = history.cone(history.steps_of(obstacle(&history, k)?.messages()));
                let history = history.keep(&cone)?;
                obstacle(&history, k).map(|violation| Self::new(history, violation))
            }
            Excess::Pumped(pump) => Self::of_pump(system, group, pump, given_k.filter(|&k| k <= LARGEST_UNROLLED_K)),
        }
    }

    fn of_pump(system: &System, group: &Group, pump: &Pump, to_pass: Option<usize>) -> Option<Self> {
        let gain = pump.turn.iter().filter(|next| matches!(next, Move::Send(_))).count();
        let once = Self::unrolled(system, group, pump, 1)?.violation().messages().len();
        let turns =
            to_pass.map_or(Some(FEW_TURNS), |k| Some(1 + (k + gain).saturating_sub(once).checked_div(gain)?))?;
        let witness = Self::unrolled(system, group, pump, turns)?;
        (witness.violation().messages().len() == once + (turns - 1) * gain).then_some(witness)
    }

    fn unrolled(system: &System, group: &Group, pump: &Pump, turns: usize) -> Option<Self> {
        let moves = [&pump.stem[..], &pump.turn.repeat(turns), &pump.tail].concat();
        let mut execution = Execution::new(system);
        let served = Run { group, moves: &moves }.realise(&mut execution)?;
        let history = History::new(execution);
        let first_turn = pump.stem.len()..pump.stem.len() + pump.turn.len();
        let growth = |history: &History, served: &dyn Fn(usize) -> usize| {
            let turn: Vec<_> =
                history.chart.events().filter(|&event| first_turn.contains(&served(history.position(event)))).collect();
            let looped = history.chart.event(*turn.first()?).message;
            let messages = history.chart.components().into_iter().find(|component| component.contains(&looped))?;
            Some(Violation::Growing { messages, turn })
        };
        let cone = history.cone(history.steps_of(growth(&history, &|step| served[step])?.messages()));
        let history = history.keep(&cone)?;
        growth(&history, &|step| served[cone[step]]).map(|violation| Self::new(history, violation))
    }
}
