//! Dropping the turns of loops that a violation does not need.
//!
//! A random walk may have a client make forty successful requests before the one that goes wrong. The witness is easier
//! to read without them. A turn of one process's loop has to go together with the turns, in other processes, that take
//! what it sends or send what it takes. What is left is replayed and judged again, so a wrong guess costs only time.

use std::collections::BTreeSet;

use ksync_automata::{Execution, Step};

use super::history::History;
use crate::support::collections::HashMap;
use crate::support::tuning::{MOST_REPLAYED_STEPS, MOST_STEPS_REPLAYED_IN_VAIN};

/// The execution, less turns of loops and copies of messages, as long as it still `violates`.
pub(crate) fn without_needless_turns(execution: Execution, violates: impl Fn(&Execution) -> bool) -> Execution {
    without_needless_copies(without_turns(execution, &violates), &violates)
}

/// A search may take a copy where removing the message would do as well.
fn without_needless_copies(mut execution: Execution, violates: impl Fn(&Execution) -> bool) -> Execution {
    let (system, length) = (execution.system().clone(), execution.steps().len());
    let copies: Vec<usize> = (0..length).filter(|&at| execution.takes_copy(at)).collect();
    for at in copies.into_iter().take(MOST_REPLAYED_STEPS / length.max(1)) {
        let mut steps = execution.steps().to_vec();
        steps[at] = system.without_copying(steps[at]);
        execution = Execution::replay(&system, steps).ok().filter(&violates).unwrap_or(execution);
    }
    execution
}

fn without_turns(mut execution: Execution, violates: impl Fn(&Execution) -> bool) -> Execution {
    let mut replayed = 0;
    let mut tried = 0;
    let mut allowed = MOST_STEPS_REPLAYED_IN_VAIN;
    'shorter: loop {
        let turns = turns(execution.steps());
        if tried >= turns.len() || replayed > allowed {
            return execution;
        }

        let history = History::new(execution);
        let steps = history.execution().steps();
        let (partners, smallest_turns) = (history.partners(), smallest_turns(&turns, steps.len()));
        while tried < turns.len() && replayed <= allowed {
            replayed += 4 * steps.len();
            let dropped = with_partners(tried, &turns, &partners, &smallest_turns);
            let kept = (0..steps.len()).filter(|at| !dropped.contains(at)).map(|at| steps[at]);
            if let Some(shorter) = Execution::replay(history.execution().system(), kept)
                .ok()
                .filter(|shorter| !shorter.end().is_mid_rendezvous() && violates(shorter))
            {
                execution = shorter;
                allowed = MOST_REPLAYED_STEPS.min(replayed + MOST_STEPS_REPLAYED_IN_VAIN);
                continue 'shorter;
            }
            tried += 1;
        }
        return history.into_execution();
    }
}

/// The positions of each stretch of a process's steps that leads from a state to its next visit.
fn turns(steps: &[Step]) -> Vec<Vec<usize>> {
    let mut lines: HashMap<_, Vec<usize>> = HashMap::default();
    let mut last_left = HashMap::default();
    let mut turns = Vec::new();
    let mut size = 0;
    for (at, step) in steps.iter().enumerate() {
        let line = lines.entry(step.process).or_default();
        last_left.insert((step.process, step.transition.from), line.len());
        line.push(at);
        if let Some(&start) = last_left.get(&(step.process, step.transition.to)).filter(|_| size < MOST_REPLAYED_STEPS)
        {
            size += line.len() - start;
            turns.push(line[start..].to_vec());
        }
    }
    turns
}

/// For each step, the shortest turn that has it.
fn smallest_turns(turns: &[Vec<usize>], step_count: usize) -> Vec<Option<usize>> {
    let mut smallest: Vec<Option<usize>> = vec![None; step_count];
    for (number, turn) in turns.iter().enumerate() {
        for &step in turn {
            if smallest[step].is_none_or(|known| turns[known].len() > turn.len()) {
                smallest[step] = Some(number);
            }
        }
    }
    smallest
}

/// The steps of a turn, and of those that it exchanges messages with.
fn with_partners(
    first: usize,
    turns: &[Vec<usize>],
    partners: &[Option<usize>],
    smallest_turns: &[Option<usize>],
) -> BTreeSet<usize> {
    let mut dropped = BTreeSet::new();
    let mut unvisited = vec![first];
    while let Some(turn) = unvisited.pop() {
        let added: Vec<usize> = turns[turn].iter().copied().filter(|&step| dropped.insert(step)).collect();
        let others = added.into_iter().filter_map(|step| partners[step]).filter(|partner| !dropped.contains(partner));
        unvisited.extend(others.filter_map(|partner| smallest_turns[partner]));
    }
    dropped
}

#[cfg(all(test, feature = "formats"))]
mod tests {
    use ksync_automata::format::{Source, Trace};
    use ksync_automata::{Fault, System};

    use super::*;

    #[test]
    fn turns_go_with_their_partners_and_a_needed_one_stays() {
        let system: System =
            "A: rec x . {B!ping; x, B?pong; x, B!stop; end}  B: rec x . {A?ping; A!pong; x, A?stop; end}"
                .parse()
                .unwrap();
        let ping = "A B!ping\nB A?ping\nB A!pong\n";
        let text = format!("{ping}A B?pong\n{ping}{ping}A B?pong\nA B!stop\nB A?stop");
        let trace = Trace::read(&Source::new("log", &text).unwrap(), None).unwrap();
        let execution = Execution::follow(&system, &trace.records).unwrap();
        assert_eq!(without_needless_turns(execution, |shorter| shorter.end().has(Fault::Orphan)).steps().len(), 5);
    }
}
