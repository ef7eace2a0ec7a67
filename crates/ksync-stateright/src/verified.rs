//! The result of a search, for people and for stateright's assertions.

use std::collections::HashMap;
use std::fmt::{self, Debug};
use std::thread::JoinHandle;

use ksync::Unknown;
use ksync::msc::Printable;
use stateright::actor::{Actor, ActorModel, ActorModelState, Id};
use stateright::{Checker, Expectation, Model, Path};

use crate::search::{ActionOf, Findings};
use crate::{History, diagram};

const WHOLE_STATE: &str = "These properties see the whole state, so no order of steps can be left out, and the queues must be bounded. A claim \
    about the actors' states alone needs no such bound, and is often faster: see `ksync_stateright::Actors`.";

/// Why a search proves nothing. What it has discovered still stands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shortfall {
    /// It hit a limit.
    Stopped(Unknown),
    /// An actor panics.
    #[non_exhaustive]
    Panicked {
        /// Which one.
        actor: Id,
        /// What the panic says.
        message: String,
    },
    /// This did not go the same way when it was repeated.
    NotPure(String),
    /// This goes another way once the actors that were declared interchangeable trade places.
    NotSymmetric(String),
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stopped(unknown) => fmt::Display::fmt(unknown, f),
            Self::Panicked { actor, message } => write!(f, "{actor:?} panics: {}", Printable(message)),
            Self::NotSymmetric(what) => {
                write!(
                    f,
                    "the actors are not interchangeable: {} goes another way once they trade places",
                    Printable(what)
                )
            }
            Self::NotPure(what) => write!(
                f,
                "{} went another way when it was repeated. An actor must depend on its arguments alone: look for a \
                 `HashSet` or `HashMap` that is iterated, a random number, a clock or shared state",
                Printable(what)
            ),
        }
    }
}

/// A model with what was found in it. It is a [`stateright::Checker`] that is already joined, whose assertions fail with a
/// diagram. `Display` gives the verdict on each property.
#[must_use]
pub struct Verified<A: Actor<Msg: Ord, Timer: Ord>, C, H: History> {
    model: ActorModel<A, C, H>,
    findings: Findings<A>,
}

impl<A: Actor<Msg: Ord, Timer: Ord>, C, H: History> Verified<A, C, H> {
    /// Keeps only the discoveries that stateright's own steps bear out.
    pub(crate) fn new(model: ActorModel<A, C, H>, mut findings: Findings<A>) -> Self {
        for (property, discovery) in model.properties.iter().zip(&mut findings.discoveries) {
            let is_borne_out = |actions: &Vec<ActionOf<A>>| {
                let is_true = |state: &ActorModelState<A, H>| (property.condition)(&model, state);
                let is_promise = property.expectation == Expectation::Eventually;
                let step = |state: ActorModelState<A, H>, action: &ActionOf<A>| {
                    model
                        .next_state(&state, action.clone())
                        .filter(|next| Model::within_boundary(&model, next) && !(is_promise && is_true(&state)))
                };
                let last = model.init_states().pop().and_then(|first| actions.iter().try_fold(first, step));
                last.is_some_and(|last| is_true(&last) == (property.expectation == Expectation::Sometimes))
            };
            if discovery.take_if(|actions| !is_borne_out(actions)).is_some() {
                findings.shortfall.get_or_insert(Shortfall::NotPure(format!("the way to \"{}\"", property.name)));
            }
        }
        Self { model, findings }
    }

    /// Whether the search ran to its end, found an example of each "sometimes", and found nothing else.
    pub fn all_hold(&self) -> bool {
        self.findings.shortfall.is_none() && (0..self.model.properties.len()).all(|at| self.holds(at))
    }

    /// Why the search did not run to its end, if it did not.
    pub fn shortfall(&self) -> Option<&Shortfall> {
        self.findings.shortfall.as_ref()
    }

