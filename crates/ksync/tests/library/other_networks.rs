//! The system of some handlers, on a network that they were not explored on.

use std::num::NonZeroUsize;

use ksync::format::Output;
use ksync::handlers::{Context, Explored, Handlers};
use ksync::{CertificateError, Checker, Fault, ProcessId, Property, Reason, Semantics, System, Verdict};

/// Process 0 sends to 2 and then lets 1 do so. Process 2 goes wrong if it hears from 1 first.
struct Relay(Semantics);

const WRONG: u8 = 9;

impl Handlers for Relay {
    type Process = u8;
    type State = u8;
    type Message = ();
    type Timer = ();

    fn processes(&self) -> Vec<u8> {
        vec![0, 1, 2]
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> u8 {
        if *context.me() == 0 {
            context.broadcast([2, 1], &());
        }
        0
    }

    fn on_message(&self, state: &mut u8, &from: &u8, (): &(), context: &mut Context<'_, Self>) {
        if *context.me() == 1 {
            context.send(2, ());
        }
        *state = if (*state, from) == (0, 1) { WRONG } else { *state + 1 };
    }

    fn may_rest(&self, _: &u8, _: &u8) -> bool {
        true
    }

    fn semantics(&self) -> Semantics {
        self.0
    }
}

fn explore(semantics: Semantics) -> (System, Checker) {
    let explored = Explored::new(&Relay(semantics), &Checker::new(), 100).unwrap();
    let invariant = explored.invariant("in order", &[ProcessId::new(2)], |states| *states[0] != WRONG);
    (explored.system().clone(), Checker::new().invariant(invariant))
}

fn is_not_explored(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Unknown(unknown) if unknown.reason == Reason::NotExplored)
}

#[test]
fn nothing_is_proved_where_an_unexplored_pair_can_meet() {
    let (system, checker) = explore(Semantics::Mailbox);
    let stored: System = Output::Json.write(&system).text.parse().unwrap();
    let rebuilt = System::builder().processes(system.processes().map(|id| system.automaton(id, Some))).build().unwrap();
    assert_eq!([&stored, &rebuilt], [&system; 2]);

    for system in [system, stored, rebuilt] {
        assert!(checker.verify(&system).all_hold());
        assert!(checker.verify(&system.with_capacity(Some(NonZeroUsize::MIN))).all_hold());
        Checker::new().certificate(&system, Fault::ALL, &[]).unwrap().check(&system).unwrap();

        for other in [system.with_loss(true), system.with_semantics(Semantics::P2p)] {
            let report = checker.verify(&other);
            assert!(report.verdicts().all(|(_, verdict)| is_not_explored(verdict)), "{report}");
            assert_eq!(checker.check(&other).least_k(), None);
            assert!(checker.control_states(&other).completeness().is_err());
            assert!(checker.queue_bounds(&other).queues.into_iter().all(|queue| is_not_explored(&queue.bound.into())));
            assert!(matches!(checker.certificate(&other, Fault::ALL, &[]), Err(CertificateError::Unknown(_))));
        }
    }
}

#[test]
fn a_violation_within_what_was_explored_still_counts() {
    let (system, checker) = explore(Semantics::P2p);
    assert!(checker.verify(&system.with_loss(true)).witness(Property::BadStates).is_some());
    assert!(checker.verify(&system.with_semantics(Semantics::Mailbox)).all_hold());
}

#[test]
fn a_format_without_the_mark_makes_unexplored_states_bad() {
    let written = Output::Fsa.write(&explore(Semantics::Mailbox).0);
    assert!(written.losses.iter().any(|loss| loss.contains("unexplored")));
    let report = Checker::new().verify(&written.text.parse().unwrap());
    assert!(report.witness(Property::BadStates).is_some(), "{report}");
}
