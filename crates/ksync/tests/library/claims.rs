//! Panics, boundaries, monitors, keys and limits, on small handlers.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use ksync::handlers::{Claims, Context, Event, ExploreError, Explored, Handlers, Keyed, Monitor, Trigger};
use ksync::{Basis, Cancel, Checker, Network, ProcessId, Property, Reach, Reason, Semantics, Verdict, Violation};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Player {
    is_server: bool,
    hits: u32,
}

/// Two players return a ball with a rising number on it.
#[derive(Default)]
struct Rally {
    last: Option<u32>,
    panics_at: Option<u32>,
    calls: Arc<AtomicUsize>,
    cancels_after: Option<(usize, Cancel)>,
    pause: Duration,
}

impl Handlers for Rally {
    type Process = bool;
    type State = Player;
    type Message = u32;
    type Timer = ();

    fn processes(&self) -> Vec<bool> {
        vec![true, false]
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> Player {
        assert_ne!(self.panics_at, Some(0), "no ball");
        if *context.me() {
            context.send(false, 1);
        }
        Player { is_server: *context.me(), hits: 0 }
    }

    fn on_message(&self, player: &mut Player, &from: &bool, &ball: &u32, context: &mut Context<'_, Self>) {
        let calls = self.calls.fetch_add(1, Ordering::Relaxed);
        self.cancels_after.iter().filter(|(most, _)| calls > *most).for_each(|(_, flag)| flag.cancel());
        std::thread::sleep(self.pause);
        assert!(Some(ball) != self.panics_at, "ball {ball} is out");
        player.hits += 1;
        if Some(ball) != self.last {
            context.send(from, ball + 1);
        }
    }

    fn may_rest(&self, _: &bool, _: &Player) -> bool {
        self.last.is_some()
    }
}

fn to(last: u32) -> Rally {
    Rally { last: Some(last), ..Rally::default() }
}

#[test]
fn a_panic_is_a_violation_with_the_way_to_it() {
    let rally = Rally { panics_at: Some(3), ..to(5) };
    let verification = Claims::new().verify(&rally).unwrap();
    let witness = verification.report().witness(Property::BadStates).unwrap();
    assert!(matches!(witness.violation(), Violation::Invariant(name) if &**name == "no handler panics"));
    assert!(
        !verification.all_hold() && verification.to_string().contains("(panicked: ball 3 is out)"),
        "{verification}"
    );
    let last = verification.explored().events(witness.execution()).pop().unwrap();
    assert_eq!(
        (last.trigger, last.state.hits, last.panic.as_deref()),
        (Trigger::Message(true, 3), 1, Some("ball 3 is out"))
    );

    let error = Explored::new(&rally, &Checker::new(), 100).unwrap_err();
    assert!(matches!(error, ExploreError::Panicked { .. }) && error.to_string().ends_with("panics: ball 3 is out"));
    let at_start = Claims::new().verify(&Rally { panics_at: Some(0), ..to(5) }).unwrap();
    assert!(at_start.report().witness(Property::BadStates).is_some() && at_start.to_string().contains("no ball"));
    assert!(Claims::new().verify(&Rally { panics_at: Some(6), ..to(5) }).unwrap().all_hold());
}

#[test]
fn a_proof_within_a_boundary_says_so() {
    let within = |most| Claims::<Rally>::new().within("a short rally", move |player| player.hits <= most);
    let claims = within(3).always("in turns", |players| players[0].hits <= players[1].hits);
    let verification =
        claims.eventually("ten hits", [true], |player| player[0].hits == 10).verify(&Rally::default()).unwrap();
    assert!(
        verification.all_hold() && verification.to_string().contains("delivery holds within \"a short rally\""),
        "{verification}"
    );
    let is_limited =
        |verdict: &Verdict| matches!(verdict, Verdict::Holds(proof) if proof.bases().contains(&Basis::WithinBoundary));
    assert!(verification.report().verdicts().all(|(_, verdict)| is_limited(verdict)));

    let uncut = within(3).verify(&to(6)).unwrap();
    assert!(uncut.all_hold() && !uncut.report().verdicts().any(|(_, verdict)| is_limited(verdict)));
    let beyond = within(3).sometimes("four", |players| players[1].hits == 4).verify(&Rally::default()).unwrap();
    assert!(beyond.to_string().contains("\"four\" can never come true within \"a short rally\""), "{beyond}");
    let nowhere = Claims::new().within("nothing", |_| false).verify(&to(1));
    assert!(matches!(nowhere, Err(ExploreError::StartsBeyondBoundary(_))));
}

#[test]
fn a_monitor_sees_its_events_in_order() {
    let verify = |most: usize| {
        let balls = |event: &Event<Rally>| {
            event.sends.iter().map(|&(_, ball)| ball).filter(|ball| ball % 2 == 1).collect::<Vec<_>>()
        };
        let monitor = Monitor::new(Vec::new(), balls, move |seen: &mut Vec<u32>, &ball| {
            assert!(seen.len() < most, "too many");
            seen.push(ball);
        });
        let monitor =
            monitor.always("no seven", |seen| !seen.contains(&7)).sometimes("three", |seen| seen == &[1, 3, 5]);
        move |last| Claims::new().monitor(monitor).verify(&to(last)).unwrap()
    };
    assert!(verify(9)(6).all_hold());
    assert!(matches!(verify(9)(4).sometimes("three"), Some(Reach::Unreachable(_))));
    let explanation = |most| verify(most)(8).report().witness(Property::BadStates).unwrap().explanation().to_owned();
    assert_eq!(
        explanation(9),
        "A monitor sees 1, then 3, then 5, then 7. It is then [1, 3, 5, 7], which breaks \"no seven\"."
    );
    assert_eq!(
        explanation(1),
        "A monitor sees 1, then 3. It then panics with \"too many\", which breaks \"no monitor panics\"."
    );
}

#[test]
fn the_default_limit_refuses_nothing_that_fits() {
    let verification =
        Claims::<Rally>::new().sometimes("all", |players| players[0].hits == 15_000).verify(&to(30_000)).unwrap();
    assert!(verification.all_hold() && verification.report().statistics().states < 31_000);
}

#[test]
fn large_tables_get_automata_with_only_the_calls_that_were_made() {
    let promise = |hits| {
        Claims::<Rally>::new().eventually("all", [true], move |player| player[0].hits == hits).verify(&to(400)).unwrap()
    };
    let (kept, broken) = (promise(200), promise(201));
    assert!(kept.all_hold() && broken.report().witness(Property::Eventually).is_some(), "{kept}");
    let system = kept.explored().system();
    let at_the_end = kept.explored().invariant("not done", &[ProcessId::new(0)], |player| player[0].hits < 200);
    let report = Checker::new().invariant(at_the_end).verify(system);
    assert_eq!(kept.explored().events(report.witness(Property::BadStates).unwrap().execution()).len(), 2 + 400);
    assert!(system.processes().all(|id| system.process(id).transitions().len() < 500));
    let with_copies = system.on_network(&system.network().clone().with_duplicates()).unwrap();
    assert!(Checker::new().verify(&with_copies).verdicts().all(|(_, verdict)| !verdict.holds()));

    let refuted = Claims::<Rally>::new()
        .always_of("few", [true], |player| player[0].hits < 3000)
        .verify(&Rally::default())
        .unwrap();
    let events = refuted.explored().events(refuted.report().witness(Property::BadStates).unwrap().execution());
    assert_eq!((events.len(), events[events.len() - 1].state.hits), (2 + 6000, 3000));
    assert!(!Checker::new().verify(refuted.explored().system()).verdicts().any(|(_, verdict)| verdict.holds()));
}

#[test]
fn a_count_without_end_gets_a_short_error_that_names_it() {
    let claims = Claims::new().checker(Checker::new().max_memory(4 << 20));
    let error = claims.verify(&Rally::default()).unwrap_err();
    let text = error.to_string();
    assert!(
        matches!(error, ExploreError::TooManyStates { .. })
            && text.contains("`hits` goes from 0 to")
            && text.len() < 300,
        "{text}"
    );
}

fn reason(claims: Claims<Rally>, rally: &Rally) -> Reason {
    let Err(ExploreError::Unfinished(unknown)) = claims.verify(rally) else { panic!("it has no end") };
    unknown.reason
}

#[test]
fn time_and_cancellation_stop_the_exploration_itself() {
    let flag = Cancel::new();
    let rally = Rally { cancels_after: Some((10_000, flag.clone())), ..Rally::default() };
    assert_eq!(reason(Claims::new().checker(Checker::new().cancel_on(flag)), &rally), Reason::Cancelled);
    assert!(rally.calls.load(Ordering::Relaxed) < 10_100);

    // Each call takes a millisecond or more, so the count of calls bounds how late it stops.
    let (rally, reports) =
        (Rally { pause: Duration::from_millis(1), ..Rally::default() }, Arc::new(AtomicUsize::new(0)));
    let observer = Arc::clone(&reports);
    let checker = Checker::new()
        .timeout(Duration::from_millis(300))
        .on_progress(move |_| _ = observer.fetch_add(1, Ordering::Relaxed));
    assert_eq!(reason(Claims::new().checker(checker), &rally), Reason::Timeout);
    assert!(rally.calls.load(Ordering::Relaxed) < 350 && reports.load(Ordering::Relaxed) > 0);
}

#[derive(Clone)]
struct Switch {
    is_on: bool,
    flips: f64,
}

/// One process flips a switch for ever, and counts that in a type with no `Eq`.
struct Flipper;

impl Handlers for Flipper {
    type Process = ();
    type State = Keyed<Switch, bool>;
    type Message = ();
    type Timer = ();

