//! What the user might do next.

use ksync::msc::Printable;
use ksync::{Reason, Verdict, Violation, Witness};

use super::idling::idle_processes;

const MOST_HINTED: usize = 4;

pub const ON_VERIFY: &str = "`ksync verify` asks more: whether a process can starve, or a message never be received.";

pub const ON_MPSTK: &str =
    "mpstk itself makes each send and its receive one step. For that meaning, give --capacity 0.";

/// How to mark accepting the states in which processes of a deadlock merely idle.
pub fn on_idling(witness: &Witness) -> Option<String> {
    if *witness.violation() != Violation::Deadlock {
        return None;
    }
    let (end, system) = (witness.execution().end(), witness.execution().system());
    let idlers: Vec<_> = idle_processes(witness.execution())
        .into_iter()
        .take(MOST_HINTED)
        .map(|id| (Printable(system.process(id).name()), Printable(system.process(id).state_name(end.state(id)))))
        .collect();
    let (process, state) = idlers.first()?;
    let options: Vec<String> = idlers
        .iter()
        .map(|(process, state)| format!("--accepting{}", shell_value(&format!("{process}={state}"))))
        .collect();
    Some(format!(
        "Hint: {process} is idle between requests. If it may wait there for ever, mark that state accepting,\n\
         in the file (`.accepting {state}` in .fsa) or with {}",
        options.join(" ")
    ))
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
    let advice = |verdict: &Verdict| {
        let Verdict::Unknown(unknown) = verdict else { return None };
        let more_states = format!("give --max-states {}", (10 * unknown.states).max(1_000_000));
        match unknown.reason {
            Reason::StateLimit => Some("raise --max-states".to_owned()),
            Reason::MemoryLimit => Some("raise --max-memory".to_owned()),
            Reason::Timeout => Some("raise --timeout".to_owned()),
            Reason::KKeepsGrowing => Some(more_states),
            Reason::NoKAndGrowingQueues | Reason::GrowingQueues => Some(format!(
                "{more_states}.\nTo get a proof, let those senders wait for a reply after a fixed number of messages"
            )),
            _ => None,
        }
    };
    let mut lines: Vec<String> =
        verdicts.filter_map(advice).map(|advice| format!("To search further, {advice}.")).collect();
    lines.dedup();
    lines
}