    /// The example or counterexample of a property, step by step and as a sequence diagram.
    pub fn diagram(&self, property: &str) -> Option<String> {
        let actions = self.findings.discoveries[self.position(property)?].as_ref()?;
        Some(diagram::tell(&self.model, actions, false))
    }

    fn position(&self, property: &str) -> Option<usize> {
        self.model.properties.iter().position(|own| own.name == property)
    }

    fn holds(&self, at: usize) -> bool {
        self.findings.discoveries[at].is_some() == (self.model.properties[at].expectation == Expectation::Sometimes)
    }

    fn verdict(&self, at: usize) -> String {
        let (property, within) =
            (&self.model.properties[at], if self.findings.is_cut { " within the model's boundary" } else { "" });
        let verdict = match (&self.findings.discoveries[at], &property.expectation) {
            (Some(_), Expectation::Sometimes) => "can come true".to_owned(),
            (Some(actions), _) => format!("is violated:\n{}", diagram::tell(&self.model, actions, false)),
            (None, _) if self.findings.shortfall.is_some() => "is unknown".to_owned(),
            (None, Expectation::Always) => format!("always holds{within}"),
            (None, Expectation::Sometimes) => format!("can never come true{within}"),
            (None, Expectation::Eventually) => {
                format!("comes true in every execution that ends{within}; endless ones are not judged")
            }
        };
        format!("\"{}\" {verdict}", Printable(property.name))
    }
}

impl<A: Actor<Msg: Ord, Timer: Ord>, C, H: History> Checker<ActorModel<A, C, H>> for Verified<A, C, H> {
    fn model(&self) -> &ActorModel<A, C, H> {
        &self.model
    }

    fn state_count(&self) -> usize {
        self.findings.states
    }

    /// A state counts once for each set of "eventually" properties that can have been true on the way to it.
    fn unique_state_count(&self) -> usize {
        self.findings.unique_states
    }

    fn max_depth(&self) -> usize {
        self.findings.depth
    }

    fn discoveries(&self) -> HashMap<&'static str, Path<ActorModelState<A, H>, ActionOf<A>>> {
        let path =
            |actions: &Vec<ActionOf<A>>| Path::from_actions(&self.model, self.model.init_states().pop()?, actions);
        let found = self.model.properties.iter().zip(&self.findings.discoveries);
        found.filter_map(|(property, actions)| Some((property.name, path(actions.as_ref()?)?))).collect()
    }

    fn handles(&mut self) -> Vec<JoinHandle<()>> {
        Vec::new()
    }

    fn is_done(&self) -> bool {
        self.findings.shortfall.is_none()
    }

    #[track_caller]
    fn assert_properties(&self) {
        assert!(self.all_hold(), "\n{self}");
    }

    #[track_caller]
    fn assert_no_discovery(&self, name: &'static str) {
        let is_discovered = self.position(name).is_some_and(|at| self.findings.discoveries[at].is_some());
        assert!(!is_discovered && self.is_done(), "\"{name}\" is not proved to have no discovery:\n{self}");
    }
}

impl<A: Actor<Msg: Ord, Timer: Ord>, C, H: History> fmt::Display for Verified<A, C, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.model.properties.len()).try_for_each(|at| writeln!(f, "{}", self.verdict(at).trim_end()))?;
        match &self.findings.shortfall {
            Some(panic @ Shortfall::Panicked { .. }) if !self.findings.way_to_panic.is_empty() => {
                write!(f, "{panic}\n{}", diagram::tell(&self.model, &self.findings.way_to_panic, true))
            }
            Some(stopped @ Shortfall::Stopped(_)) => writeln!(f, "The search did not end: {stopped}.\n{WHOLE_STATE}"),
            Some(other) => writeln!(f, "{other}"),
            None => {
                let symmetry = if self.findings.is_up_to_symmetry { ", up to the declared symmetry" } else { "" };
                writeln!(f, "{} states were searched{symmetry}. {WHOLE_STATE}", self.findings.unique_states)
            }
        }
    }
}

impl<A: Actor<Msg: Ord, Timer: Ord>, C, H: History> Debug for Verified<A, C, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
