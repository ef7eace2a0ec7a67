//! The entry points.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use ksync_automata::{Fault, QueueContents, StateId, System};

use crate::api::certification::{self, CertificateError, Claim};
use crate::api::control_states::ControlStates;
use crate::api::invariants::Kinds;
use crate::api::queue_bounds::QueueBounds;
use crate::api::reach::ReachReport;
use crate::api::report::Report;
use crate::certificate::{Certificate, Rejection};
use crate::evidence::properties::{BadStates, Invariant, Listing, Liveness, Predicate, Property, Specification};
use crate::evidence::verdict::Verdict;
use crate::plan::{Questions, Solution};
use crate::soundness::reduction::{Reduction, Switches};
use crate::support::budget::{Budget, Cancel, Limits};
use crate::support::statistics::Progress;
use crate::support::target::Target;

/// Whether the chart of every execution of the system is k-synchronous. The answer is exact.
///
/// For `k = 0` that means that no message can be sent. The cost follows the system and not `k`, so `usize::MAX` asks
/// whether there is any k at all. There are no limits here: the problem is hard, and a model that is too large takes
/// all the time and memory there is. Use a [`Checker`] to set limits, and to learn why the answer is no.
///
/// # Panics
/// If there is no answer to give: when memory runs out, or the question is [not defined](System::is_sync_defined) for
/// the network.
///
/// ```
/// use ksync::{Automaton, System, is_k_synchronizable};
///
/// let peer = |me, you| Automaton::new(me, "0").send("0", you, "hi", "1").receive("1", you, "hi", "2");
/// let system = System::builder().process(peer("p", "q")).process(peer("q", "p")).build()?;
/// assert!(!is_k_synchronizable(&system, 1));
/// assert!(is_k_synchronizable(&system, 2));
/// # Ok::<(), ksync::BuildError>(())
/// ```
pub fn is_k_synchronizable(system: &System, k: usize) -> bool {
    let limits = Limits { never_gives_up: true, ..Limits::default() };
    let checker = Checker { limits, wants_least_k: false, ..Checker::new() };
    match checker.k(k).only([Property::Sync]).check(system).verdicts.pop() {
        Some((_, Verdict::Unknown(unknown))) => panic!("k-synchronizability could not be decided: {unknown}"),
        verdict => verdict.is_some_and(|(_, verdict)| verdict.holds()),
    }
}

/// Options for checking systems. One checker can be used for many, from any thread.
///
/// [`Checker::verify`] asks whether a protocol is right, and [`Checker::check`] for its least k and its faults. Each
/// uses at most [`Checker::DEFAULT_MAX_MEMORY`] bytes. It gives a search that is unlikely to end a few seconds' work;
/// [`Checker::max_states`] replaces that rule. Verdicts and witnesses are the same on every run and for any number of
/// threads, unless time or memory runs out.
///
/// ```
/// use std::time::Duration;
///
/// use ksync::{Automaton, Checker, Property, System};
///
/// let system = System::builder()
///     .process(Automaton::new("source", "on").send("on", "visitor", "data", "on").internal("on", "off"))
///     .process(Automaton::new("visitor", "open").receive("open", "source", "data", "open"))
///     .build()?;
/// let report = Checker::new().timeout(Duration::from_secs(60)).check(&system);
/// assert_eq!(report.least_k(), Some(1));
/// // Once the source is off, the visitor waits for ever, and `open` is not marked accepting.
/// assert!(report.witness(Property::Deadlock).is_some());
/// # Ok::<(), ksync::BuildError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Checker {
    pub(super) k: Option<usize>,
    pub(super) wants_least_k: bool,
    pub(super) only: Option<Vec<Property>>,
    pub(super) bad_states: BadStates,
    pub(super) liveness: Liveness,
    pub(super) limits: Limits,
    pub(super) switches: Switches,
}

impl Checker {
    /// The memory limit unless another is set: 2 GiB.
    pub const DEFAULT_MAX_MEMORY: usize = 2 << 30;

