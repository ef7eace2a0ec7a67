//! Message handlers on every kind of network, against a plain search that calls them directly.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZeroUsize;

use ksync::handlers::{Claims, Context, ExploreError, Handlers, Observation, Trigger, conform, reactions};
use ksync::{Channel, Network, Property, Semantics};

/// The receiver 3 is the channel `pool`, which processes 1 and 2 read.
const POOL: usize = 3;

type Sends = Vec<(usize, u8)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Cause {
    Start,
    Message(usize, u8),
    Restart,
}

enum Response {
    Refuse,
    Defer,
    Go(u8, Sends),
}

/// Three processes whose reactions are drawn from a seed. They send only as their state rises, and few crash.
struct Random {
    seed: u64,
    calls: RefCell<BTreeSet<(usize, u8, Cause)>>,
}

impl Random {
    fn dice(&self, about: impl Hash, bound: u8) -> u8 {
        let mut hasher = DefaultHasher::new();
        (self.seed, about).hash(&mut hasher);
        (hasher.finish() % u64::from(bound)) as u8
    }

    fn response(&self, me: usize, state: u8, cause: Cause) -> Response {
        let dice = |salt: u8, bound| self.dice((me, state, cause, salt), bound);
        let next = if cause == Cause::Restart {
            dice(0, 3)
        } else {
            (state + dice(0, 2) + u8::from(cause == Cause::Start)).min(3)
        };
        let receivers = 3 + self.dice("has a pool", 2);
        let sends =
            (0..dice(1, 3)).filter(|_| next > state).map(|at| (dice(2 + at, receivers).into(), dice(5 + at, 2)));
        match (cause, dice(9, 10)) {
            (Cause::Message(..), 0) => Response::Refuse,
            (Cause::Message(..), 1 | 2) => Response::Defer,
            _ => Response::Go(next, sends.collect()),
        }
    }

    fn react(&self, state: &mut u8, cause: Cause, context: &mut Context<'_, Self>) {
        self.calls.borrow_mut().insert((*context.me(), *state, cause));
        match self.response(*context.me(), *state, cause) {
            Response::Refuse => context.refuse(),
            Response::Defer => context.defer(),
            Response::Go(next, sends) => {
                *state = next;
                for (to, message) in sends {
                    if to == POOL { context.send_on("pool", message) } else { context.send(to, message) }
                }
            }
        }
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
        self.react(&mut state, Cause::Start, context);
        state
    }

    fn on_message(&self, state: &mut u8, &from: &usize, &message: &u8, context: &mut Context<'_, Self>) {
        self.react(state, Cause::Message(from, message), context);
    }

    fn on_restart(&self, state: &mut u8, context: &mut Context<'_, Self>) {
        self.react(state, Cause::Restart, context);
    }

    fn may_crash(&self, process: &usize, state: &u8) -> bool {
        self.dice((process, state, "crash"), 5) == 0
    }

    fn may_rest(&self, process: &usize, state: &u8) -> bool {
        self.dice((state, process, "rest"), 8) > 0
    }

    fn reads(&self, &process: &usize, _: &str) -> bool {
        process > 0
    }

