//! Assertions whose failure shows the counterexample.

use std::fmt;
use std::time::Duration;

use crate::handlers::{Claims, Handlers, Verification};
use crate::{Checker, Report, System};

/// Tests are mostly built without optimisation. With it, the usual rule gives up sooner than this.
const PATIENCE: Duration = Duration::from_secs(10);

/// A check in which something was violated or stayed unknown. It prints those verdicts, with their diagrams.
#[derive(Clone)]
pub struct Failure(Box<Report>);

impl Failure {
    /// The whole report.
    pub fn report(&self) -> &Report {
        &self.0
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut failed = self.0.verdicts().filter(|(_, verdict)| !verdict.holds());
        failed.try_for_each(|(property, verdict)| write!(f, "\n{property} {verdict}"))?;
        self.0.growing_queues().iter().try_for_each(|queue| write!(f, "\nthe queue {queue} grows"))
    }
}

/// As `Display`, since this is what `unwrap` and a test that returns a `Result` print.
impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}

/// Checks a system and demands that everything asked for holds, with any bad states that the checker was
/// given. The assertion macros call this.
///
/// # Errors
/// If a property is violated or unknown.
pub fn require(system: &System, checker: &Checker) -> Result<Report, Failure> {
    demand(for_assertion(checker).check(system))
}

/// As [`require`], but it asks what [`Checker::verify`] asks.
///
/// # Errors
/// If a property is violated or unknown.
pub fn require_verified(system: &System, checker: &Checker) -> Result<Report, Failure> {
    demand(for_assertion(checker).verify(system))
}

/// Verifies claims about handlers, and demands that all hold. [`assert_claims!`](crate::assert_claims) calls this.
///
/// # Errors
/// The verdicts with their diagrams, or why there are none.
pub fn require_claims<H: Handlers>(handlers: &H, claims: &Claims<H>) -> Result<Verification<H>, String> {
    match claims.verify_with(handlers, &for_assertion(&claims.checker)) {
        Ok(verification) if verification.all_hold() => Ok(verification),
        Ok(verification) => Err(format!("\n{verification}")),
        Err(error) => Err(format!(": {error}")),
    }
}

/// An assertion that passes prints nothing, so it cannot say that it left out a bad state or a claim that it was given.
fn for_assertion(checker: &Checker) -> Checker {
    let patient = checker.clone().patience(checker.given_patience().unwrap_or(PATIENCE));
    checker.given_liveness().fold(patient.also_given_bad_states(), Checker::also)
}

fn demand(report: Report) -> Result<Report, Failure> {
    if report.all_hold() { Ok(report) } else { Err(Failure(Box::new(report))) }
}

#[doc(hidden)]
#[macro_export]
macro_rules! __require {
    ($how:ident, $system:expr, $claim:literal, $checker:expr) => {
        $crate::__require!($how, $system, $claim, $checker, require)
    };
    ($how:ident, $system:expr, $claim:literal, $checker:expr, $require:ident) => {
        if let ::core::result::Result::Err(failure) = $crate::testing::$require(&$system, &$checker) {
            $crate::__require!(
                $how,
                ::std::format!("`{}` is not proved {}{}", ::core::stringify!($system), $claim, failure)
            );
        }
    };
    (panic, $message:expr) => {
        ::core::panic!("{}", $message)
    };
    (fail, $message:expr) => {
        return ::core::result::Result::Err($crate::testing::proptest::test_runner::TestCaseError::fail($message))
    };
}

/// Panics, with a diagram, unless the system is proved k-synchronizable. A third argument gives the [`Checker`] to use.
///
/// ```should_panic
/// use ksync::{Automaton, System};
///
/// let peer = |me, you| Automaton::new(me, "0").send("0", you, "hi", "1").receive("1", you, "hi", "2");
/// let system = System::builder().process(peer("p", "q")).process(peer("q", "p")).build().unwrap();
/// ksync::assert_k_synchronizable!(system, 1);
/// ```
#[macro_export]
macro_rules! assert_k_synchronizable {
    ($system:expr, $k:expr $(,)?) => {
        $crate::assert_k_synchronizable!($system, $k, $crate::Checker::new())
    };
    ($system:expr, $k:expr, $checker:expr $(,)?) => {
        $crate::__require!(
            panic,
            $system,
            "k-synchronizable",
            $crate::Checker::clone(&$checker).k($k).only([$crate::Property::Sync])
        )
    };
}

