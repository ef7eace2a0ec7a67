//! Noticing a handler that does not depend on its arguments alone.
//!
//! Each answer of a handler is remembered and used for every execution. If a second call would have given another
//! answer, a proof would leave that one out. So calls are repeated and compared. This is a test and not a proof: it
//! finds the usual causes, such as the order of a `HashSet`, a random number or a counter, but not a rare difference.

use std::fmt::Debug;

use super::context::{Reaction, Undoing};
use super::error::ExploreError;
use crate::msc::Name;

/// A coin that decides an answer shows the same side this many more times once in sixteen million tries.
const MANY_REPEATS: usize = 24;

/// Once the repeats have run the handlers this often, a model is large, and a fault has many calls to show itself in. Each
/// call is then repeated only at the end.
const MOST_GENEROUS_RUNS: usize = 4000;

/// A choice among few options in a changing order repeats itself most easily, so it is tried often for longer.
const MOST_GENEROUS_RUNS_WITH_CHOICES: usize = 40_000;

/// Decides how often to repeat each call at once.
#[derive(Default)]
pub(super) struct Repeater {
    runs: usize,
}

impl Repeater {
    /// An answer that differs from the `first`, if repeating the call gives one. One call runs the handler `runs`
    /// times, once for each combination of its choices.
    pub(super) fn find_other<T: PartialEq>(&mut self, first: &T, runs: usize, call: impl Fn() -> T) -> Option<T> {
        let most = if (2..MANY_REPEATS).contains(&runs) { MOST_GENEROUS_RUNS_WITH_CHOICES } else { MOST_GENEROUS_RUNS };
        let repeats = if self.runs < most { MANY_REPEATS } else { 0 };
        self.runs += repeats * runs;
        (0..repeats).map(|_| call()).find(|answer| answer != first)
    }
}

/// What a handler did for each of its choices.
type Run<P, S, M> = [Result<Reaction<P, S, M>, Undoing>];

/// The error for two runs of a handler that should have been the same.
pub(super) fn differing_runs<P: Debug + PartialEq, S: Debug + PartialEq, M: Debug + PartialEq>(
    process: Name,
    call: String,
    runs: [&Run<P, S, M>; 2],
) -> ExploreError {
    let same = runs[0].iter().zip(runs[1]).take_while(|(first, second)| first == second).count();
    let describe = |run: &Run<P, S, M>| match run.get(same) {
        Some(Ok(Reaction { state, sends, .. })) => format!("the state {state:?} and the sends {sends:?}"),
        Some(Err(Undoing::Refused)) => "a refusal".to_owned(),
        Some(Err(Undoing::Deferred)) => "a deferral".to_owned(),
        None => "no further choice".to_owned(),
    };
    ExploreError::NotPure { process, call, answers: runs.map(describe) }
}
