//! Phrases that several explanations use.

use ksync_automata::msc::{Chart, MessageId, Printable};

/// Nothing, or a remark that this many others are in the same position.
pub(super) fn likewise(others: usize, position: &str) -> String {
    match others {
        0 => String::new(),
        1 => format!(" (one more is {position})"),
        _ => format!(" ({others} more are {position})"),
    }
}

/// Such as `ping from a to b`.
pub(super) fn message(chart: &Chart, message: MessageId) -> String {
    let message = chart.message(message);
    let [sender, receiver] = [message.sender, message.receiver].map(|process| Printable(chart.name(process)));
    format!("{} from {sender} to {receiver}", Printable(&message.label))
}
