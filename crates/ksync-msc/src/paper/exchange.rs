//! The letters of the paper's automata.

use std::fmt;

use crate::{Action, Chart, Kind, Printable};

/// A k-exchange: sends, and then receives of some of them. Two are equal when their charts are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct KExchange(Chart);

impl KExchange {
    /// The exchange of these actions, each process's in order. `None` if a process sends after it has received, or
    /// receives what is not sent here.
    pub fn new(actions: impl IntoIterator<Item = Action>) -> Option<Self> {
        let (mut sends, mut receives) = (Vec::new(), Vec::<Action>::new());
        for action in actions {
            match action.kind {
                Kind::Send if receives.iter().any(|earlier| earlier.process == action.process) => return None,
                Kind::Send => sends.push(action),
                Kind::Receive => receives.push(action),
            }
        }
        Chart::from_actions(sends.into_iter().chain(receives)).ok().map(Self)
    }

    /// A chart as a word of the smallest exchanges, if it is one. Causal delivery is not checked.
    pub fn split(chart: &Chart) -> Option<Vec<Self>> {
        let exchange = |messages: Vec<_>| {
            let events = chart.events().filter(|&event| messages.contains(&chart.event(event).message));
            Self::new(events.map(|event| chart.action(event)))
        };
        chart.components().into_iter().map(exchange).collect()
    }

    /// Its number of messages: it is a k-exchange for every k from this up.
    pub fn size(&self) -> usize {
        self.0.messages().len()
    }

    /// Its chart, with the sends first.
    pub fn chart(&self) -> &Chart {
        &self.0
    }
}

/// As in `p:q!a q:p?a`, and `ε` if it is empty.
impl fmt::Display for KExchange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |Action { process, kind, peer, label }| {
            format!(
                "{}:{}{}{}",
                Printable(&process),
                Printable(&peer),
                if kind == Kind::Send { '!' } else { '?' },
                Printable(&label)
            )
        };
        f.write_str(&self.0.actions().map(show).reduce(|text, action| text + " " + &action).unwrap_or("ε".into()))
    }
}
