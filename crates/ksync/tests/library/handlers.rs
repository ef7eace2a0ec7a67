//! Message handlers, against a plain search that calls them directly.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};

use ksync::handlers::{
    Claims, ConformanceError, Context, ExploreError, Explored, Handlers, Observation, Trigger, conform,
};
use ksync::{Checker, ProcessId, Property, Semantics, assert_claims};

type Sends = Vec<(usize, u8)>;
/// A process, its state, and a sender with its message.
type Call = (usize, u8, usize, u8);

/// Three processes whose reactions are drawn from a seed. They send only as their state rises, so all is finite.
struct Random {
    seed: u64,
    calls: RefCell<BTreeSet<Call>>,
}

impl Random {
    fn dice(&self, about: impl Hash, bound: u8) -> u8 {
        let mut hasher = DefaultHasher::new();
        (self.seed, about).hash(&mut hasher);
        (hasher.finish() % u64::from(bound)) as u8
    }

    /// `None` refuses. Without a cause it is a timer.
    fn options(&self, me: usize, state: u8, cause: Option<(usize, u8)>) -> Vec<Option<(u8, Sends)>> {
        let option = |at: u8| {
            let dice = |salt: u8, bound| self.dice((me, state, cause, at, salt), bound);
            let next = (state + dice(0, 3)).min(4);
            let sends = (0..dice(1, 3)).filter(|_| next > state).map(|at| (dice(2 + at, 3).into(), dice(5 + at, 2)));
            (cause.is_none() || dice(9, 8) > 0).then(|| (next, sends.collect()))
        };
        (0..=self.dice((me, state, cause), 4) / 3).map(option).collect()
    }

    fn react(&self, state: &mut u8, cause: Option<(usize, u8)>, context: &mut Context<'_, Self>) {
        let Some((next, sends)) = context.choose(self.options(*context.me(), *state, cause)) else {
            return context.refuse();
        };
        *state = next;
        sends.into_iter().for_each(|(to, message)| context.send(to, message));
    }
}

impl Handlers for Random {
    type Process = usize;
    type State = u8;
    type Message = u8;
    type Timer = ();

