//! What should be true of some handlers, in their own types.

use std::fmt::{self, Debug};
use std::hash::Hash;
use std::sync::Arc;

use ksync_decide::embedding::Meter;

use super::Handlers;
use super::binding::Binding;
use super::caller::{Boundary, Caller};
use super::code::Promise;
use super::deciding::{self, Wanted};
use super::direct::Explorer;
use super::error::ExploreError;
use super::explored::Explored;
use super::monitor::{Monitor, SharedMonitor};
use super::symmetry::Declaration;
use super::verification::Verification;
use crate::msc::Name;
use crate::{Checker, Property};

pub(super) type Condition<S> = Arc<dyn Fn(&[&S]) -> bool + Send + Sync>;

/// Whose states a condition sees.
pub(super) enum Scope<P> {
    All,
    These(Vec<P>),
    EachPair,
}

pub(super) struct Claim<H: Handlers> {
    pub(super) name: Name,
    pub(super) scope: Scope<H::Process>,
    pub(super) condition: Condition<H::State>,
}

/// Named conditions on the states of [`Handlers`]. Verifying them also asks all that [`Checker::verify`] asks, and that no
/// handler panics.
///
/// The fewer processes a condition sees, the faster it is decided. It may be asked about combinations of states that no
/// execution reaches.
#[must_use]
pub struct Claims<H: Handlers> {
    pub(super) always: Vec<Claim<H>>,
    /// Each with the opposite of its condition.
    pub(super) sometimes: Vec<Claim<H>>,
    pub(super) promises: Vec<Promise<Claim<H>>>,
    pub(super) monitors: Vec<SharedMonitor<H>>,
    pub(super) symmetry: Option<Declaration<H>>,
    boundaries: Vec<(Name, Boundary<H::State>)>,
    is_live: bool,
    pub(crate) checker: Checker,
    max_states: usize,
}

impl<H: Handlers> Claims<H> {
    /// No condition, and the default limits.
    pub fn new() -> Self {
        Self {
            always: Vec::new(),
            sometimes: Vec::new(),
            promises: Vec::new(),
            monitors: Vec::new(),
            symmetry: None,
            boundaries: Vec::new(),
            is_live: false,
            checker: Checker::new(),
            max_states: Explored::<H>::DEFAULT_MAX_STATES,
        }
    }

    /// It always holds of the states of all processes, in the order of [`Handlers::processes`].
    pub fn always(mut self, name: &str, condition: impl Fn(&[&H::State]) -> bool + Send + Sync + 'static) -> Self {
        self.always.push(Claim { name: name.into(), scope: Scope::All, condition: Arc::new(condition) });
        self
    }

    /// It always holds of the states of these processes, in this order.
    pub fn always_of(
        mut self,
        name: &str,
        processes: impl IntoIterator<Item = H::Process>,
        condition: impl Fn(&[&H::State]) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.always.push(Claim::of(name, processes, condition));
        self
    }

    /// It always holds of the states of any two different processes, in either order.
    pub fn always_pairwise(
        mut self,
        name: &str,
        condition: impl Fn(&H::State, &H::State) -> bool + Send + Sync + 'static,
    ) -> Self {
        let both_ways = move |pair: &[&H::State]| condition(pair[0], pair[1]) && condition(pair[1], pair[0]);
        self.always.push(Claim { name: name.into(), scope: Scope::EachPair, condition: Arc::new(both_ways) });
        self
    }

    /// Some execution makes it true of the states of all processes. This guards against a model that does nothing.
    pub fn sometimes(mut self, name: &str, condition: impl Fn(&[&H::State]) -> bool + Send + Sync + 'static) -> Self {
        let is_false = move |states: &[&H::State]| !condition(states);
        self.sometimes.push(Claim { name: name.into(), scope: Scope::All, condition: Arc::new(is_false) });
        self
    }

    /// Whatever has happened, some continuation makes it true of the states of these processes, in this order.
    pub fn can_always(
        mut self,
        name: &str,
        processes: impl IntoIterator<Item = H::Process>,
        condition: impl Fn(&[&H::State]) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.promises.push(Promise::CanAlways(Claim::of(name, processes, condition)));
        self
    }

    /// Every [fair](Checker::eventually) execution makes it true of the states of these processes, in this order.
    pub fn eventually(
        mut self,
        name: &str,
        processes: impl IntoIterator<Item = H::Process>,
        condition: impl Fn(&[&H::State]) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.promises.push(Promise::Eventually(Claim::of(name, processes, condition)));
        self
    }

    /// In every [fair](Checker::eventually) execution, whenever `from` is true of the states of these processes, `to` is
    /// true of them then or later.
    pub fn leads_to(
        mut self,
        name: &str,
        processes: impl IntoIterator<Item = H::Process>,
        from: impl Fn(&[&H::State]) -> bool + Send + Sync + 'static,
        to: impl Fn(&[&H::State]) -> bool + Send + Sync + 'static,
    ) -> Self {
        let processes: Vec<H::Process> = processes.into_iter().collect();
        let trigger = Claim::of(&format!("the trigger of {name}"), processes.clone(), from);
        self.promises.push(Promise::LeadsTo(trigger, Claim::of(name, processes, to)));
        self
    }

