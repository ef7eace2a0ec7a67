//! Phrases that several explanations use.

use ksync_automata::msc::{MessageId, Printable};

use crate::evidence::witness::History;

/// Nothing, or a remark that this many others are in the same position.
pub(super) fn likewise(others: usize, position: &str) -> String {
    match others {
        0 => String::new(),
        1 => format!(" (one more is {position})"),
        _ => format!(" ({others} more are {position})"),
    }
}

/// Such as `ping from a to b`, or `job@jobs from a`.
pub(super) fn message(history: &History, id: MessageId) -> String {
    let (chart, message) = (history.chart(), history.chart().message(id));
    let [sender, receiver] = [message.sender, message.receiver].map(|process| Printable(chart.name(process)));
    let is_on_channel =
        history.envelope(id).and_then(|sent| history.execution().system().channel_of(sent.label)).is_some();
    let addressee = if is_on_channel { String::new() } else { format!(" to {receiver}") };
    format!("{} from {sender}{addressee}", Printable(&message.label))
}

/// Such as `a, b and c`.
pub(super) fn listed(mut items: Vec<String>, conjunction: &str) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}
