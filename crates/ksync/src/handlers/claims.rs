//! What should be true of some handlers, in their own types.

use std::fmt;
use std::sync::Arc;

use super::automata::Automata;
use super::error::ExploreError;
use super::explored::Explored;
use super::state_values::StateValues;
use super::table::Table;
use super::{Handlers, exploration};
use crate::msc::{Name, Printable};
use crate::{Checker, Invariant, ProcessId, Property, Reach, Report, System, Unfolded, Verdict};

/// How many states a search for a violation may store while the handlers are still being explored.
const EARLY_STATES_PER_ROUND: usize = 20_000;

type Condition<S> = Arc<dyn Fn(&[&S]) -> bool + Send + Sync>;

/// Whose states a condition sees.
enum Scope<P> {
    All,
    These(Vec<P>),
    EachPair,
}

struct Claim<H: Handlers> {
    name: Name,
    scope: Scope<H::Process>,
    condition: Condition<H::State>,
}

/// What is claimed of a condition that is to come true.
enum Promise<H: Handlers> {
    CanAlways(Claim<H>),
    Eventually(Claim<H>),
    LeadsTo(Claim<H>, Claim<H>),
}

/// Named conditions on the states of [`Handlers`]. Verifying them also asks all that [`Checker::verify`] asks.
///
/// The fewer processes a condition sees, the faster it is decided. It may be asked about combinations of states that no
/// execution reaches.
#[must_use]
pub struct Claims<H: Handlers> {
    always: Vec<Claim<H>>,
    sometimes: Vec<Claim<H>>,
    promises: Vec<Promise<H>>,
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

    /// The limits of each search. With [`Checker::only`], also which properties are asked for besides the conditions.
    pub fn checker(self, checker: Checker) -> Self {
        Self { checker, ..self }
    }

    /// How many states a process may have.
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
        // A wrong protocol can have far more states than a right one, so a violation should not wait for them all.
        let look_for_violation = |table: &Table<H>, states: &StateValues<H::State>, system: &System, round: usize| {
            let checker = checker.limits_alone().max_states(EARLY_STATES_PER_ROUND * round).only([Property::BadStates]);
            with_claims(checker, &self.always, table, states).map(|checker| checker.verify(system))
        };
        let mut refuted_in = None;
        let is_refuted = |table: &Table<H>, unfolded: &Unfolded<Automata<H>>, round: usize| {
            if !self.always.is_empty() && round.is_power_of_two() {
                let report = look_for_violation(table, &StateValues::new(table, unfolded), unfolded.system(), round);
                refuted_in = report.is_ok_and(|report| report.witness(Property::BadStates).is_some()).then_some(round);
            }
            refuted_in.is_some()
        };
        let explored = exploration::explore(handlers, checker, self.max_states, is_refuted)?;
        if let Some(round) = refuted_in {
            // Once more, so that the witness is one of the system that has its unexplored states marked.
            let report = look_for_violation(&explored.table, &explored.states, explored.system(), round)?;
            return Ok(Verification { explored, report, sometimes: Vec::new(), is_complete: false });
        }

        let with_claims = |checker, claims| with_claims(checker, claims, &explored.table, &explored.states);
        let asking = if self.always.is_empty() { checker.clone() } else { checker.clone().also(Property::BadStates) };
        let report = self.with_promises(with_claims(asking, &self.always)?, &explored)?.verify(explored.system());

        let mut sometimes = Vec::new();
        for claim in &self.sometimes {
            let checker = with_claims(checker.limits_alone().only([Property::BadStates]), std::slice::from_ref(claim))?;
            let report = checker.verify(explored.system());
            sometimes.extend(report.verdicts().map(|(_, verdict)| (claim.name.clone(), Reach::from(verdict.clone()))));
        }
        Ok(Verification { explored, report, sometimes, is_complete: true })
    }

    /// They are asked even if the checker names other properties.
    fn with_promises(&self, checker: Checker, explored: &Explored<H>) -> Result<Checker, ExploreError> {
        let condition = |claim: &Claim<H>| Ok(claim.invariants(&explored.table, &explored.states, false)?.remove(0));
        let checker = self.promises.iter().try_fold(checker, |checker, promise| {
            Ok(match promise {
                Promise::CanAlways(claim) => checker.can_reach(condition(claim)?).also(Property::CanReach),
                Promise::Eventually(claim) => checker.eventually(condition(claim)?).also(Property::Eventually),
                Promise::LeadsTo(from, to) => {
                    checker.leads_to(condition(from)?, condition(to)?).also(Property::Eventually)
                }
            })
        })?;
        Ok(if self.is_live { checker.live().also(Property::CanReach).also(Property::Eventually) } else { checker })
    }
}