    /// Each process that may ever [rest](Handlers::may_rest) can always come to rest, and in every fair execution does,
    /// again and again.
    pub fn live(self) -> Self {
        Self { is_live: true, ..self }
    }

    /// Adds the claims of a monitor.
    pub fn monitor<M, E>(mut self, monitor: Monitor<H, M, E>) -> Self
    where
        H: 'static,
        M: Clone + PartialEq + Hash + Debug + Send + Sync + 'static,
        E: PartialEq + Hash + Debug + 'static,
    {
        self.monitors.push(Arc::new(monitor));
        self
    }

    /// A boundary, such as "terms up to 3": a call that would bring its process into a state that fails the test is cut
    /// off, with all that could follow. That is no fault, and nor is anything that might be put right beyond it. If any
    /// call is cut off, each proof [says so](crate::Basis::WithinBoundary).
    pub fn within(mut self, name: &str, is_within: impl Fn(&H::State) -> bool + Send + Sync + 'static) -> Self {
        self.boundaries.push((name.into(), Arc::new(is_within)));
        self
    }

    /// Declares that these processes can trade places, so that of configurations which differ only in that, one is searched.
    /// The two functions rename the processes that a state or a message mentions. They are also tried with renamings that
    /// give several processes one name.
    ///
    /// A sample of the calls is tested for it, but **the conditions and the boundary are trusted** to treat these processes
    /// alike. Those that a claim names are left out. It has no effect with a monitor, or if anything but "always" and
    /// "sometimes" is asked, so it needs a [checker](Claims::checker) with only [`Property::BadStates`].
    pub fn interchangeable(
        self,
        processes: impl IntoIterator<Item = H::Process>,
        in_state: impl Fn(&H::State, &dyn Fn(&H::Process) -> H::Process) -> H::State + Send + Sync + 'static,
        in_message: impl Fn(&H::Message, &dyn Fn(&H::Process) -> H::Process) -> H::Message + Send + Sync + 'static,
    ) -> Self {
        let members = processes.into_iter().collect();
        Self {
            symmetry: Some(Declaration { members, in_state: Box::new(in_state), in_message: Box::new(in_message) }),
            ..self
        }
    }

    /// The limits. Time and memory are for all of [`Claims::verify`], and [`Checker::max_states`] for each of its searches.
    /// With [`Checker::only`], also which properties are asked for besides the conditions.
    pub fn checker(self, checker: Checker) -> Self {
        Self { checker, ..self }
    }

    /// How many states a process may have. By default, as many as fit in memory.
    pub fn max_states(self, max_states: usize) -> Self {
        Self { max_states, ..self }
    }

    /// Explores the handlers, and decides the claims.
    ///
    /// # Errors
    /// If the handlers could not be explored to the end, or a condition names a process that they do not have.
    pub fn verify(&self, handlers: &H) -> Result<Verification<H>, ExploreError> {
        self.verify_with(handlers, &self.checker)
    }

    pub(crate) fn verify_with(&self, handlers: &H, checker: &Checker) -> Result<Verification<H>, ExploreError> {
        let meter = Meter::new(checker);
        let boundaries: Vec<_> = self.boundaries.iter().map(|(_, test)| Arc::clone(test)).collect();
        let (caller, mut table) = Caller::start(handlers, &boundaries, self.max_states)?;
        let (mut binding, claims) = Binding::new(caller, self)?;
        let checker = &if self.is_live { checker.clone().live() } else { checker.clone() };
        let wanted = Wanted { checker, liveness: self.liveness() };
        let mut conclusion = deciding::decide(Explorer::new(&mut table, &mut binding, &claims, meter), wanted)?;

        let boundaries = self.boundaries.iter().filter(|_| table.is_cut).map(|(name, _)| name.clone()).collect();
        let conditions = self.sometimes.iter().map(|claim| Arc::clone(&claim.condition));
        let explored = Explored::of(table, binding.caller.values, conclusion.automata.take());
        Ok(Verification::new(explored, conclusion, conditions, boundaries))
    }

    /// They are asked even if the checker names other properties.
    fn liveness(&self) -> Vec<Property> {
        let of = |promise: &Promise<_>| {
            if let Promise::CanAlways(_) = promise { Property::CanReach } else { Property::Eventually }
        };
        self.promises.iter().map(of).chain(Property::LIVENESS.iter().copied().filter(|_| self.is_live)).collect()
    }
}

impl<H: Handlers> Claim<H> {
    fn of(
        name: &str,
        processes: impl IntoIterator<Item = H::Process>,
        condition: impl Fn(&[&H::State]) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), scope: Scope::These(processes.into_iter().collect()), condition: Arc::new(condition) }
    }
}

impl<H: Handlers> Default for Claims<H> {
    fn default() -> Self {
        Self::new()
    }
}

impl<H: Handlers> fmt::Debug for Claims<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Claims")
            .field(&self.always.iter().chain(&self.sometimes).map(|claim| &claim.name).collect::<Vec<_>>())
            .finish()
    }
}
