//! One sentence on why a witness is a violation.

use ksync_automata::msc::{EventId, Kind, Printable};

use super::{Violation, Witness};

/// Nothing, or a remark that this many others are in the same position.
fn likewise(others: usize, position: &str) -> String {
    match others {
        0 => String::new(),
        1 => format!(" (one more is {position})"),
        _ => format!(" ({others} more are {position})"),
    }
}

impl Witness {
    /// Why the execution is a violation, in one sentence.
    pub fn explanation(&self) -> String {
        let (chart, end) = (self.chart(), self.execution().end());
        let label = |event: EventId| Printable(&chart.message(chart.event(event).message).label);
        let size = self.violation().messages().len();
        let tangle = format!("The {size} marked messages depend on each other, so they must share an exchange");
        match self.violation() {
            Violation::RsCycle(cycle) => format!(
                "{tangle}, in which everybody sends before receiving; but {} receives {} and then sends {}, \
                 so no k is enough.",
                Printable(chart.name(chart.event(cycle.send).process)),
                label(cycle.receive),
                label(cycle.send),
            ),
            Violation::TooLarge { k: 0, .. } => "A message can be sent, which k = 0 does not allow.".to_owned(),
            Violation::TooLarge { k, .. } => format!("{tangle}, which is more than k = {k} allows."),
            Violation::Growing { turn, .. } => format!(
                "{tangle}; each further turn of the loop adds {} more, so no k is enough.",
                turn.iter().filter(|&&event| chart.event(event).kind == Kind::Send).count(),
            ),
            Violation::Deadlock => {
                let system = end.system();
                let mut stuck: Vec<_> =
                    system.processes().filter(|&id| !system.process(id).is_final(end.state(id))).collect();
                stuck.sort_by_key(|&process| !end.is_jammed(process));
                let others = likewise(stuck.len().saturating_sub(1), "stuck");
                format!(
                    "Nobody can move: {}{others}.",
                    stuck.first().map(|&process| end.situation(process)).unwrap_or_default()
                )
            }
            Violation::Orphan => {
                let mut orphans = self.history().unmatched().map(|message| chart.message(message));
                let first = orphans.next().map(|message| {
                    let [sender, receiver] =
                        [message.sender, message.receiver].map(|process| Printable(chart.name(process)));
                    format!("{} from {sender} to {receiver}", Printable(&message.label))
                });
                let others = likewise(orphans.count(), "left");
                format!("Every process is done, but {} is left in its queue{others}.", first.unwrap_or_default())
            }
            Violation::Unspecified(process) => format!("A process is blocked for good: {}.", end.situation(*process)),
            Violation::Reached if self.execution().steps().is_empty() => {
                "The system starts in the state that was asked about.".to_owned()
            }
            Violation::Reached => "This execution ends in the state that was asked about.".to_owned(),
        }
    }
}