fn with_claims<H: Handlers>(
    mut checker: Checker,
    claims: &[Claim<H>],
    table: &Table<H>,
    states: &StateValues<H::State>,
) -> Result<Checker, ExploreError> {
    for claim in claims {
        checker = claim.invariants(table, states, true)?.into_iter().fold(checker, Checker::invariant);
    }
    Ok(checker)
}

impl<H: Handlers> Claim<H> {
    fn of(
        name: &str,
        processes: impl IntoIterator<Item = H::Process>,
        condition: impl Fn(&[&H::State]) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), scope: Scope::These(processes.into_iter().collect()), condition: Arc::new(condition) }
    }

    /// `before_start` is what they say until their processes have all started.
    fn invariants(
        &self,
        table: &Table<H>,
        states: &StateValues<H::State>,
        before_start: bool,
    ) -> Result<Vec<Invariant>, ExploreError> {
        let ids = || table.ids();
        let find = |process| {
            table
                .processes
                .find(process)
                .map(ProcessId::new)
                .ok_or_else(|| ExploreError::UnknownInClaim(self.name.clone(), format!("{process:?}").into()))
        };
        let groups: Vec<Vec<ProcessId>> = match &self.scope {
            Scope::All => vec![ids().collect()],
            Scope::These(processes) => vec![processes.iter().map(find).collect::<Result<_, _>>()?],
            Scope::EachPair => {
                ids().flat_map(|second| ids().take(second.index()).map(move |first| vec![first, second])).collect()
            }
        };
        let invariant = |processes: &Vec<ProcessId>| {
            let condition = Arc::clone(&self.condition);
            states.invariant(&self.name, processes, before_start, move |states| condition(states))
        };
        Ok(groups.iter().map(invariant).collect())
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

/// The verdicts on some [`Claims`]. `Display` gives each, with a diagram for each violation.
#[must_use]
pub struct Verification<H: Handlers> {
    explored: Explored<H>,
    report: Report,
    sometimes: Vec<(Name, Reach)>,
    is_complete: bool,
}

impl<H: Handlers> Verification<H> {
    /// Whether everything was proved: each property, each "always", and an example of each "sometimes".
    pub fn all_hold(&self) -> bool {
        self.report.all_hold() && self.sometimes.iter().all(|(_, outcome)| matches!(outcome, Reach::Reached(_)))
    }

    /// False if an "always" was violated before the handlers were explored to the end. That is then the only verdict.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The verdicts on the properties. The claims of "always" are [`Property::BadStates`], and those about what is
    /// to come true are [`Property::LIVENESS`].
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Whether the "sometimes" of this name can come true.
    pub fn sometimes(&self, name: &str) -> Option<&Reach> {
        self.sometimes.iter().find(|(other, _)| **other == *name).map(|(_, outcome)| outcome)
    }

    /// The system, and the way from its witnesses back to the handlers' values.
    pub fn explored(&self) -> &Explored<H> {
        &self.explored
    }
}

impl<H: Handlers> fmt::Display for Verification<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (property, verdict) in self.report.verdicts() {
            match verdict {
                Verdict::Holds(_) => writeln!(f, "{property} holds: {}", property.if_holds())?,
                _ => writeln!(f, "{property} {verdict}")?,
            }
        }
        self.report.not_asked().iter().try_for_each(|property| writeln!(f, "{property} was not asked for"))?;
        self.sometimes.iter().try_for_each(|(name, outcome)| match outcome {
            Reach::Reached(_) => writeln!(f, "\"{}\" can come true", Printable(name)),
            Reach::Unreachable(_) => writeln!(f, "\"{}\" can never come true", Printable(name)),
            Reach::Unknown(unknown) => {
                writeln!(f, "whether \"{}\" can come true is unknown: {unknown}", Printable(name))
            }
        })
    }
}

/// As `Display`, since this is what `unwrap` and a test that returns a `Result` print.
impl<H: Handlers> fmt::Debug for Verification<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
