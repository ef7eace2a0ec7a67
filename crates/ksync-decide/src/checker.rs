//! The entry points.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use ksync_automata::{Fault, StateId, System};

use crate::budget::{Budget, Cancel, Limits};
use crate::certificate::Certificate;
use crate::certification::{self, CertificateError};
use crate::control_states::ControlStates;
use crate::facts::SyncQuestion;
use crate::properties::{Listing, Predicate, Property, Specification};
use crate::reach::ReachReport;
use crate::reduction::{Reduction, Reductions};
use crate::report::Report;
use crate::solve::{Questions, Solution};
use crate::statistics::Progress;
use crate::target::Target;
use crate::verdict::Verdict;

/// Whether the chart of every execution of the system is k-synchronous. The answer is exact.
///
/// For `k = 0` that means that no message can be sent. The cost follows the system and not `k`, so `usize::MAX` asks
/// whether there is any k at all. There are no limits here: the problem is hard, and a model that is too large takes
/// all the time and memory there is. Use a [`Checker`] to set limits, and to learn why the answer is no.
///
/// # Panics
/// If memory runs out, since there is then no answer to give.
///
/// ```
/// use ksync_decide::automata::{Automaton, System};
/// use ksync_decide::is_k_synchronizable;
///
/// let peer = |me, you| Automaton::new(me, "0").send("0", you, "hi", "1").receive("1", you, "hi", "2");
/// let system = System::builder().process(peer("p", "q")).process(peer("q", "p")).build()?;
/// assert!(!is_k_synchronizable(&system, 1));
/// assert!(is_k_synchronizable(&system, 2));
/// # Ok::<(), ksync_decide::automata::BuildError>(())
/// ```
pub fn is_k_synchronizable(system: &System, k: usize) -> bool {
    let checker = Checker { limits: Limits { never_gives_up: true, ..Limits::default() }, ..Checker::new() };
    match checker.k(k).only([Property::Sync]).check(system).verdicts.pop() {
        Some((_, Verdict::Unknown(unknown))) => panic!("k-synchronizability could not be decided: {unknown}"),
        verdict => verdict.is_some_and(|(_, verdict)| verdict.holds()),
    }
}

/// Options for checking systems. One checker can be used for many, from any thread.
///
/// By default it finds the least k and checks every [`Property`], in at most [`Checker::DEFAULT_MAX_MEMORY`] bytes.
/// It gives a search that is unlikely to end a few seconds' work; [`Checker::max_states`] replaces that rule.
/// Verdicts and witnesses are the same on every run and for any number of threads, unless time or memory runs out.
///
/// ```
/// use std::time::Duration;
///
/// use ksync_decide::automata::{Automaton, System};
/// use ksync_decide::{Checker, Property};
///
/// let system = System::builder()
///     .process(Automaton::new("source", "on").send("on", "visitor", "data", "on").internal("on", "off"))
///     .process(Automaton::new("visitor", "open").receive("open", "source", "data", "open"))
///     .build()?;
/// let report = Checker::new().timeout(Duration::from_secs(60)).check(&system);
/// assert_eq!(report.least_k(), Some(1));
/// // Once the source is off, the visitor waits for ever, and `open` is not marked accepting.
/// assert!(report.witness(Property::Deadlock).is_some());
/// # Ok::<(), ksync_decide::automata::BuildError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Checker {
    k: Option<usize>,
    properties: Vec<Property>,
    limits: Limits,
    reductions: Reductions,
}

impl Checker {
    /// The memory limit unless another is set: 2 GiB.
    pub const DEFAULT_MAX_MEMORY: usize = 2 << 30;

    /// A checker with the default options.
    pub fn new() -> Self {
        let limits = Limits { bytes: Some(Self::DEFAULT_MAX_MEMORY), ..Limits::default() };
        Self { k: None, properties: Property::ALL.to_vec(), limits, reductions: Reductions::default() }
    }

    /// Makes [`Property::Sync`] ask about this k. The other properties do not depend on it.
    pub fn k(self, k: usize) -> Self {
        Self { k: Some(k), ..self }
    }

    /// Checks only these properties.
    pub fn only(mut self, properties: impl IntoIterator<Item = impl std::borrow::Borrow<Property>>) -> Self {
        self.properties = properties.into_iter().map(|property| *property.borrow()).collect();
        self.properties.sort_unstable();
        self.properties.dedup();
        self
    }

    /// Stops after storing this many states in all, and not sooner merely because a search looks endless.
    pub fn max_states(mut self, states: usize) -> Self {
        self.limits.states = Some(states);
        self
    }