/// Panics, with a diagram, unless the system is proved free of deadlocks, orphan messages and unspecified receptions.
/// A second argument gives the [`Checker`] to use. If that has bad states, invariants or claims of liveness, they must hold too.
///
/// ```
/// use ksync::{Automaton, Checker, System};
///
/// let system = System::builder()
///     .process(Automaton::new("p", "0").send("0", "q", "hi", "1"))
///     .process(Automaton::new("q", "0").receive("0", "p", "hi", "1"))
///     .build()?;
/// ksync::assert_safe!(system, Checker::new().max_states(1000));
/// # Ok::<(), ksync::BuildError>(())
/// ```
#[macro_export]
macro_rules! assert_safe {
    ($system:expr $(,)?) => {
        $crate::assert_safe!($system, $crate::Checker::new())
    };
    ($system:expr, $checker:expr $(,)?) => {
        $crate::__require!(panic, $system, "safe", $crate::Checker::clone(&$checker).only($crate::Property::SAFETY))
    };
}

/// Panics, with a diagram, unless all that [`Checker::verify`] asks is proved: no fault, no starved process, no message
/// that is never received, and no bad state. A second argument gives the [`Checker`] to use, with its invariants
/// and its claims of [liveness](Checker::live).
///
/// ```
/// use ksync::{Automaton, Checker, System, Target};
///
/// let system = System::builder()
///     .process(Automaton::new("p", "inside").send("inside", "q", "token", "outside"))
///     .process(Automaton::new("q", "outside").receive("outside", "p", "token", "inside"))
///     .build()?;
/// let both_inside = Target::named(&system, [("p", "inside"), ("q", "inside")])?;
/// ksync::assert_verified!(system, Checker::new().never(both_inside));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[macro_export]
macro_rules! assert_verified {
    ($system:expr $(,)?) => {
        $crate::assert_verified!($system, $crate::Checker::new())
    };
    ($system:expr, $checker:expr $(,)?) => {
        $crate::__require!(panic, $system, "right", $checker, require_verified)
    };
}

/// Panics, with a diagram in their own states and messages, unless the [`Claims`] about some [`Handlers`] are all
/// proved.
#[macro_export]
macro_rules! assert_claims {
    ($handlers:expr, $claims:expr $(,)?) => {
        $crate::__require!(panic, $handlers, "right", $claims, require_claims)
    };
}

/// [`assert_claims!`] for use inside `proptest!`: it fails the case without a panic.
#[macro_export]
macro_rules! prop_assert_claims {
    ($handlers:expr, $claims:expr $(,)?) => {
        $crate::__require!(fail, $handlers, "right", $claims, require_claims)
    };
}

/// [`assert_verified!`] for use inside `proptest!`: it fails the case without a panic.
#[macro_export]
macro_rules! prop_assert_verified {
    ($system:expr $(,)?) => {
        $crate::prop_assert_verified!($system, $crate::Checker::new())
    };
    ($system:expr, $checker:expr $(,)?) => {
        $crate::__require!(fail, $system, "right", $checker, require_verified)
    };
}

/// [`assert_k_synchronizable!`] for use inside `proptest!`: it fails the case without a panic.
#[macro_export]
macro_rules! prop_assert_k_synchronizable {
    ($system:expr, $k:expr $(,)?) => {
        $crate::prop_assert_k_synchronizable!($system, $k, $crate::Checker::new())
    };
    ($system:expr, $k:expr, $checker:expr $(,)?) => {
        $crate::__require!(
            fail,
            $system,
            "k-synchronizable",
            $crate::Checker::clone(&$checker).k($k).only([$crate::Property::Sync])
        )
    };
}

/// [`assert_safe!`] for use inside `proptest!`: it fails the case without a panic.
#[macro_export]
macro_rules! prop_assert_safe {
    ($system:expr $(,)?) => {
        $crate::prop_assert_safe!($system, $crate::Checker::new())
    };
    ($system:expr, $checker:expr $(,)?) => {
        $crate::__require!(fail, $system, "safe", $crate::Checker::clone(&$checker).only($crate::Property::SAFETY))
    };
}
