//! Ending a command that runs well past its limits, whatever it is doing.
//!
//! The searches watch the limits themselves, and stop with what they know. Other work cannot stop halfway: reading a
//! file, building tables, cutting a witness down. It is quick on ordinary input, but a file of a megabyte can stand for
//! millions of transitions. So a thread watches the clock and the memory of the whole process. If either is clearly
//! over its limit, the thread says that the answer is unknown, and ends the process.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use ksync::{Reason, Semantics};
use serde_json::{Value, json};

use crate::args::{Limits, Showing};
use crate::exit::Exit;
use crate::output;

const INTERVAL: Duration = Duration::from_millis(10);

/// A search that stops by itself has more to say, so it gets this long, and a tenth of the limit, to do so.
const GRACE: Duration = Duration::from_millis(750);

/// The program and the allocator's slack may take this much, and half of the limit, on top of the limit.
const SPARE_BYTES: usize = 48 << 20;

type LastWords = Box<dyn FnOnce(Reason) -> Exit + Send>;

pub struct Watchdog {
    started: Instant,
    timeout: Option<Duration>,
    /// `None` while output is written, which must not be cut off.
    last_words: Arc<Mutex<Option<LastWords>>>,
}

impl Watchdog {
    /// Starts the clock of a command. Nothing is stopped until [`Watchdog::arm`] is called.
    pub fn start(&Limits { timeout, max_memory, .. }: &Limits) -> Self {
        let watchdog = Self { started: Instant::now(), timeout, last_words: Arc::default() };
        let (started, last_words) = (watchdog.started, watchdog.last_words.clone());
        let most_time = timeout.map(|timeout| timeout.saturating_add(GRACE + timeout / 10));
        let most_bytes = max_memory.saturating_mul(3 << 19).saturating_add(SPARE_BYTES);
        let watch = move || {
            loop {
                std::thread::sleep(INTERVAL);
                let reason = if most_time.is_some_and(|most| started.elapsed() > most) {
                    Reason::Timeout
                } else if memory_stats::memory_stats().is_some_and(|used| used.physical_mem > most_bytes) {
                    Reason::MemoryLimit
                } else {
                    continue;
                };
                // The lock is held to the end, so the main thread cannot start its own output.
                let mut last_words = last_words.lock().unwrap_or_else(PoisonError::into_inner);
                if let Some(say) = last_words.take() {
                    std::process::exit(say(reason) as i32);
                }
            }
        };
        // Without the thread, the searches still keep to the limits.
        let _ = std::thread::Builder::new().spawn(watch);
        watchdog
    }

    /// How much of the time limit is left.
    pub fn time_left(&self) -> Option<Duration> {
        self.timeout.map(|timeout| timeout.saturating_sub(self.started.elapsed()))
    }

    /// From now on, going over a limit calls `last_words`, and ends the process as that says.
    pub fn arm(&self, last_words: impl FnOnce(Reason) -> Exit + Send + 'static) {
        *self.last_words.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(last_words));
    }

    /// Lets the process go on, whatever it takes.
    pub fn disarm(&self) {
        *self.last_words.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }

    /// Arms it to report that nothing is known. In JSON, `keys` gives the command's own keys, from an unknown verdict.
    /// The semantics is not known while the files are read.
    pub fn arm_with_unknown(
        &self,
        is_json: bool,
        semantics: Option<Semantics>,
        keys: impl FnOnce(Value) -> Value + Send + 'static,
    ) {
        let started = self.started;
        self.arm(move |reason| {
            let (cause, option) = match reason {
                Reason::Timeout => ("timeout", "--timeout"),
                _ => ("memory_limit", "--max-memory"),
            };
            let stage = if semantics.is_some() { "before there was an answer" } else { "while the files were read" };
            let reason = format!("{reason} {stage}");
            let seconds = started.elapsed().as_secs_f64();
            let mut report = keys(json!({"verdict": "unknown", "cause": cause, "reason": reason}));
            report["version"] = crate::commands::JSON_VERSION.into();
            report["semantics"] = json!(semantics);
            report["statistics"] = json!({"states": 0, "packed_bytes": 0, "peak_bytes": 0, "seconds": seconds});

            let text = format!("unknown: {reason}.\nTo go further, raise {option}.\n");
            let shown = Showing { json: is_json, draw: None, output: None }.show(text, report, || None);
            shown.unwrap_or_else(output::error);
            Exit::Unknown
        });
    }
}

/// An error is output too.
impl Drop for Watchdog {
    fn drop(&mut self) {
        self.disarm();
    }
}
