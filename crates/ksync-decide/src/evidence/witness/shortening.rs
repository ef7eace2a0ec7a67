//! Cutting down an execution whose violation may not survive that, and so has to be judged again.

use std::collections::BTreeSet;

use ksync_automata::msc::ProcessId;
use ksync_automata::{Configuration, Envelope};

use super::history::History;
use super::loops::without_needless_turns;

impl History {
    /// Only what the states of these processes, the heads that they look at, and one more `head` depend on, less
    /// needless turns of loops. A cut is made only if the end still passes the test.
    pub(crate) fn shortened(
        self,
        processes: BTreeSet<ProcessId>,
        head: Option<Envelope>,
        test: impl Fn(&Configuration) -> bool,
    ) -> Self {
        let mut messages = Vec::from_iter(head.and_then(|head| self.head_message(head)));
        messages.extend(processes.iter().flat_map(|&process| self.heads(process)));
        let cone =
            self.cone(self.steps_of(&messages).chain(processes.iter().filter_map(|&process| self.last_step(process))));

        let shorter = self.clone().keep(&cone).filter(|shorter| test(shorter.execution().end()));
        Self::new(without_needless_turns(shorter.unwrap_or(self).into_execution(), |shorter| test(shorter.end())))
    }
}