    /// A checker with the default options.
    pub fn new() -> Self {
        let limits = Limits { bytes: Some(Self::DEFAULT_MAX_MEMORY), ..Limits::default() };
        Self {
            k: None,
            wants_least_k: true,
            only: None,
            bad_states: BadStates::default(),
            liveness: Liveness::default(),
            limits,
            switches: Switches::ALL_ON,
        }
    }

    /// Makes [`Property::Sync`] ask about this k. The other properties do not depend on it.
    pub fn k(self, k: usize) -> Self {
        Self { k: Some(k), ..self }
    }

    /// Checks only these properties. If that leaves out bad states or claims that were given, the report
    /// [says so](Report::not_asked).
    pub fn only(mut self, properties: impl IntoIterator<Item = impl std::borrow::Borrow<Property>>) -> Self {
        let mut properties: Vec<Property> = properties.into_iter().map(|property| *property.borrow()).collect();
        properties.sort_unstable();
        properties.dedup();
        self.only = Some(properties);
        self
    }

    /// Adds a property to those of [`Checker::only`], if that was called.
    pub fn also(self, property: Property) -> Self {
        match self.only.clone() {
            Some(only) => self.only(only.into_iter().chain([property])),
            None => self,
        }
    }

    /// A checker with the same limits and reductions, but no k, bad states, claims or choice of properties.
    pub fn limits_alone(&self) -> Self {
        Self { limits: self.limits.clone(), switches: self.switches, ..Self::new() }
    }

    /// Also gives up a search that is unlikely to end once it has taken this long. The usual rule counts work, which
    /// takes a minute or more in a build without optimisation. [`Checker::max_states`] lifts both.
    pub fn patience(mut self, time: Duration) -> Self {
        self.limits.patience = Some(time);
        self
    }

    /// The time that [`Checker::patience`] gave.
    pub fn given_patience(&self) -> Option<Duration> {
        self.limits.patience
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
    /// starts none, and nor does any search without the `threads` feature: the compiler then warns of this call.
    #[cfg_attr(not(feature = "threads"), deprecated = "it has no effect without ksync's `threads` feature")]
    pub fn threads(mut self, threads: usize) -> Self {
        self.limits.threads = NonZeroUsize::new(threads);
        self
    }

    /// Switches a reduction off.
    pub fn without(self, reduction: Reduction) -> Self {
        Self { switches: self.switches.without(reduction), ..self }
    }

    /// Makes these control states bad ones, for [`Property::BadStates`]. Several targets are alternatives.
    pub fn never(mut self, target: Target) -> Self {
        self.bad_states.forbidden.push(target);
        self
    }

    /// Makes it a bad state that the queues have these contents while the processes are in the target. With
    /// [`Target::new`] they may be anywhere.
    ///
    /// ```
    /// use ksync::{Automaton, Checker, Pattern, Property, QueueContents, System, Target};
    ///
    /// let system = System::builder()
    ///     .process(Automaton::new("p", "on").send("on", "q", "data", "on").send("on", "q", "bye", "off"))
    ///     .process(Automaton::new("q", "on").receive("on", "p", "data", "on").receive("on", "p", "bye", "off"))
    ///     .build()?;
    /// let mailbox = system.find_queue("q")?;
    /// let never = |contents| Checker::new().never_with(Target::new(), contents).only([Property::BadStates]).verify(&system);
    ///
    /// let after_bye = Pattern::any_message().star().then(Pattern::message("bye")).then(Pattern::any_message().plus());
    /// assert!(never(QueueContents::matching([mailbox], after_bye)).all_hold());
    /// assert!(!never(QueueContents::LongerThan(mailbox, 5)).all_hold());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn never_with(mut self, target: Target, contents: QueueContents) -> Self {
        self.bad_states.forbidden_contents.push((target, contents));
        self
    }

    /// Adds [`Property::BadStates`] to what [`Checker::only`] asks, if this checker was given any.
    pub fn also_given_bad_states(self) -> Self {
        if self.bad_states.is_empty() { self } else { self.also(Property::BadStates) }
    }

    /// Whether [`Property::BadStates`] has anything to say about this system.
    pub fn has_bad_states(&self, system: &System) -> bool {
        !self.bad_states.is_empty() || system.has_bad_states()
    }

