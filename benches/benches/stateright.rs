//! The same handlers and the same invariant in ksync and in stateright, with ordered queues and one thread each:
//! `cargo bench -p ksync-benches --bench stateright`. ksync's time includes exploring the handlers.

use std::borrow::Cow;
use std::fmt::Debug;
use std::time::Duration;

use ksync::handlers::{Claims, Handlers, Reaction, Trigger, reactions};
use ksync::{Checker, Property};
use ksync_benches::handlers::{Directory, Election, Paxos};
use ksync_benches::median;
use stateright::actor::{Actor, ActorModel, Id, Network, Out, model_timeout};
use stateright::{Checker as _, Expectation, Model};

/// Handlers that make no choice, and refuse nothing, as an actor.
struct Adapter<H>(H);

impl<H: Handlers<Process = usize>> Adapter<H> {
    fn react(
        &self,
        id: Id,
        before: Option<&H::State>,
        trigger: &Trigger<usize, H::Message, H::Timer>,
        out: &mut Out<Self>,
    ) -> H::State {
        let me = usize::from(id);
        let Reaction { state, sends, .. } =
            reactions(&self.0, &me, before, trigger).and_then(|mut all| all.pop()).expect("one reaction");
        sends.into_iter().for_each(|(to, message)| out.send(Id::from(to), message));

        let mut running = before.map(|before| self.0.timers(&me, before)).unwrap_or_default();
        running.retain(|timer| !matches!(trigger, Trigger::Timer(fired) if fired == timer));
        let wanted = self.0.timers(&me, &state);
        running.iter().filter(|timer| !wanted.contains(timer)).for_each(|timer| out.cancel_timer(timer.clone()));
        wanted
            .iter()
            .filter(|timer| !running.contains(timer))
            .for_each(|timer| out.set_timer(timer.clone(), model_timeout()));
        state
    }
}

impl<H: Handlers<Process = usize>> Actor for Adapter<H> {
    type Msg = H::Message;
    type Timer = H::Timer;
    type State = H::State;
    type Storage = ();
    type Random = ();

    fn on_start(&self, id: Id, _: &Option<()>, out: &mut Out<Self>) -> H::State {
        self.react(id, None, &Trigger::Start, out)
    }

    fn on_msg(&self, id: Id, state: &mut Cow<H::State>, from: Id, message: H::Message, out: &mut Out<Self>) {
        let next = self.react(id, Some(state), &Trigger::Message(from.into(), message), out);
        if next != **state {
            *state = Cow::Owned(next);
        }
    }

    fn on_timeout(&self, id: Id, state: &mut Cow<H::State>, timer: &H::Timer, out: &mut Out<Self>) {
        *state = Cow::Owned(self.react(id, Some(state), &Trigger::Timer(timer.clone()), out));
    }
}

type Pairwise<H> = fn(&<H as Handlers>::State, &<H as Handlers>::State) -> bool;

/// Whether the invariant holds, and how many states that took.
fn in_stateright<H>(handlers: H, invariant: Pairwise<H>) -> (bool, usize)
where
    H: Handlers<Process = usize, Message: Ord + Send + Sync, Timer: Ord + Send + Sync> + Copy + Send + Sync + 'static,
{
    let model = ActorModel::<Adapter<H>, _, ()>::new(invariant, ())
        .actors(handlers.processes().iter().map(|_| Adapter(handlers)))
        .init_network(Network::new_ordered([]))
        .property(Expectation::Always, "invariant", |model, state| {
            let states = &state.actor_states;
            (0..states.len())
                .all(|one| (0..states.len()).all(|other| one == other || (model.cfg)(&states[one], &states[other])))
        });
    let checker = model.checker().threads(1).spawn_bfs().join();
    (checker.discovery("invariant").is_none(), checker.unique_state_count())
}

fn compare<H>(name: &str, right: H, wrong: H, invariant: Pairwise<H>)
where
    H: Handlers<Process = usize, Message: Ord + Send + Sync, Timer: Ord + Send + Sync>
        + Copy
        + Debug
        + Send
        + Sync
        + 'static,
{
    let checker = Checker::new().threads(1).only([Property::BadStates]);
    let claims = Claims::new().checker(checker).always_pairwise("invariant", invariant);
    for (handlers, should_hold) in [(right, true), (wrong, false)] {
        let (ours, verification) = median(3, || claims.verify(&handlers).expect("finite handlers"));
        let (theirs, (holds, states)): (Duration, _) = median(1, || in_stateright(handlers, invariant));
        let is_refuted = verification.report().witness(Property::BadStates).is_some();
        assert_eq!([verification.all_hold(), !is_refuted, holds], [should_hold; 3], "{handlers:?}");
        let verdict = if holds { "holds" } else { "violated" };
        println!(
            "| {name} | {verdict} | {theirs:.1?} | {states} | {ours:.1?} | {:.1} |",
            theirs.div_duration_f64(ours)
        );
    }
}

fn main() {
    // `cargo test` runs this too, without `--bench`.
    if !std::env::args().any(|word| word == "--bench") {
        return;
    }
    println!("| Protocol | Invariant | stateright | Its states | ksync | Ratio |\n|---|---|--:|--:|--:|--:|");
    let raft = Election { nodes: 3, last_term: 3, has_heartbeats: false, votes_twice: false };
    compare("Raft, 3 nodes, 3 terms", raft, Election { votes_twice: true, ..raft }, Election::are_not_rivals);
    let paxos = Paxos { acceptors: 4, ignores_promises: false };
    compare("Paxos, 4 acceptors", paxos, Paxos { ignores_promises: true, ..paxos }, Paxos::agree);
    let directory = Directory { caches: 6, is_hasty: false };
    compare("a directory, 6 caches", directory, Directory { is_hasty: true, ..directory }, Directory::are_coherent);
}
