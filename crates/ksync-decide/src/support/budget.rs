//! Limits, cancellation, progress and the count of what was spent.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::support::statistics::{Progress, Statistics};
use crate::support::tuning::{self, Work};
use crate::support::unknown::Reason;

/// Stops a check from another thread or a signal handler. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every check that holds this flag return soon, with what it knows.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the flag has been raised.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Uses a flag that something else, such as a signal handler, already sets.
impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

pub(crate) type Observer = Arc<dyn Fn(Progress) + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Limits {
    pub(crate) states: Option<usize>,
    pub(crate) bytes: Option<usize>,
    pub(crate) time: Option<Duration>,
    /// Whether to go on with searches that are unlikely to end.
    pub(crate) never_gives_up: bool,
    /// How long to go on with them otherwise, if their share of work lasts that long.
    pub(crate) patience: Option<Duration>,
    pub(crate) cancel: Option<Cancel>,
    pub(crate) observer: Option<Observer>,
    pub(crate) threads: Option<NonZeroUsize>,
}

/// The limits that any thread can check.
#[derive(Clone, Default)]
pub(crate) struct Alarm {
    deadline: Option<Instant>,
    cancel: Option<Cancel>,
    /// Raised when the answer of one engine makes the turn of another needless.
    withdrawal: Option<Cancel>,
}

impl Alarm {
    pub(crate) fn check(&self) -> Result<(), Reason> {
        if self.cancel.iter().chain(&self.withdrawal).any(Cancel::is_cancelled) {
            Err(Reason::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Reason::Timeout)
        } else {
            Ok(())
        }
    }
}