    /// Stops when the searches hold this many bytes. The system itself is not counted.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.limits.bytes = Some(bytes);
        self
    }

    /// Stops each check this long after it began.
    pub fn timeout(mut self, time: Duration) -> Self {
        self.limits.time = Some(time);
        self
    }

    /// Stops when this flag is raised.
    pub fn cancel_on(mut self, cancel: Cancel) -> Self {
        self.limits.cancel = Some(cancel);
        self
    }

    /// Calls `observer`, on the calling thread, up to ten times a second while a check runs.
    pub fn on_progress(mut self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.limits.observer = Some(Arc::new(observer));
        self
    }

    /// Uses at most this many threads for a large search; 0, the default, means one for each core. A small search
    /// starts none, and nor does any search without the `threads` feature.
    pub fn threads(mut self, threads: usize) -> Self {
        self.limits.threads = NonZeroUsize::new(threads);
        self
    }

    /// Switches a reduction off.
    pub fn without(self, reduction: Reduction) -> Self {
        Self { reductions: self.reductions.without(reduction), ..self }
    }

    /// Checks the system.
    pub fn check(&self, system: &System) -> Report {
        let sync = match self.k {
            _ if !self.properties.contains(&Property::Sync) => SyncQuestion::NotAsked,
            Some(k) => SyncQuestion::IsEnough(k),
            None => SyncQuestion::LeastK,
        };
        let (specified, specifications): (Vec<Property>, _) =
            self.properties.iter().filter_map(|&property| Some((property, property.specification()?))).unzip();
        let solution = self.solve(system, sync, specifications);

        let verdict = |property| match specified.iter().position(|&other| other == property) {
            Some(at) => solution.verdict(at),
            None => solution.sync_verdict(),
        };
        Report {
            semantics: system.semantics(),
            given_k: self.k,
            least_k: solution.least_k(),
            k_at_least: solution.k_at_least(),
            verdicts: self.properties.iter().map(|&property| (property, verdict(property))).collect(),
            growing_queues: solution.growing_queues(),
            statistics: solution.statistics,
        }
    }

    /// Whether some execution ends in the target.
    ///
    /// ```
    /// use ksync_decide::automata::{Automaton, System};
    /// use ksync_decide::{Checker, Reach, Target};
    ///
    /// let system = System::builder()
    ///     .process(Automaton::new("p", "before").send("before", "q", "go", "after"))
    ///     .process(Automaton::new("q", "before").receive("before", "p", "go", "after"))
    ///     .build()?;
    /// let q_is_ahead = Target::named(&system, [("p", "before"), ("q", "after")])?;
    /// assert!(matches!(Checker::new().reach(&system, &q_is_ahead).outcome, Reach::Unreachable(_)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reach(&self, system: &System, target: &Target) -> ReachReport {
        ReachReport::new(system, &self.solve(system, SyncQuestion::NotAsked, vec![target]))
    }

    /// Whether some execution ends in a control state that passes the test, which sees the state of each process in
    /// the system's order, and must always give the same answer. [`Checker::reach`] is faster where it applies.
    pub fn reach_where(&self, system: &System, test: impl Fn(&[StateId]) -> bool + Sync) -> ReachReport {
        let predicate = Predicate { processes: system.processes().collect(), test: &test };
        ReachReport::new(system, &self.solve(system, SyncQuestion::NotAsked, vec![&predicate]))
    }

    /// The control states that some execution ends in.
    pub fn control_states(&self, system: &System) -> ControlStates {
        ControlStates::new(system, self.solve(system, SyncQuestion::NotAsked, vec![&Listing]))
    }

    /// A proof, which can be stored and [checked](Certificate::check) without a search, that none of these faults can
    /// happen and none of these targets be reached.
    ///
    /// It is found without any reduction, so that its checker need trust none. It may therefore not fit the limits even
    /// where [`Checker::check`] is quick.
    ///
    /// # Errors
    /// If a claim turns out to be false, or a limit is hit.
    ///
    /// ```
    /// use ksync_decide::Checker;
    /// use ksync_decide::automata::{Automaton, Fault, System};
    ///
    /// let system = System::builder()
    ///     .process(Automaton::new("source", "on").send("on", "sink", "data", "on").send("on", "sink", "end", "off"))
    ///     .process(Automaton::new("sink", "on").receive("on", "source", "data", "on").receive("on", "source", "end",
    ///     "off")) .build()?; let certificate = Checker::new().certificate(&system, Fault::ALL, &[])?;
    ///     certificate.check(&system)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn certificate(
        &self,
        system: &System,
        faults: &[Fault],
        never: &[Target],
    ) -> Result<Certificate, CertificateError> {
        certification::certify(system, faults, never, &mut Budget::new(&self.limits))
    }

    fn solve<'a>(
        &self,
        system: &'a System,
        sync: SyncQuestion,
        specifications: Vec<&'a dyn Specification>,
    ) -> Solution<'a> {
        let questions = Questions { system, sync, specifications, reductions: self.reductions };
        Solution::find(questions, &mut Budget::new(&self.limits))
    }
}

impl Default for Checker {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker")
            .field("k", &self.k)
            .field("properties", &self.properties)
            .field("max_states", &self.limits.states)
            .field("max_memory", &self.limits.bytes)
            .field("timeout", &self.limits.time)
            .field("threads", &self.limits.threads)
            .finish_non_exhaustive()
    }
}
