//! The chart of every execution is k-synchronous. This is about charts and not configurations, so it has no goal: the
//! engines measure the conflict graph as they go.

use ksync_automata::msc::{Chart, EventId, Kind, MessageId, Obstacle, Printable};
use ksync_automata::{Execution, System};

use crate::engines::facts::{Excess, Facts};
use crate::evidence::witness::{History, Run, Violation, Witness, without_needless_turns};
use crate::model::compiled::{Group, InternalClosure, Move};
use crate::spaces::exchanges::Pump;
use crate::support::proof::Basis;

/// A loop is unrolled until it passes a given k of up to this, and otherwise a few times.
const LARGEST_UNROLLED_K: usize = 1000;
const FEW_TURNS: usize = 3;

/// Settles k = 0, which is enough exactly if no message can be sent. The first one would follow only internal steps.
pub(crate) fn settle_zero(group: &Group, facts: &mut Facts) {
    let mut internal = InternalClosure::default();
    let first_send = |process| {
        internal.closure(group, group.initial(process)).iter().find_map(|&local| group.sends(local).first().copied())
    };
    match group.processes().find_map(first_send) {
        Some(edge) => facts.excess = Some(Excess::Closed(vec![Move::Send(edge)])),
        None => facts.note_least_k(Basis::Structure),
    }
}

/// Replays the evidence and judges it by the definitions.
pub(crate) fn witness(system: &System, group: &Group, excess: &Excess, given_k: Option<usize>) -> Option<Witness> {
    match excess {
        Excess::Closed(moves) => of_closed_cycle(system, Run { group, moves }, given_k.unwrap_or(usize::MAX)),
        Excess::Pumped(pump) => of_pump(system, group, pump, given_k.filter(|&k| k <= LARGEST_UNROLLED_K)),
    }
}

fn of_closed_cycle(system: &System, run: Run<'_>, k: usize) -> Option<Witness> {
    let layout = system.layout()?;
    let obstacle = |history: &History| history.chart().split(k, layout).err();
    let is_too_large = |execution: &Execution| execution.chart().split(k, layout).is_err();
    let history = History::new(without_needless_turns(Run::realise_all(system, &[run])?, is_too_large));
    let cone = match obstacle(&history)? {
        Obstacle::RsCycle(cycle) => history.cone(history.steps_of(&cycle.messages)),
        Obstacle::TooLarge(messages) => history.cone(history.steps_of(&messages)),
        _ => return None,
    };

    let history = history.keep(&cone)?;
    let (violation, culprits, explanation) = match obstacle(&history)? {
        Obstacle::RsCycle(cycle) => {
            let chart = history.chart();
            let explanation = format!(
                "{}, in which everybody sends before receiving; but {} receives {} and then sends {}, so no k is enough.",
                dependence(&cycle.messages),
                Printable(chart.name(chart.event(cycle.send).process)),
                label(chart, cycle.receive),
                label(chart, cycle.send),
            );
            (Violation::RsCycle(cycle.clone()), cycle.messages, explanation)
        }
        Obstacle::TooLarge(messages) => {
            let explanation = match k {
                0 => "A message can be sent, which k = 0 does not allow.".to_owned(),
                _ => format!("{}, which is more than k = {k} allows.", dependence(&messages)),
            };
            (Violation::TooLarge { messages: messages.clone(), k }, messages, explanation)
        }
        _ => return None,
    };
    Some(Witness::new(history, violation, culprits, explanation))
}

fn of_pump(system: &System, group: &Group, pump: &Pump, to_pass: Option<usize>) -> Option<Witness> {
    let gain = pump.turn.iter().filter(|next| matches!(next, Move::Send(_))).count();
    let once = unrolled(system, group, pump, 1)?.culprits().len();
    let turns = match to_pass {
        Some(k) => 1 + (k + gain).saturating_sub(once).checked_div(gain)?,
        None => FEW_TURNS,
    };
    unrolled(system, group, pump, turns).filter(|witness| witness.culprits().len() == once + (turns - 1) * gain)
}

fn unrolled(system: &System, group: &Group, pump: &Pump, turns: usize) -> Option<Witness> {
    let moves = [&pump.stem[..], &pump.turn.repeat(turns), &pump.tail].concat();
    let mut execution = Execution::new(system);
    let served = Run { group, moves: &moves }.realise(&mut execution)?;
    let first_turn = pump.stem.len()..pump.stem.len() + pump.turn.len();

    let history = History::new(execution);
    let (messages, _) = growing_component(&history, |step| first_turn.contains(&served[step]))?;
    let cone = history.cone(history.steps_of(&messages));
    let history = history.keep(&cone)?;
    let (messages, turn) = growing_component(&history, |step| first_turn.contains(&served[cone[step]]))?;

    let gain = turn.iter().filter(|&&event| history.chart().event(event).kind == Kind::Send).count();
    let explanation =
        format!("{}; each further turn of the loop adds {gain} more, so no k is enough.", dependence(&messages));
    Some(Witness::new(history, Violation::Growing { messages: messages.clone(), turn }, messages, explanation))
}

/// The component that a turn of the loop is in, and the events of that turn.
fn growing_component(history: &History, is_in_turn: impl Fn(usize) -> bool) -> Option<(Vec<MessageId>, Vec<EventId>)> {
    let chart = history.chart();
    let turn: Vec<EventId> = chart.events().filter(|&event| is_in_turn(history.position(event))).collect();
    let looped = chart.event(*turn.first()?).message;
    Some((chart.components().into_iter().find(|component| component.contains(&looped))?, turn))
}

fn dependence(messages: &[MessageId]) -> String {
    format!("The {} marked messages depend on each other, so they must share an exchange", messages.len())
}

fn label(chart: &Chart, event: EventId) -> Printable<'_> {
    Printable(&chart.message(chart.event(event).message).label)
}