pub(crate) const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// The running account of one check.
#[derive(Clone)]
pub(crate) struct Budget<'a> {
    limits: &'a Limits,
    observer: Option<&'a Observer>,
    pub(crate) alarm: Alarm,
    started: Instant,
    last_progress: Duration,
    pub(crate) statistics: Statistics,
    /// The bytes held by searches other than the one that is running.
    pub(crate) held_elsewhere: usize,
    /// Those held by a search that is paused while whole portfolios run.
    pub(crate) set_aside: usize,
    pub(crate) k_at_least: usize,
    unlikely_work_left: Work,
    unlikely_since: Option<Instant>,
    #[cfg(feature = "threads")]
    pool: Arc<std::sync::OnceLock<Option<rayon::ThreadPool>>>,
    /// How many turns of a round are running or waiting.
    #[cfg(feature = "threads")]
    pub(crate) unfinished_turns: Arc<std::sync::atomic::AtomicUsize>,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(limits: &'a Limits) -> Self {
        let started = Instant::now();
        Self {
            limits,
            observer: limits.observer.as_ref(),
            alarm: Alarm {
                deadline: limits.time.and_then(|time| started.checked_add(time)),
                cancel: limits.cancel.clone(),
                withdrawal: None,
            },
            started,
            last_progress: Duration::ZERO,
            statistics: Statistics::default(),
            held_elsewhere: 0,
            set_aside: 0,
            k_at_least: 1,
            unlikely_work_left: tuning::UNLIKELY_WORK,
            unlikely_since: None,
            #[cfg(feature = "threads")]
            pool: Arc::default(),
            #[cfg(feature = "threads")]
            unfinished_turns: Arc::default(),
        }
    }

    /// Whether engines that hold this much can each be given an account of their own, and still keep to the limits.
    pub(crate) fn can_be_forked(&self, bytes: usize) -> bool {
        let has_room = |limit: usize| bytes < limit.saturating_sub(self.set_aside) / tuning::GROWTH_IN_A_ROUND;
        self.limits.states.is_none() && self.limits.bytes.is_none_or(has_room)
    }

    /// An account for a search that runs beside others. Only the first of those tells the observer of its progress.
    pub(crate) fn fork(&self, is_first: bool, withdrawal: Cancel) -> Self {
        let alarm = Alarm { withdrawal: Some(withdrawal), ..self.alarm.clone() };
        Self { alarm, observer: self.observer.filter(|_| is_first), ..self.clone() }
    }

    /// Adds what a fork has spent since the account stood at `start`.
    pub(crate) fn join(&mut self, fork: &Self, start: Statistics) {
        self.statistics.states += fork.statistics.states - start.states;
        self.statistics.packed_bytes += fork.statistics.packed_bytes - start.packed_bytes;
        self.statistics.peak_bytes = self.statistics.peak_bytes.max(fork.statistics.peak_bytes);
        self.last_progress = self.last_progress.max(fork.last_progress);
    }

    /// Accounts for one more stored state.
    pub(crate) fn admit(&mut self, packed_bytes: usize) -> Result<(), Reason> {
        if self.limits.states.is_some_and(|limit| self.statistics.states >= limit) {
            return Err(Reason::StateLimit);
        }
        self.statistics.states += 1;
        self.statistics.packed_bytes += packed_bytes;
        Ok(())
    }

    /// Whether a search on diagrams may have stored this many nodes. The limit on states bounds those too, but apart, so
    /// that they take nothing from the other searches.
    pub(crate) fn allows_nodes(&self, count: usize) -> bool {
        self.limits.states.is_none_or(|limit| count <= limit)
    }

    /// Notes that the running search holds `bytes`, and returns how many more it may take.
    pub(crate) fn hold(&mut self, bytes: usize) -> Result<usize, Reason> {
        let total = self.set_aside + self.held_elsewhere + bytes;
        self.statistics.peak_bytes = self.statistics.peak_bytes.max(total);
        self.limits.bytes.unwrap_or(usize::MAX).checked_sub(total).ok_or(Reason::MemoryLimit)
    }

    /// Checks the clock and the flag, and tells the observer how things stand.
    pub(crate) fn poll(&mut self) -> Result<(), Reason> {
        if let Some(observer) = self.observer {
            let statistics = self.finish();
            if statistics.elapsed >= self.last_progress + PROGRESS_INTERVAL {
                self.last_progress = statistics.elapsed;
                observer(Progress { k_at_least: self.k_at_least, statistics });
            }
        }
        self.alarm.check()
    }

    /// Brings the deadline forward, so that this fraction of the time that is left remains for what comes after.
    pub(crate) fn reserve_time(&mut self, fraction: u32) {
        let earlier = |deadline: Instant| deadline - deadline.saturating_duration_since(Instant::now()) / fraction;
        self.alarm.deadline = self.alarm.deadline.map(earlier);
    }

    /// Spends work on a search that is unlikely to end, and says whether to go on with it.
    pub(crate) fn spend_on_unlikely(&mut self, work: Work) -> bool {
        self.unlikely_work_left = self.unlikely_work_left.saturating_sub(work);
        let is_patient = self
            .limits
            .patience
            .is_none_or(|time| self.unlikely_since.get_or_insert_with(Instant::now).elapsed() < time);
        self.unlikely_work_left > 0 && is_patient || self.never_gives_up()
    }

    fn never_gives_up(&self) -> bool {
        self.limits.never_gives_up || self.limits.states.is_some()
    }

    /// The longest turn that such a search may have.
    pub(crate) fn longest_unlikely_turn(&self) -> Work {
        if self.never_gives_up() { Work::MAX } else { self.unlikely_work_left.max(tuning::LEAST_UNLIKELY_TURN) }
    }

    pub(crate) fn finish(&self) -> Statistics {
        Statistics { elapsed: self.started.elapsed(), ..self.statistics }
    }

    /// The worker threads, if the turns of the round leave any idle. Sharing out one search has a cost, and gains nothing
    /// otherwise.
    #[cfg(feature = "threads")]
    pub(crate) fn pool_with_idle_thread(&self) -> Option<&rayon::ThreadPool> {
        self.pool().filter(|pool| self.unfinished_turns.load(Ordering::Relaxed) < pool.current_num_threads())
    }

    /// The worker threads, started on first use. `None` if there is to be only one, or they cannot be started.
    #[cfg(feature = "threads")]
    pub(crate) fn pool(&self) -> Option<&rayon::ThreadPool> {
        let start = || {
            let threads = self.limits.threads.or_else(|| std::thread::available_parallelism().ok())?.get();
            if threads == 1 {
                return None;
            }
            let builder = rayon::ThreadPoolBuilder::new().stack_size(tuning::threads::STACK_BYTES);
            builder.num_threads(threads.min(tuning::threads::MOST_THREADS)).build().ok()
        };
        self.pool.get_or_init(start).as_ref()
    }
}
