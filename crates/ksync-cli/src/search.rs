//! Running searches under the limits of the command line, with a progress line and Ctrl-C.

use std::io::{IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ksync::{Cancel, Checker, Progress};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::args::Limits;
use crate::exit::Exit;
use crate::watchdog::Watchdog;

/// Shorter searches show no progress.
const QUIET: Duration = Duration::from_secs(1);
const CLEAR_LINE: &str = "\r\x1b[K";

/// The searches of one command. They share its time limit with all else that it does.
pub struct Searches<'a> {
    checker: Checker,
    pub watchdog: &'a Watchdog,
    has_line: Arc<AtomicBool>,
}

impl<'a> Searches<'a> {
    pub fn new(limits: &Limits, watchdog: &'a Watchdog) -> Self {
        let (is_interrupted, has_line) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
        // A second Ctrl-C ends the process at once. If there can be no handler, so does the first.
        let _ = flag::register_conditional_shutdown(SIGINT, Exit::Unknown as i32, is_interrupted.clone())
            .and_then(|_| flag::register(SIGINT, is_interrupted.clone()));
        let mut checker = Checker::new()
            .cancel_on(Cancel::from(is_interrupted))
            .max_memory(limits.max_memory.saturating_mul(1 << 20))
            .threads(limits.threads.unwrap_or(0));
        checker = limits.max_states.into_iter().fold(checker, Checker::max_states);
        checker = limits.without.iter().copied().fold(checker, Checker::without);
        if std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb") {
            let has_line = has_line.clone();
            checker = checker.on_progress(move |progress| show(progress, &has_line));
        }
        Self { checker, watchdog, has_line }
    }

    /// Changes the checker that every search starts from.
    pub fn with(self, change: impl FnOnce(Checker) -> Checker) -> Self {
        Self { checker: change(self.checker), ..self }
    }

    pub fn checker(&self) -> &Checker {
        &self.checker
    }

    /// Disarms the watchdog afterwards, since the result is then to be printed.
    pub fn run<T>(&self, search: impl FnOnce(Checker) -> T) -> T {
        let result = search(self.watchdog.time_left().into_iter().fold(self.checker.clone(), Checker::timeout));
        self.watchdog.disarm();
        if self.has_line.swap(false, Ordering::Relaxed) {
            let _ = write!(std::io::stderr(), "{CLEAR_LINE}");
        }
        result
    }
}

fn show(Progress { k_at_least, statistics, .. }: Progress, has_line: &AtomicBool) {
    if statistics.elapsed >= QUIET {
        has_line.store(true, Ordering::Relaxed);
        let (states, rate) = (statistics.states, statistics.states as f64 / statistics.elapsed.as_secs_f64());
        let line = format!(
            "{CLEAR_LINE}k ≥ {k_at_least}, {states} states, {rate:.0} a second, {} MiB",
            statistics.peak_bytes >> 20
        );
        let _ = std::io::stderr().write_all(line.as_bytes());
    }
}
