//! A terse way to write automata whose processes are numbers.

use ksync::{Automaton, Effect};

pub type Act = Effect<String, &'static str>;

pub fn send(peer: usize, label: &'static str) -> Act {
    Effect::Send(peer.to_string(), label)
}

pub fn receive(peer: usize, label: &'static str) -> Act {
    Effect::Receive(peer.to_string(), label)
}

/// The state that every machine starts in.
pub const TOP: &str = "top";

#[derive(Default)]
pub struct Machine {
    edges: Vec<(String, Act, String)>,
}

impl Machine {
    /// Adds a chain of actions between two named states.
    pub fn path(mut self, from: &str, acts: impl IntoIterator<Item = Act>, to: &str) -> Self {
        let (mut acts, mut state) = (acts.into_iter().peekable(), from.to_owned());
        while let Some(act) = acts.next() {
            let next = if acts.peek().is_some() { format!("s{}", self.edges.len()) } else { to.to_owned() };
            self.edges.push((std::mem::replace(&mut state, next.clone()), act, next));
        }
        self
    }

    /// Adds a chain from the top back to the top.
    pub fn round(self, acts: impl IntoIterator<Item = Act>) -> Self {
        self.path(TOP, acts, TOP)
    }

    /// Adds alternatives between two named states.
    pub fn any(self, from: &str, acts: impl IntoIterator<Item = Act>, to: &str) -> Self {
        acts.into_iter().fold(self, |machine, act| machine.path(from, [act], to))
    }

    pub fn numbered(self, process: usize) -> Automaton {
        let automaton = Automaton::new(&process.to_string(), TOP);
        self.edges.into_iter().fold(automaton, |automaton, (from, act, to)| automaton.transition(&from, act, &to))
    }
}