    fn network(&self) -> Network {
        let semantics = [Semantics::P2p, Semantics::Mailbox][usize::from(self.dice("semantics", 2))];
        let mut network =
            Network::new(semantics).with_channel(Channel::new("pool")).with_max_crashes(self.dice("crashes", 2).into());
        if self.dice("rendezvous", 5) == 0 {
            return network.with_rendezvous();
        }
        network.capacity = NonZeroUsize::new(self.dice("capacity", 6).saturating_sub(3).into());
        [network.is_lossy, network.is_unordered, network.is_duplicating] =
            [0, 1, 2].map(|salt| self.dice(salt, 3) == 0);
        network
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct World {
    /// With what each has yet to send.
    states: [(u8, Sends); 3],
    queues: BTreeMap<(usize, usize), Vec<(usize, u8)>>,
    crashes: usize,
}

#[derive(Default)]
struct Seen {
    calls: BTreeSet<(usize, u8, Cause)>,
    states: BTreeSet<[u8; 3]>,
    deadlocks: bool,
}

impl Seen {
    fn call(&mut self, model: &Random, world: &World, me: usize, cause: Cause) -> Result<World, Response> {
        self.calls.insert((me, world.states[me].0, cause));
        let mut next = world.clone();
        match model.response(me, world.states[me].0, cause) {
            Response::Go(state, sends) => next.states[me] = (state, sends),
            other => return Err(other),
        }
        Ok(next)
    }

    fn sends(&mut self, model: &Random, world: &World, me: usize, (to, message): (usize, u8)) -> Vec<World> {
        let (network, mut next) = (model.network(), world.clone());
        next.states[me].1.remove(0);
        if network.is_rendezvous {
            let readers = (0..3).filter(|&other| {
                other != me && (other == to || to == POOL && other > 0) && world.states[other].1.is_empty()
            });
            return readers
                .filter_map(|reader| self.call(model, &next, reader, Cause::Message(me, message)).ok())
                .collect();
        }
        let lost = network.is_lossy.then(|| next.clone());
        let queue = next
            .queues
            .entry((to, if network.semantics == Semantics::P2p && to != POOL { me } else { 0 }))
            .or_default();
        queue.push((me, message));
        if network.capacity.is_some_and(|most| queue.len() > most.get()) {
            Vec::new()
        } else {
            lost.into_iter().chain([next]).collect()
        }
    }

    fn receives(&mut self, model: &Random, world: &World, me: usize) -> Vec<World> {
        let (network, mut nexts) = (model.network(), Vec::new());
        for (key, queue) in world.queues.iter().filter(|(key, _)| key.0 == me || key.0 == POOL && me > 0) {
            for (at, &(from, message)) in queue.iter().enumerate() {
                let outcome = self.call(model, world, me, Cause::Message(from, message));
                if let Ok(next) = &outcome {
                    nexts.extend(network.is_duplicating.then(|| next.clone()));
                    nexts.push(next.clone());
                    nexts.last_mut().unwrap().queues.get_mut(key).unwrap().remove(at);
                }
                if !network.is_unordered && !matches!(outcome, Err(Response::Defer)) {
                    break;
                }
            }
        }
        nexts
    }

    fn enumerate(model: &Random) -> Self {
        let mut found = Self::default();
        let start =
            (0..3).fold(World::default(), |world, me| found.call(model, &world, me, Cause::Start).ok().unwrap());
        let (mut seen, mut unvisited) = (HashSet::new(), vec![start]);
        while let Some(world) = unvisited.pop() {
            if !seen.insert(world.clone()) {
                continue;
            }
            let mut is_stuck = true;
            for me in 0..3 {
                let nexts = match world.states[me].1.first() {
                    Some(&send) => found.sends(model, &world, me, send),
                    None => found.receives(model, &world, me),
                };
                is_stuck &= nexts.is_empty();
                unvisited.extend(nexts);
                if Some(world.crashes) < model.network().max_crashes && model.may_crash(&me, &world.states[me].0) {
                    unvisited.extend(
                        found
                            .call(model, &world, me, Cause::Restart)
                            .map(|next| World { crashes: next.crashes + 1, ..next }),
                    );
                }
            }
            let is_waiting =
                |(me, (state, unsent)): (usize, &(u8, Sends))| !unsent.is_empty() || !model.may_rest(&me, state);
            found.deadlocks |= is_stuck && world.states.iter().enumerate().any(is_waiting);
            found.states.insert([0, 1, 2].map(|me| world.states[me].0));
        }
        found
    }
}

#[test]
fn handlers_get_exactly_the_calls_and_the_verdicts_of_their_network() {
    let (mut verdicts, mut restarts, mut copies) = (BTreeSet::new(), 0, 0);
    for seed in ksync_oracle::extent(400, 0).0 {
        let model = Random { seed, calls: RefCell::default() };
        let (seen, sum) = (Seen::enumerate(&model), 5 + (seed % 4) as u8);
        let whole = Claims::new().verify(&model).unwrap();
        assert_eq!(*model.calls.borrow(), seen.calls, "seed {seed}");

        let claimed = Claims::new()
            .always("sum", move |states| states.iter().copied().sum::<u8>() != sum)
            .verify(&model)
            .unwrap();
        let holds = [(&claimed, Property::BadStates), (&whole, Property::Deadlock)]
            .map(|(run, property)| run.report().verdict(property).unwrap().holds());
        assert_eq!(
            holds,
            [seen.states.iter().all(|states| states.iter().sum::<u8>() != sum), !seen.deadlocks],
            "seed {seed}: {whole}"
        );
        verdicts.insert(holds);

        for (run, property) in [(&claimed, Property::BadStates), (&whole, Property::Deadlock)] {
            let Some(witness) = run.report().witness(property) else { continue };
            let mut states = [0; 3];
            for event in
                run.explored().events(witness.execution()).into_iter().filter(|event| event.trigger != Trigger::Resume)
            {
                let after = reactions(&model, &event.process, Some(&states[event.process]), &event.trigger).unwrap();
                assert_eq!(after[0].state, event.state, "seed {seed}");
                states[event.process] = event.state;
                restarts += usize::from(event.trigger == Trigger::Restart);
                copies += usize::from(event.takes_copy);
            }
            assert!(run.explored().end_states(witness.execution()).into_iter().all(|(me, state)| states[me] == state));
        }
    }
    assert!(verdicts.len() == 4 && restarts > 5 && copies > 5, "{restarts} {copies}");
}

#[test]
fn an_implementation_is_driven_only_through_what_its_network_allows() {
    let mut restarts = 0;
    for seed in 0..200 {
        let model = Random { seed, calls: RefCell::default() };
        let mut states = [0; 3];
        let implementation = |&me: &usize, trigger: &_| {
            let reaction = reactions(&model, &me, Some(&states[me]), trigger).unwrap().remove(0);
            restarts += usize::from(*trigger == Trigger::Restart);
            states[me] = reaction.state;
            Observation::sent(reaction.sends).in_state(reaction.state)
        };
        conform(&model, (0..30).map(|at| model.dice(at, 60)), implementation).unwrap();
        assert!(model.calls.borrow().is_subset(&Seen::enumerate(&model).calls), "seed {seed}");
    }
    assert!(restarts > 10, "{restarts}");
}

/// One process, which counts its restarts, and sends itself a message that it may defer.
struct Loner {
    network: Network,
    channel: Option<&'static str>,
    wavers: bool,
}

impl Handlers for Loner {
    type Process = ();
    type State = u32;
    type Message = ();
    type Timer = ();

    fn processes(&self) -> Vec<()> {
        vec![()]
    }

    fn on_start(&self, context: &mut Context<'_, Self>) -> u32 {
        match self.channel {
            Some(channel) => context.send_on(channel, ()),
            None => context.send((), ()),
        }
        0
    }

    fn on_message(&self, _: &mut u32, (): &(), (): &(), context: &mut Context<'_, Self>) {
        if self.wavers && context.choose([false, true]) {
            context.defer();
        }
    }

    fn on_restart(&self, restarts: &mut u32, _: &mut Context<'_, Self>) {
        *restarts += 1;
    }

    fn may_crash(&self, (): &(), _: &u32) -> bool {
        true
    }

    fn may_rest(&self, (): &(), _: &u32) -> bool {
        true
    }

    fn network(&self) -> Network {
        self.network.clone()
    }
}

fn loner() -> Loner {
    Loner { network: Network::default().with_max_crashes(2), channel: None, wavers: false }
}

#[test]
fn a_limit_on_crashes_keeps_a_count_of_restarts_finite() {
    let claims =
        Claims::new().always("at most two", |counts| *counts[0] <= 2).sometimes("two", |counts| *counts[0] == 2);
    assert!(claims.verify(&loner()).unwrap().all_hold());
    let endless = Loner { network: Network::default(), ..loner() };
    assert!(matches!(Claims::new().max_states(50).verify(&endless), Err(ExploreError::TooManyStates { .. })));
}

#[test]
fn what_cannot_be_modelled_is_an_error() {
    let error = |model| Claims::new().verify(&model).unwrap_err().to_string();
    assert!(error(Loner { wavers: true, ..loner() }).contains("calls `defer` after only some of its choices"));
    assert!(error(Loner { channel: Some("jobs"), ..loner() }).contains("jobs, which is not among the channels"));
    assert!(
        error(Loner { network: Network::default().with_rendezvous().with_loss(), ..loner() })
            .contains("cannot be lossy")
    );
}
