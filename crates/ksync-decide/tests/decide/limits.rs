//! A search that does not finish says so, and the edges of the input have answers.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use ksync_decide::automata::{Automaton, MAX_PROCESSES, System};
use ksync_decide::{
    Basis, Cancel, Checker, Property, Reach, Reason, Reduction, Report, Target, Verdict, is_k_synchronizable,
};

use crate::p2p;

/// Both peers send any number of messages before they read the other's: no k, unbounded queues, and no fault.
const ENDLESS: &str = "A: rec x . {B!a; x, B!stop; rec y . {B?a; y, B?stop; end}}
                       B: rec x . {A!a; x, A!stop; rec y . {A?a; y, A?stop; end}}";

/// Summaries, by themselves or in a diagram, would prove [`ENDLESS`] at once.
fn without_summaries() -> Checker {
    Checker::new().without(Reduction::Summaries).without(Reduction::Diagrams)
}

fn reason(report: &Report, property: Property) -> Option<Reason> {
    if let Some(Verdict::Unknown(unknown)) = report.verdict(property) { Some(unknown.reason) } else { None }
}

fn ring(size: usize) -> System {
    let name = |at: usize| (at % size).to_string();
    let node = |at| {
        Automaton::new(&name(at), "a").send("a", &name(at + 1), "m", "b").receive("b", &name(at + size - 1), "m", "a")
    };
    System::builder().processes((0..size).map(node)).build().unwrap()
}

#[test]
fn no_k_and_unbounded_queues_is_unknown_and_not_holds() {
    let report = without_summaries().check(&p2p(ENDLESS));
    assert_eq!(
        report.growing_queues().iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["from A to B", "from B to A"]
    );
    assert!(report.witness(Property::Sync).is_some());
    assert_eq!(
        [Property::Deadlock, Property::Orphan].map(|property| reason(&report, property)),
        [Some(Reason::NoKAndGrowingQueues); 2]
    );
}

#[test]
fn each_limit_gives_its_reason() {
    let (system, cancel) = (p2p(ENDLESS), Cancel::new());
    let tireless = || without_summaries().max_states(usize::MAX);
    cancel.cancel();
    let limited = [
        (without_summaries().max_states(5000), Reason::StateLimit),
        (tireless().max_memory(200_000), Reason::MemoryLimit),
        (tireless().timeout(Duration::from_millis(20)), Reason::Timeout),
        (tireless().cancel_on(cancel), Reason::Cancelled),
    ];
    let impossible = Target::named(&system, [("A", "end"), ("B", "x")]).unwrap();
    for (checker, expected) in limited {
        let report = checker.check(&system);
        assert_eq!(reason(&report, Property::Deadlock), Some(expected));
        assert!(expected != Reason::StateLimit || report.statistics().states == 5000);
        assert!(expected != Reason::MemoryLimit || report.statistics().peak_bytes < 300_000);
        assert!(
            matches!(checker.clone().without(Reduction::AtomicSteps).reach(&system, &impossible).outcome, Reach::Unknown(unknown) if unknown.reason == expected)
        );
        let list = checker.control_states(&system);
        assert!(list.completeness().is_err() && list.count() >= Some(1));
    }
}

#[test]
fn a_limit_keeps_what_was_proved() {
    let system = ring(6);
    let bounds: Vec<usize> = (0..2000)
        .step_by(25)
        .map(|states| Checker::new().without(Reduction::FastPath).max_states(states).check(&system))
        .filter(|report| report.least_k().is_none())
        .map(|report| report.k_at_least())
        .collect();
    assert!(bounds.is_sorted() && bounds[0] == 1 && bounds.last() == Some(&6), "{bounds:?}");
}

#[test]
fn an_observer_sees_progress_and_can_cancel() {
    let (cancel, seen) = (Cancel::new(), Arc::new(AtomicUsize::new(0)));
    let (flag, states) = (cancel.clone(), seen.clone());
    let checker = without_summaries().max_states(usize::MAX).cancel_on(cancel).on_progress(move |progress| {
        states.store(progress.statistics.states, Ordering::Relaxed);
        flag.cancel();
    });
    assert_eq!(reason(&checker.check(&p2p(ENDLESS)), Property::Deadlock), Some(Reason::Cancelled));
    assert!(seen.load(Ordering::Relaxed) > 0);
}

#[test]
fn finite_queues_prove_a_system_that_has_no_k() {
    let window = p2p("S: R!m; R!m; rec x . R!m; R?ack; x  R: rec x . S?m; S!ack; x");
    let report = Checker::new().check(&window);
    assert!(report.witness(Property::Sync).is_some());
    assert!(
        matches!(report.verdict(Property::Deadlock), Some(Verdict::Holds(proof)) if proof.bases() == [Basis::RealQueues])
    );
}

