//! A declared symmetry loses no state, and one that is not true is noticed.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use ksync::Reach;
use ksync::handlers::ExploreError;
use ksync_stateright::{Actors, Shortfall, StateOf, claims, interchangeable, verify_symmetric};
use stateright::actor::{Actor, ActorModel, Id, LossyNetwork, Network, Out, model_timeout};
use stateright::{Checker, Expectation};

use super::{dice, plain_search};

/// Actor 0 is a hub. The other three react alike, unless the last is odd.
#[derive(Clone, Copy)]
struct Peer {
    seed: u64,
    is_last_odd: bool,
}

/// A level that only rises, and an actor that it has heard of.
type State = (u8, Option<Id>);

impl Peer {
    fn react(&self, id: Id, state: &mut Cow<State>, heard: Option<(Id, Id)>, out: &mut Out<Self>) {
        let (level, known) = **state;
        let role = (usize::from(id) == 0, self.is_last_odd && usize::from(id) == 3);
        let relation =
            heard.map(|(from, named)| (usize::from(from) == 0, from == named, named == id, Some(from) == known));
        let dice = |salt: u8, bound| dice(self.seed, (role, level, relation, salt), bound);
        if level == 2 || dice(0, 5) == 0 {
            return;
        }
        let (from, named) = heard.unwrap_or((id, id));
        *state.to_mut() = (level + 1, [known, Some(from), Some(named)][usize::from(dice(1, 3))]);
        match dice(2, 6) {
            0 => out.broadcast(&(1..4).map(Id::from).filter(|&other| other != id).collect::<Vec<_>>(), &named),
            1 => out.send(from, known.unwrap_or(id)),
            2 => out.send(known.unwrap_or(named), from),
            _ => out.send(0.into(), id),
        }
    }
}

impl Actor for Peer {
    type Msg = Id;
    type Timer = ();
    type State = State;
    type Storage = ();
    type Random = ();

    fn on_start(&self, id: Id, _: &Option<()>, out: &mut Out<Self>) -> State {
        if usize::from(id) > 0 {
            out.set_timer((), model_timeout());
        }
        (0, None)
    }

    fn on_msg(&self, id: Id, state: &mut Cow<State>, from: Id, named: Id, out: &mut Out<Self>) {
        self.react(id, state, Some((from, named)), out);
    }

    fn on_timeout(&self, id: Id, state: &mut Cow<State>, (): &(), out: &mut Out<Self>) {
        self.react(id, state, None, out);
    }
}

/// What does not change when the three trade places.
fn shape(states: &[State]) -> (u8, Vec<(u8, Option<u8>)>) {
    let level_of = |id: Id| states[usize::from(id)].0 + if usize::from(id) == 0 { 10 } else { 0 };
    let mut peers: Vec<_> = states[1..].iter().map(|&(level, known)| (level, known.map(level_of))).collect();
    peers.sort_unstable();
    (states[0].0 + 3 * states[0].1.map_or(0, |id| 1 + level_of(id)), peers)
}

type Shapes = Arc<Mutex<BTreeSet<(u8, Vec<(u8, Option<u8>)>)>>>;

fn model(seed: u64, is_last_odd: bool) -> ActorModel<Peer, Shapes> {
    let network = [Network::new_ordered, Network::new_unordered_nonduplicating][seed as usize % 2];
    ActorModel::new(Shapes::default(), ())
        .actors([Peer { seed, is_last_odd }; 4])
        .init_network(network([]))
        .lossy_network(if seed.is_multiple_of(5) { LossyNetwork::Yes } else { LossyNetwork::No })
        .property(Expectation::Always, "is shown", |model, state| {
            model.cfg.lock().unwrap().insert(shape(&state.actor_states.iter().map(|own| **own).collect::<Vec<_>>()));
            true
        })
}

fn peers() -> impl Iterator<Item = Id> {
    (1..4).map(Id::from)
}

#[test]
fn every_shape_is_still_reached_in_fewer_states() {
    let (mut all, mut searched, mut up_to_symmetry) = (0, 0, 0);
    for seed in 0..100 {
        let Some(states) = plain_search(&model(seed, false)) else { continue };
        let expected: BTreeSet<_> =
            states.iter().map(|state| shape(&state.actor_states.iter().map(|own| **own).collect::<Vec<_>>())).collect();
        let ours = verify_symmetric(model(seed, false), peers(), &ksync::Checker::new());
        assert!(ours.all_hold() && *ours.model().cfg.lock().unwrap() == expected, "seed {seed}: {ours}");
        (all, searched) = (all + states.len(), searched + ours.unique_state_count());

        let shape_of = |states: &[&StateOf<Peer>]| shape(&states.iter().map(|state| ***state).collect::<Vec<_>>());
        let each = expected.iter().cloned().fold(claims(), |claims, wanted| {
            claims.sometimes(&format!("{wanted:?}"), move |states| shape_of(states) == wanted)
        });
        let known = expected.clone();
        let each = each.always("no other", move |states| known.contains(&shape_of(states)));
        let verification = interchangeable(each, peers()).verify(&Actors::from(model(seed, false))).unwrap();
        assert!(verification.all_hold(), "seed {seed}: {verification}");
        assert!(matches!(verification.sometimes(&format!("{:?}", expected.last().unwrap())), Some(Reach::Reached(_))));
        up_to_symmetry += usize::from(verification.to_string().contains("rest on the declared symmetry"));
    }
    assert!(searched * 4 < all && up_to_symmetry > 20, "{searched} of {all} states, {up_to_symmetry} proofs");
}

#[test]
fn actors_that_differ_prove_nothing() {
    let odd = || model(3, true);
    assert!(matches!(
        verify_symmetric(odd(), peers(), &ksync::Checker::new()).shortfall(),
        Some(Shortfall::NotSymmetric(_))
    ));
    let claims = interchangeable(claims().always("true", |_| true), peers());
    assert!(matches!(claims.verify(&Actors::from(odd())), Err(ExploreError::NotSymmetric(_))));
}
