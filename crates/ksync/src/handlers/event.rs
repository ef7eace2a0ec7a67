//! One call of a handler, in the user's own values.

use std::fmt;

use super::Handlers;
use super::context::TriggerOf;

/// One call of a handler in an execution.
#[non_exhaustive]
pub struct Event<H: Handlers> {
    /// Whose handler it is.
    pub process: H::Process,
    /// Why it is called.
    pub trigger: TriggerOf<H>,
    /// The state after it or, if it panics, before it.
    pub state: H::State,
    /// What it sends, less what a lossy network loses or a crash cuts off. The execution may end before all of that is
    /// sent. On a named channel, the receiver is its first reader.
    pub sends: Vec<(H::Process, H::Message)>,
    /// Whether its message stays in a duplicating queue.
    pub takes_copy: bool,
    /// The message of its panic, if it ends in one.
    pub panic: Option<String>,
}

impl<H: Handlers> fmt::Display for Event<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(message) = &self.panic {
            return write!(f, "{:?} {} in {:?}, and panics: {message}", self.process, self.trigger, self.state);
        }
        write!(f, "{:?} {}, and is then in {:?}", self.process, self.trigger, self.state)?;
        self.sends.iter().try_for_each(|(to, message)| write!(f, "; it sends {message:?} to {to:?}"))
    }
}

impl<H: Handlers> fmt::Debug for Event<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