#[test]
fn a_fault_is_found_though_there_is_no_k_and_others_run_for_ever() {
    let system = p2p("A: rec x . {B!a; x, B!stop; C!bad; rec y . {B?a; y, B?stop; end}}
                      B: rec x . {A!a; x, A!stop; rec y . {A?a; y, A?stop; end}}  C: A?good; end");
    assert!(Checker::new().only([Property::Unspecified]).check(&system).witness(Property::Unspecified).is_some());
}

#[test]
fn the_extremes_of_k() {
    let (empty, silent) = (System::builder().build().unwrap(), p2p("A: B?m; B!m; end B: end"));
    for k in [0, 1, usize::MAX] {
        assert!(is_k_synchronizable(&empty, k) && is_k_synchronizable(&silent, k));
        assert_eq!(is_k_synchronizable(&ring(3), k), k == usize::MAX);
        assert!(!is_k_synchronizable(&p2p(ENDLESS), k));
    }
    let after_internal = System::builder()
        .process(Automaton::new("p", "0").internal("0", "1").send("1", "p", "m", "2"))
        .build()
        .unwrap();
    assert_eq!(
        Checker::new().k(0).check(&after_internal).witness(Property::Sync).unwrap().execution().steps().len(),
        2
    );
    let report = Checker::new().check(&empty);
    assert!(report.all_hold() && report.least_k() == Some(1));
    assert_eq!(Checker::new().control_states(&empty).iter().collect::<Vec<_>>(), [[]]);
    assert!(matches!(Checker::new().reach(&empty, &Target::new()).outcome, Reach::Reached(_)));
    assert!(matches!(Checker::new().reach_where(&empty, |_| false).outcome, Reach::Unreachable(_)));
}

#[test]
fn the_most_processes() {
    let name = |at: usize| (at % MAX_PROCESSES).to_string();
    let relay =
        |at| Automaton::new(&name(at), "a").receive("a", &name(at - 1), "m", "b").send("b", &name(at + 1), "m", "c");
    let first = Automaton::new("0", "a").send("a", "1", "m", "b").receive("b", &name(MAX_PROCESSES - 1), "m", "c");
    let system = System::builder().process(first).processes((1..MAX_PROCESSES).map(relay)).build().unwrap();
    for checker in [Checker::new(), Checker::new().without(Reduction::FastPath)] {
        let report = checker.check(&system);
        assert!(report.all_hold() && report.least_k() == Some(1));
    }
    assert_eq!(Checker::new().check(&ring(70)).least_k(), Some(70));
}

#[test]
fn a_long_line_needs_no_stack() {
    let system = p2p(&format!("A: {} B?never; end B: {} end", "B!m; B?r;".repeat(50_000), "A?m; A!r;".repeat(50_000)));
    let report = Checker::new().max_memory(1 << 30).check(&system);
    assert_eq!(
        (report.least_k(), report.witness(Property::Deadlock).unwrap().execution().steps().len()),
        (Some(1), 200_000)
    );
}

#[test]
fn an_endless_group_does_not_hide_the_deadlock_of_another() {
    let system = p2p(&format!("{ENDLESS}  C: D!a; D!a; D!a; D!a; D!b; end  D: C?a; C?a; C?a; C?a; C?a; end"));
    for &property in &[Property::Deadlock, Property::Unspecified] {
        assert!(Checker::new().only([property]).max_states(20_000).check(&system).witness(property).is_some());
    }
}

#[test]
fn making_and_checking_a_certificate_keep_to_the_limits() {
    use ksync_decide::{CertificateError, Rejection};

    let system = crate::judge::system(&ksync_oracle::protocols::ALL[3].1(2).model);
    let certificate = Checker::new().certificate(&system, &[], &[]).unwrap();
    assert_eq!(Checker::new().certify(&certificate, &system), Ok(()));

    // That is enough for the search, but not for writing its states down as well.
    let bytes = 150 * certificate.state_count();
    let made = Checker::new().max_memory(bytes).certificate(&system, &[], &[]);
    assert!(matches!(made, Err(CertificateError::Unknown(why)) if why.reason == Reason::MemoryLimit));

    let limited = [Checker::new().max_memory(bytes), Checker::new().timeout(Duration::ZERO)];
    let outcomes = limited.map(|checker| checker.certify(&certificate, &system));
    assert_eq!(outcomes, [Reason::MemoryLimit, Reason::Timeout].map(|reason| Err(Rejection::Unfinished(reason))));
}
