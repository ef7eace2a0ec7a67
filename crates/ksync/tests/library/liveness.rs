//! What must happen in the end, on handlers and in assertions.

use ksync::handlers::{Claims, Context, Handlers};
use ksync::testing::{require, require_claims};
use ksync::{Checker, Network, Property, Semantics, Violation};

use crate::examples::example;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum State {
    Asking,
    Served,
    Server { has_answered: bool },
}

/// A client repeats its request over a lossy network.
#[derive(Clone, Copy)]
struct Retrying {
    answers_repeats: bool,
    may_dawdle: bool,
}

impl Handlers for Retrying {
    type Process = &'static str;
    type State = State;
    type Message = &'static str;
    type Timer = ();

    fn processes(&self) -> Vec<&'static str> {
        vec!["client", "server"]
    }

    fn network(&self) -> Network {
        Network::new(Semantics::P2p).with_loss()
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> State {
        if *context.me() == "client" { State::Asking } else { State::Server { has_answered: false } }
    }

    fn on_message(&self, state: &mut State, from: &&'static str, _: &&'static str, context: &mut Context<'_, Self>) {
        let State::Server { has_answered } = state else { return *state = State::Served };
        if !std::mem::replace(has_answered, true) || self.answers_repeats {
            context.send(from, "answer");
        }
    }

    fn timers(&self, _: &&'static str, state: &State) -> Vec<()> {
        Vec::from_iter((*state == State::Asking).then_some(()))
    }

    fn on_timer(&self, _: &mut State, _: &(), context: &mut Context<'_, Self>) {
        if !self.may_dawdle || context.choose([true, false]) {
            context.send("server", "request");
        }
    }

    fn may_rest(&self, _: &&'static str, state: &State) -> bool {
        *state != State::Asking
    }
}

const RIGHT: Retrying = Retrying { answers_repeats: true, may_dawdle: false };

fn each_claim() -> [Claims<Retrying>; 4] {
    let is_served = |states: &[&State]| *states[0] == State::Served;
    [
        Claims::new().can_always("served", ["client"], is_served),
        Claims::new().eventually("served", ["client"], is_served),
        Claims::new().leads_to(
            "served",
            ["client", "server"],
            |states| *states[1] == State::Server { has_answered: true },
            is_served,
        ),
        Claims::new().live(),
    ]
}

#[test]
fn each_kind_of_claim_tells_the_bug_from_its_fix() {
    let silent = Retrying { answers_repeats: false, ..RIGHT };
    ksync::assert_claims!(silent, Claims::new());
    for claims in each_claim() {
        ksync::assert_claims!(RIGHT, claims);
        let failure = require_claims(&silent, &claims.checker(Checker::new().only([Property::Deadlock]))).unwrap_err();
        assert!(failure.contains("(lost)") && failure.contains(" gets to "), "{failure}");
    }
}

#[test]
fn a_timer_that_may_do_nothing_may_do_so_for_ever() {
    let verification = Claims::new().live().verify(&Retrying { may_dawdle: true, ..RIGHT }).unwrap();
    let witness = verification.report().witness(Property::Eventually).unwrap();
    assert!(
        matches!(witness.violation(), Violation::Livelock { start: 0, .. })
            && witness.explanation().contains("only luck")
    );
    assert_eq!(verification.explored().events(witness.execution()).last().unwrap().state, State::Asking);
}

#[test]
fn an_assertion_decides_the_claims_of_its_checker() {
    let (system, checker) = (example("receipt.fsa"), Checker::new().live());
    ksync::assert_verified!(system);
    let failure = require(&system, &checker.clone().only(Property::SAFETY)).unwrap_err();
    assert!(failure.to_string().contains("loop for ever"), "{failure}");
    ksync::assert_verified!(example("receipt-fixed.fsa"), checker);
}