    fn processes(&self) -> Vec<usize> {
        vec![0, 1, 2]
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> u8 {
        let mut state = 0;
        self.react(&mut state, None, context);
        state
    }

    fn on_message(&self, state: &mut u8, &from: &usize, &message: &u8, context: &mut Context<'_, Self>) {
        self.calls.borrow_mut().insert((*context.me(), *state, from, message));
        self.react(state, Some((from, message)), context);
    }

    fn timers(&self, process: &usize, state: &u8) -> Vec<()> {
        vec![(); usize::from(self.dice((process, state), 3) == 0)]
    }

    fn on_timer(&self, state: &mut u8, (): &(), context: &mut Context<'_, Self>) {
        self.react(state, None, context);
    }

    fn may_rest(&self, process: &usize, state: &u8) -> bool {
        self.dice((state, process, "rest"), 6) > 0
    }

    fn semantics(&self) -> Semantics {
        if self.seed.is_multiple_of(2) { Semantics::P2p } else { Semantics::Mailbox }
    }
}

/// Each process's state, if it has started, with what it has yet to send; and the queues.
type World = ([(Option<u8>, Sends); 3], BTreeMap<(usize, usize), Vec<(usize, u8)>>);

/// The calls that some execution makes, the states that it gets to, and whether one deadlocks.
fn enumerate(model: &Random) -> (BTreeSet<Call>, BTreeSet<Vec<u8>>, bool) {
    let (mut calls, mut states, mut deadlocks) = (BTreeSet::new(), BTreeSet::new(), false);
    let (mut seen, mut unvisited) = (HashSet::new(), vec![World::default()]);
    while let Some(world) = unvisited.pop() {
        if !seen.insert(world.clone()) {
            continue;
        }
        let mut nexts = Vec::new();
        for (me, (state, unsent)) in world.0.iter().enumerate() {
            let mut react = |mut next: World, cause| {
                for (state, sends) in model.options(me, state.unwrap_or(0), cause).into_iter().flatten() {
                    next.0[me] = (Some(state), sends);
                    nexts.push(next.clone());
                }
            };
            if let Some(&(to, message)) = unsent.first() {
                let mut next = world.clone();
                next.0[me].1.remove(0);
                next.1
                    .entry((to, if model.semantics() == Semantics::P2p { me } else { 0 }))
                    .or_default()
                    .push((me, message));
                nexts.push(next);
                continue;
            }
            if state.is_none_or(|state| !model.timers(&me, &state).is_empty()) {
                react(world.clone(), None);
            }
            for (&queue, messages) in
                world.1.iter().filter(|(queue, messages)| queue.0 == me && !messages.is_empty() && state.is_some())
            {
                calls.insert((me, state.unwrap(), messages[0].0, messages[0].1));
                let mut next = world.clone();
                next.1.get_mut(&queue).unwrap().remove(0);
                react(next, Some(messages[0]));
            }
        }
        nexts.retain(|next| *next != world);
        deadlocks |= nexts.is_empty()
            && world.0.iter().enumerate().any(|(me, (state, _))| !model.may_rest(&me, &state.unwrap()));
        states.extend(world.0.iter().map(|(state, _)| *state).collect::<Option<Vec<_>>>());
        unvisited.extend(nexts);
    }
    (calls, states, deadlocks)
}

#[test]
fn handlers_get_exactly_the_calls_and_the_verdicts_of_their_executions() {
    let mut verdicts = BTreeSet::new();
    for seed in 0..300 {
        let model = Random { seed, calls: RefCell::default() };
        let (calls, states, deadlocks) = enumerate(&model);
        let sum = 3 + (seed % 8) as u8;
        let claims = Claims::new()
            .always("sum", move |states| states.iter().copied().sum::<u8>() != sum)
            .always_pairwise("gap", |one, other| *one <= other + 3);
        let verification = claims.verify(&model).unwrap();
        let refutes = verification.report().witness(Property::BadStates).is_some();
        let verification =
            if verification.is_complete() { verification } else { Claims::new().verify(&model).unwrap() };
        assert_eq!(*model.calls.borrow(), calls, "seed {seed}");

        let is_bad = |states: &Vec<u8>| states.iter().sum::<u8>() == sum || states.contains(&0) && states.contains(&4);
        let holds = [!refutes, verification.report().verdict(Property::Deadlock).unwrap().holds()];
        assert_eq!(holds, [!states.iter().any(is_bad), !deadlocks], "seed {seed}: {verification}");
        verdicts.insert(holds);

        if let Some(witness) = verification.report().witness(Property::Deadlock) {
            let (events, end) = (
                verification.explored().events(witness.execution()),
                verification.explored().end_states(witness.execution()),
            );
            assert!(states.contains(&end.iter().map(|&(_, state)| state).collect::<Vec<_>>()), "seed {seed}");
            assert!(
                end.iter()
                    .all(|(me, state)| events.iter().rfind(|event| event.process == *me).unwrap().state == *state),
                "seed {seed}"
            );
        }
    }
    assert_eq!(verdicts.len(), 4);
}

/// A server counts requests in a `u8`. Each client sends `burst` at its start, and more on a timer if it `repeats`.
struct Counter {
    clients: usize,
    burst: usize,
    repeats: bool,
}

impl Handlers for Counter {
    type Process = usize;
    type State = u8;
    type Message = &'static str;
    type Timer = ();

    fn processes(&self) -> Vec<usize> {
        (0..=self.clients).collect()
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> u8 {
        context.broadcast(vec![0; if *context.me() == 0 { 0 } else { self.burst }], &"request");
        0
    }

    fn on_message(&self, count: &mut u8, &from: &usize, _: &&str, context: &mut Context<'_, Self>) {
        *count += 1;
        if *context.me() == 0 {
            context.send(from, "counted");
        }
    }

    fn timers(&self, &process: &usize, _: &u8) -> Vec<()> {
        vec![(); usize::from(self.repeats && process > 0)]
    }

    fn on_timer(&self, _: &mut u8, (): &(), context: &mut Context<'_, Self>) {
        context.send(0, "request");
    }

    fn may_rest(&self, _: &usize, _: &u8) -> bool {
        true
    }
}

#[test]
fn a_counter_of_one_shot_clients_just_works() {
    let claims = |most: u8| Claims::new().always_of("few", [0], move |count| *count[0] <= most);
    assert_claims!(
        Counter { clients: 2, burst: 1, repeats: false },
        claims(2).sometimes("both", |counts| *counts[0] == 2)
    );

    let failure = |claims: Claims<Counter>| {
        ksync::testing::require_claims(&Counter { clients: 2, burst: 1, repeats: false }, &claims).unwrap_err()
    };
    assert!(failure(claims(1)).contains("0 in state 2, which breaks the invariant \"few\""));
    assert!(failure(claims(2).sometimes("three", |counts| *counts[0] == 3)).contains("\"three\" can never come true"));
    assert!(failure(Claims::new().always_of("absent", [7], |_| true)).contains("speaks of 7"));
}

/// Process 0 reads nothing from 1 until 2 passes on that all of 50 messages were sent. No random execution lets so many
/// wait.
struct Backlog;

impl Handlers for Backlog {
    type Process = usize;
    type State = u8;
    type Message = ();
    type Timer = ();

