//! The answer to some claims.

use std::fmt;
use std::sync::{Arc, OnceLock};

#[cfg(doc)]
use super::Claims;
use super::Handlers;
use super::claims::Condition;
use super::deciding::{Conclusion, Example};
use super::explored::Explored;
#[cfg(doc)]
use crate::Property;
use crate::msc::{Name, Printable};
use crate::{Reach, Report, Verdict};

struct Sometimes<S> {
    name: Name,
    example: Example,
    /// The opposite of what is to come true, if that is about states.
    condition: Option<Condition<S>>,
    reach: OnceLock<Reach>,
}

/// The verdicts on some [`Claims`]. `Display` gives each, with a diagram for each violation.
#[must_use]
pub struct Verification<H: Handlers> {
    explored: Explored<H>,
    report: Report,
    sometimes: Vec<Sometimes<H::State>>,
    /// Empty unless they have cut something off.
    boundaries: Vec<Name>,
    is_complete: bool,
}

impl<H: Handlers> Verification<H> {
    /// `conditions` has those of the first of the "sometimes". The others are of monitors.
    pub(super) fn new(
        explored: Explored<H>,
        Conclusion { report, sometimes, is_complete, .. }: Conclusion,
        mut conditions: impl Iterator<Item = Condition<H::State>>,
        boundaries: Vec<Name>,
    ) -> Self {
        let with_condition =
            |(name, example)| Sometimes { name, example, condition: conditions.next(), reach: OnceLock::new() };
        Self {
            explored,
            report,
            sometimes: sometimes.into_iter().map(with_condition).collect(),
            boundaries,
            is_complete,
        }
    }

    /// Whether everything was proved: each property, each "always", and an example of each "sometimes".
    pub fn all_hold(&self) -> bool {
        self.report.all_hold() && self.sometimes.iter().all(|claim| claim.example.is_found())
    }

    /// False if an "always" was violated, or a handler panicked, before the handlers were explored to the end. That is then the only verdict.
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
        let Sometimes { example, condition, reach, .. } = self.sometimes.iter().find(|claim| *claim.name == *name)?;
        let (explored, all) = (&self.explored, self.explored.table.ids().collect::<Vec<_>>());
        let invariant = |condition: &Condition<H::State>| {
            let condition = Arc::clone(condition);
            explored.invariant(name, &all, move |states| condition(states))
        };
        Some(reach.get_or_init(|| {
            match example {
                Example::Known(verdict) => verdict.clone().into(),
                found => found
                    .verdict(&explored.table, explored.automata(), |_| condition.iter().map(invariant).collect())
                    .into(),
            }
        }))
    }

    /// The system, and the way from its witnesses back to the handlers' values.
    pub fn explored(&self) -> &Explored<H> {
        &self.explored
    }

    pub(super) fn into_explored(self) -> Explored<H> {
        self.explored
    }
}

impl<H: Handlers> fmt::Display for Verification<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<String> = self.boundaries.iter().map(|name| format!("\"{}\"", Printable(name))).collect();
        let within = if names.is_empty() { String::new() } else { format!(" within {}", names.join(" and ")) };
        for (property, verdict) in self.report.verdicts() {
            match verdict {
                Verdict::Holds(_) => writeln!(f, "{property} holds{within}: {}", property.if_holds())?,
                _ => writeln!(f, "{property} {verdict}")?,
            }
        }
        if self.explored.table.is_up_to_symmetry {
            writeln!(f, "The proofs rest on the declared symmetry.")?;
        }
        self.report.not_asked().iter().try_for_each(|property| writeln!(f, "{property} was not asked for"))?;
        self.sometimes.iter().try_for_each(|Sometimes { name, example, .. }| match example {
            Example::Known(Verdict::Holds(_)) => writeln!(f, "\"{}\" can never come true{within}", Printable(name)),
            Example::Known(Verdict::Unknown(unknown)) => {
                writeln!(f, "whether \"{}\" can come true is unknown: {unknown}", Printable(name))
            }
            _ => writeln!(f, "\"{}\" can come true", Printable(name)),
        })
    }
}

/// As `Display`, since this is what `unwrap` and a test that returns a `Result` print.
impl<H: Handlers> fmt::Debug for Verification<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