    /// Makes the control states that break this invariant bad ones, for [`Property::BadStates`].
    pub fn invariant(mut self, invariant: Invariant) -> Self {
        self.bad_states.invariants.push(invariant);
        self
    }

    /// Adds the bad states that a model's files gave beside its system. If some of them cannot be checked,
    /// [`Property::BadStates`] can no longer hold.
    #[cfg(feature = "formats")]
    pub fn bad_states_of(mut self, model: &ksync_automata::format::Model) -> Self {
        let target = |group: &ksync_automata::format::BadStates| {
            group.iter().fold(Target::new(), |target, (id, states)| target.and(*id, states.iter().copied()))
        };
        self.bad_states.forbidden.extend(model.bad_states.iter().map(target));
        let contents = model.queue_bad_states.iter().map(|(group, contents)| (target(group), contents.clone()));
        self.bad_states.forbidden_contents.extend(contents);
        self.bad_states.has_unchecked |= model.uncheckable_bad_states() > 0;
        self
    }

    /// The bad control states that are not given by an invariant and say nothing of queues: those that this checker
    /// forbids, and those that the system marks. A [certificate](Checker::certificate) can claim them.
    pub fn bad_targets(&self, system: &System) -> Vec<Target> {
        self.bad_states.targets(system)
    }

    /// Finds the least k, and proves or refutes the three faults: [`Property::ALL`], unless [`Checker::only`] says
    /// otherwise. Bad states and claims of liveness that were given to this checker are decided too, and the states that the system marks are
    /// [named as left out](Report::not_asked). The least k is left out where it is
    /// [not defined](System::is_sync_defined).
    pub fn check(&self, system: &System) -> Report {
        let has_own_bad_states = !self.bad_states.is_empty();
        let properties = if system.is_sync_defined() { Property::ALL } else { Property::SAFETY };
        let defaults = properties.iter().copied().chain(has_own_bad_states.then_some(Property::BadStates));
        self.decide(system, defaults)
    }

    /// Answers "is this protocol right?": the three faults, starvation, lost messages and any bad states, unless
    /// [`Checker::only`] says otherwise. It does not ask for a k, which a correct protocol need not have. What must happen
    /// in the end is asked only after [`Checker::live`] or its kin.
    ///
    /// ```
    /// use ksync::{Automaton, Checker, Property, System};
    ///
    /// // The clock keeps the system from ever being stuck, but nobody answers the client.
    /// let system = System::builder()
    ///     .process(Automaton::new("client", "waiting").receive("waiting", "clock", "alarm", "done"))
    ///     .process(Automaton::new("clock", "ticking").internal("ticking", "ticking"))
    ///     .build()?;
    /// let report = Checker::new().verify(&system);
    /// assert!(report.witness(Property::Deadlock).is_none() && report.witness(Property::Progress).is_some());
    /// # Ok::<(), ksync::BuildError>(())
    /// ```
    pub fn verify(&self, system: &System) -> Report {
        let has_bad_states = self.has_bad_states(system);
        self.decide(
            system,
            Property::VERIFY.iter().copied().filter(|&property| property != Property::BadStates || has_bad_states),
        )
    }

