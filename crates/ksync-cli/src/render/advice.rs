//! What the user might do next.

use ksync::msc::Printable;
use ksync::{Process, Reason, StateId, Verdict, Violation, Witness};

const MOST_HINTED: usize = 4;

/// How to mark accepting the states in which processes of a deadlock merely idle.
pub fn on_idling(witness: &Witness) -> Option<String> {
    if *witness.violation() != Violation::Deadlock {
        return None;
    }
    let (end, system) = (witness.execution().end(), witness.execution().system());
    let idlers = system
        .processes()
        .filter(|&id| end.queued().all(|envelope| envelope.receiver != id))
        .map(|id| (system.process(id), end.state(id)));
    let idlers: Vec<_> = idlers
        .filter(|&(process, state)| !process.is_final(state) && is_top_of_loop(process, state))
        .take(MOST_HINTED)
        .map(|(process, state)| (Printable(process.name()), Printable(process.state_name(state))))
        .collect();
    let (process, state) = idlers.first()?;
    let options: Vec<String> = idlers
        .iter()
        .map(|(process, state)| format!("--accepting{}", shell_value(&format!("{process}={state}"))))
        .collect();
    Some(format!(
        "Hint: {process} is at the top of its loop. If it may wait there for ever, mark that state accepting,\n\
         in the file (`.accepting {state}` in .fsa) or with {}",
        options.join(" ")
    ))
}

/// Whether a depth-first walk from the initial state comes back to this state while still below it.
fn is_top_of_loop(process: &Process, state: StateId) -> bool {
    let mut is_seen = vec![false; process.states().len()];
    let (mut path, mut is_below) = (vec![(process.initial(), 0)], process.initial() == state);
    is_seen[process.initial().index()] = true;
    while let Some((from, tried)) = path.pop() {
        let Some(next) = process.outgoing(from).get(tried).map(|transition| transition.to) else {
            is_below &= from != state;
            continue;
        };
        if next == state && is_below {
            return true;
        }
        path.push((from, tried + 1));
        if !std::mem::replace(&mut is_seen[next.index()], true) {
            is_below |= next == state;
            path.push((next, 0));
        }
    }
    false
}

/// The value of an option, with its separator, such that a shell passes it on unchanged.
fn shell_value(text: &str) -> String {
    let separator = if text.starts_with('-') { '=' } else { ' ' };
    if text.chars().all(|c| c.is_alphanumeric() || "_-=.".contains(c)) && !text.starts_with('=') {
        format!("{separator}{text}")
    } else {
        format!("{separator}'{}'", text.replace('\'', r"'\''"))
    }
}

/// How to let the searches that stopped go further.
pub fn on_limits<'a>(verdicts: impl Iterator<Item = &'a Verdict>) -> Vec<String> {
    let advice = |verdict: &Verdict| match verdict {
        Verdict::Unknown(unknown) => match unknown.reason {
            Reason::StateLimit => Some("raise --max-states"),
            Reason::MemoryLimit => Some("raise --max-memory"),
            Reason::Timeout => Some("raise --timeout"),
            Reason::NoKAndGrowingQueues | Reason::KKeepsGrowing => {
                Some("give --max-states; to get a proof, bound the queues in the model")
            }
            _ => None,
        },
        Verdict::Holds(_) | Verdict::Violated(_) => None,
    };
    let mut lines: Vec<String> =
        verdicts.filter_map(advice).map(|advice| format!("To search further, {advice}.")).collect();
    lines.dedup();
    lines
}