    fn processes(&self) -> Vec<usize> {
        vec![0, 1, 2]
    }

    fn on_start(&self, _: &mut Context<'_, Self>) -> u8 {
        0
    }

    fn on_message(&self, count: &mut u8, &from: &usize, (): &(), context: &mut Context<'_, Self>) {
        match (*context.me(), from, *count) {
            (2, ..) => context.send(0, ()),
            (_, 1, 0) => context.refuse(),
            _ => *count += 1,
        }
    }

    fn timers(&self, &process: &usize, &sent: &u8) -> Vec<()> {
        vec![(); usize::from(process == 1 && sent <= 50)]
    }

    fn on_timer(&self, sent: &mut u8, (): &(), context: &mut Context<'_, Self>) {
        context.send(if *sent < 50 { 0 } else { 2 }, ());
        *sent += 1;
    }

    fn may_rest(&self, _: &usize, _: &u8) -> bool {
        true
    }
}

#[test]
fn what_random_executions_miss_is_found_by_the_checker() {
    let explored = Explored::new(&Backlog, &Checker::new(), 1000).unwrap();
    assert_eq!(
        ["51", "52"].map(|count| explored.system().process(ProcessId::new(0)).find_state(count).is_ok()),
        [true, false]
    );
}

#[test]
fn a_violation_does_not_wait_for_the_whole_exploration() {
    let verification = Claims::new().always_of("few", [1], |sent| *sent[0] < 3).verify(&Backlog).unwrap();
    assert!(!verification.is_complete() && verification.report().witness(Property::BadStates).is_some());
}

#[test]
fn a_model_that_counts_for_ever_gets_the_path_to_a_growing_state() {
    let error = Claims::new().max_states(100).verify(&Counter { clients: 1, burst: 0, repeats: true }).unwrap_err();
    assert!(matches!(&error, ExploreError::TooManyStates { path, .. } if path.len() == 101));
    assert!(error.to_string().ends_with("it receives \"request\" from 1, and is then in 100"), "{error}");
}

#[test]
fn an_implementation_is_followed_to_its_first_difference() {
    let run = |saturates_at: u8| {
        let mut counts = [0_u8; 3];
        conform(&Counter { clients: 2, burst: 2, repeats: false }, [0_u8; 20], |&me, trigger| match *trigger {
            Trigger::Message(from, _) => {
                counts[me] = saturates_at.min(counts[me] + 1);
                Observation::sent((me == 0).then_some((from, "counted"))).in_state(counts[me])
            }
            _ => Observation::sent(vec![(0, "request"); if me == 0 { 0 } else { 2 }]),
        })
    };
    assert_eq!(run(4), Ok(()));
    let Err(ConformanceError::Mismatch(mismatch)) = run(2) else { panic!("the third request is not counted") };
    assert_eq!((mismatch.steps.len(), &*mismatch.found), (3 + 3, "sends \"counted\" to 2, and is then in 2"));
}

#[test]
fn the_events_of_a_witness_replay_in_the_order_of_every_queue() {
    let (mut whole, mut cut) = (0, 0);
    for seed in (1..3000).step_by(2) {
        let model = Random { seed, calls: RefCell::default() };
        let sum = 5 + (seed / 2 % 8) as u8;
        let claims = Claims::new().always("sum", move |states| states.iter().copied().sum::<u8>() != sum);
        let verification = claims.verify(&model).unwrap();
        for witness in verification.report().verdicts().filter_map(|(_, verdict)| verdict.witness()) {
            let events = verification.explored().events(witness.execution());
            let mut mailboxes = [const { VecDeque::new() }; 3];
            for event in &events {
                if let Trigger::Message(from, message) = event.trigger {
                    assert_eq!(mailboxes[event.process].pop_front(), Some((from, message)), "seed {seed}: {events:#?}");
                }
                event.sends.iter().for_each(|&(to, message)| mailboxes[to].push_back((event.process, message)));
            }
            for (at, mailbox) in mailboxes.iter().enumerate() {
                let left = witness.execution().end().contents(ksync::Queue::Mailbox(ProcessId::new(at)));
                let senders: Vec<usize> = mailbox.iter().map(|&(from, _)| from).collect();
                assert!(senders.starts_with(&left.map(|left| left.sender.index()).collect::<Vec<_>>()), "seed {seed}");
            }
            *(if events.iter().any(|event| event.trigger == Trigger::Resume) { &mut cut } else { &mut whole }) += 1;
        }
    }
    println!("{whole} whole, {cut} cut");
    assert!(cut > 0 && whole > 10 * cut, "{whole} whole, {cut} cut");
}