    /// Whether some execution ends in the target.
    ///
    /// ```
    /// use ksync::{Automaton, Checker, Reach, System, Target};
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
        ReachReport::new(system, &self.solve(system, target))
    }

    /// Whether some execution ends in a control state that passes the test, which sees the state of each process in
    /// the system's order, and must always give the same answer. [`Checker::reach`] is faster where it applies.
    pub fn reach_where(&self, system: &System, test: impl Fn(&[StateId]) -> bool + Sync) -> ReachReport {
        let predicate = Predicate { processes: system.processes().collect(), test: &test };
        ReachReport::new(system, &self.solve(system, &predicate))
    }

    /// The control states that some execution ends in.
    pub fn control_states(&self, system: &System) -> ControlStates {
        ControlStates::new(system, self.solve(system, &Listing))
    }

    /// For each queue, the most messages that it ever holds, or a loop by which it grows without end. With that
    /// many places, no send into it ever waits. The limits are for all queues together.
    ///
    /// ```
    /// use ksync::{Automaton, Bound, Checker, System};
    ///
    /// let system = System::builder()
    ///     .process(Automaton::new("p", "0").send("0", "q", "ask", "1").send("1", "q", "ask", "2"))
    ///     .process(Automaton::new("q", "0").receive("0", "p", "ask", "1").send("1", "p", "news", "1"))
    ///     .build()?;
    /// let bounds = Checker::new().queue_bounds(&system);
    /// assert!(matches!(bounds.of(system.find_queue("q")?), Some(Bound::Exactly(2, _))));
    /// assert!(matches!(bounds.of(system.find_queue("p")?), Some(Bound::Unbounded(_))));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn queue_bounds(&self, system: &System) -> QueueBounds {
        QueueBounds::find(system, self.switches, &mut Budget::new(&self.limits))
    }

    /// A proof, which can be stored and [checked](Certificate::check) without a search, that none of these faults can
    /// happen and none of these targets be reached.
    ///
    /// It is a list of states, found without any reduction, so that its checker need trust none. It may therefore not fit the limits even
    /// where [`Checker::check`] is quick.
    ///
    /// # Errors
    /// If a claim turns out to be false, or a limit is hit.
    ///
    /// ```
    /// use ksync::{Automaton, Checker, Fault, System};
    ///
    /// let system = System::builder()
    ///     .process(Automaton::new("source", "on").send("on", "sink", "data", "on"))
    ///     .process(Automaton::new("sink", "on").receive("on", "source", "data", "on"))
    ///     .build()?;
    /// let certificate = Checker::new().certificate(&system, Fault::ALL, &[])?;
    /// certificate.check(&system)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn certificate(
        &self,
        system: &System,
        faults: &[Fault],
        never: &[Target],
    ) -> Result<Certificate, CertificateError> {
        let claims: Vec<_> = faults.iter().copied().map(Claim::Fault).chain(never.iter().map(Claim::Never)).collect();
        certification::certify(system, &claims, Kinds::List, &mut Budget::new(&self.limits))
    }

    /// A [certificate](Checker::certificate) of properties, which may include [progress](Property::Progress) and
    /// [delivery](Property::Delivery). Any but those two and the [faults](Property::SAFETY) are left out.
    ///
    /// It may have a decision diagram, and so is found for far larger systems. If no invariant for all of them is found within the limits, it is the one that proves the most. So look at what
    /// it claims.
    ///
    /// # Errors
    /// If a claim turns out to be false, or a limit is hit before anything is proved.
    ///
    /// ```
    /// use ksync::{Automaton, Checker, Property, System};
    ///
    /// let system = System::builder()
    ///     .process(Automaton::new("source", "on").send("on", "sink", "data", "on"))
    ///     .process(Automaton::new("sink", "on").receive("on", "source", "data", "on"))
    ///     .build()?;
    /// let certificate = Checker::new().certificate_of(&system, Property::VERIFY, &[])?;
    /// assert!(certificate.claims_progress() && certificate.claims_delivery());
    /// certificate.check(&system)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn certificate_of(
        &self,
        system: &System,
        properties: &[Property],
        never: &[Target],
    ) -> Result<Certificate, CertificateError> {
        let claims: Vec<_> =
            properties.iter().copied().filter_map(Claim::of).chain(never.iter().map(Claim::Never)).collect();
        certification::certify(system, &claims, Kinds::Any, &mut Budget::new(&self.limits))
    }

    /// [Checks](Certificate::check) a certificate within this checker's limits on time and memory.
    ///
    /// # Errors
    /// With the first thing that is wrong, or with [`Rejection::Unfinished`] if a limit is hit.
    pub fn certify(&self, certificate: &Certificate, system: &System) -> Result<(), Rejection> {
        certificate.check_within(system, &mut Budget::new(&self.limits))
    }

    fn solve<'a>(&self, system: &'a System, specification: &'a dyn Specification) -> Solution<'a> {
        Solution::find(Questions::only(system, specification, self.switches), &mut Budget::new(&self.limits))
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
            .field("only", &self.only)
            .field("max_states", &self.limits.states)
            .field("max_memory", &self.limits.bytes)
            .field("timeout", &self.limits.time)
            .field("threads", &self.limits.threads)
            .finish_non_exhaustive()
    }
}
