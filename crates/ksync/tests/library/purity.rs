//! Handlers that do not depend on their arguments alone.

use std::cell::Cell;
use std::collections::HashSet;

use ksync::handlers::{Claims, Context, ExploreError, Handlers};

type Start = fn(&Solo, &mut Context<'_, Solo>) -> u8;

/// One process, which sends itself one message. `seen` is shared state, which no handler should have.
struct Solo {
    start: Start,
    rests: fn() -> bool,
    seen: Cell<u8>,
}

impl Handlers for Solo {
    type Process = &'static str;
    type State = u8;
    type Message = ();
    type Timer = u8;

    fn processes(&self) -> Vec<&'static str> {
        vec!["solo"]
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> u8 {
        context.send("solo", ());
        (self.start)(self, context)
    }

    fn on_message(&self, _: &mut u8, _: &&'static str, (): &(), _: &mut Context<'_, Self>) {
        self.seen.set(1);
    }

    /// In a changing order, which is harmless.
    fn timers(&self, _: &&'static str, _: &u8) -> Vec<u8> {
        HashSet::from([0, 1, 2]).into_iter().collect()
    }

    fn may_rest(&self, _: &&'static str, _: &u8) -> bool {
        (self.rests)()
    }
}

fn never_three(start: Start, rests: fn() -> bool) -> Result<bool, ExploreError> {
    let claims = Claims::new().always("never 3", |states| *states[0] != 3);
    claims.verify(&Solo { start, rests, seen: Cell::new(0) }).map(|verification| verification.all_hold())
}

fn coin() -> bool {
    HashSet::from([false, true]).into_iter().next().unwrap()
}

#[test]
fn an_answer_that_changes_is_an_error_that_names_the_handler() {
    let starts: [Start; 4] = [
        |_, context| context.choose(HashSet::from([0, 1, 2, 3])),
        |_, context| context.choose(HashSet::from([0, 3])),
        |_, _| 3 * u8::from(coin()),
        |solo, _| 3 * solo.seen.get(),
    ];
    for start in starts {
        for _ in 0..50 {
            let error = never_three(start, || true).unwrap_err().to_string();
            assert!(error.starts_with("for process \"solo\", `on_start` gave "), "{error}");
        }
    }
    assert!(never_three(|_, _| 0, coin).unwrap_err().to_string().contains("`may_rest` in state 0"));
    assert_eq!(never_three(|_, context| context.choose(0..4), || true), Ok(false));
}

#[test]
fn a_refusal_rules_out_a_way_to_start() {
    let all_but_three: Start = |_, context| {
        let state = context.choose(0..4);
        if state == 3 {
            context.refuse();
        }
        state
    };
    assert_eq!(never_three(all_but_three, || true), Ok(true));
    let always: Start = |_, context| {
        context.refuse();
        0
    };
    assert!(matches!(never_three(always, || true), Err(ExploreError::RefusedStart(_))));
}