    fn processes(&self) -> Vec<()> {
        vec![()]
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> Self::State {
        context.send((), ());
        Keyed::new(Switch { is_on: false, flips: 0.0 }, |switch| switch.is_on)
    }

    fn on_message(&self, switch: &mut Self::State, (): &(), (): &(), context: &mut Context<'_, Self>) {
        switch.is_on = !switch.is_on;
        switch.flips += 1.0;
        context.send((), ());
    }

    fn may_rest(&self, (): &(), _: &Self::State) -> bool {
        false
    }
}

#[test]
fn a_key_leaves_out_what_does_not_matter() {
    let verification = Claims::<Flipper>::new().sometimes("on", |switch| switch[0].is_on).verify(&Flipper).unwrap();
    assert!(verification.all_hold() && matches!(verification.sometimes("on"), Some(Reach::Reached(_))));
    assert_eq!(verification.report().statistics().states, 3);
}

/// Process 0 gets 50 messages from 1, but takes none until 2 passes on that all were sent. The rest flood themselves. So
/// neither a search nor a random walk gets there, and only the checker can show the way.
struct HiddenBacklog(Network);

impl Handlers for HiddenBacklog {
    type Process = usize;
    type State = u8;
    type Message = u8;
    type Timer = u8;

    fn processes(&self) -> Vec<usize> {
        (0..5).collect()
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> u8 {
        if *context.me() == 3 { context.choose([0, 1]) } else { 0 }
    }

    fn on_message(&self, count: &mut u8, &from: &usize, _: &u8, context: &mut Context<'_, Self>) {
        match (*context.me(), from, *count) {
            (2, ..) => context.send(0, 0),
            (0, 1, 0) => context.defer(),
            (0, ..) => *count += 1,
            _ => {}
        }
    }

    fn timers(&self, &process: &usize, &sent: &u8) -> Vec<u8> {
        (0..[0, u8::from(sent <= 50), 0, 3, 3][process]).collect()
    }

    fn on_timer(&self, sent: &mut u8, &message: &u8, context: &mut Context<'_, Self>) {
        let me = *context.me();
        context.send(if me > 1 { me } else { 2 * usize::from(*sent == 50) }, message);
        *sent += u8::from(me == 1);
    }

    fn may_rest(&self, _: &usize, _: &u8) -> bool {
        true
    }

    fn network(&self) -> Network {
        self.0.clone()
    }
}

#[test]
fn the_checker_shows_the_way_to_calls_that_nothing_else_finds() {
    let pairs = Network::new(Semantics::P2p);
    for network in [pairs.clone(), Network::new(Semantics::Mailbox), pairs.with_disorder()] {
        let claims = |most| {
            Claims::new()
                .checker(Checker::new().only([Property::BadStates]))
                .always_of("few", [0], move |count| *count[0] <= most)
        };
        let model = HiddenBacklog(network);
        assert!(claims(51).verify(&model).unwrap().all_hold());
        assert!(claims(50).verify(&model).unwrap().report().witness(Property::BadStates).is_some());
    }
}
