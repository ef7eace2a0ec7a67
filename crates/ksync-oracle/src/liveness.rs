//! What must stay possible, and what must happen in every fair execution.

use std::collections::{BTreeSet, HashMap};

use crate::model::{Act, Model, World};

/// A queue, the sender unless that is a named channel, and a label.
type Message = ((usize, usize), Option<usize>, usize);

/// A test of the control state.
pub type Condition<'a> = &'a dyn Fn(&[usize]) -> bool;

/// What fairness asks to happen infinitely often.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    /// This process steps.
    Steps(usize),
    /// This process receives the message, and removes it.
    Removes(usize, Message),
    /// The message is sent, and not lost.
    Arrives(Message),
}

/// A step that is no crash.
#[derive(Clone, Debug)]
pub struct Edge<T> {
    /// Where it leads.
    pub to: T,
    /// What happens in it.
    pub events: Vec<Event>,
    /// If it loses a message, the event that the same message arrives.
    pub loss: Option<Event>,
}

/// The steps from a configuration. A rendezvous has one for each of its processes.
pub fn edges(model: &Model, world: &World) -> Vec<Edge<World>> {
    let edge = |(process, act, to): (usize, Act, World)| {
        let (mut events, mut loss) = (vec![Event::Steps(process)], None);
        if let Some(key) = model.queue_of(process, act) {
            let message = match act {
                Act::Send(_, label) => (key, Some(process), label),
                Act::Receive(sender, label) => (key, Some(sender), label),
                Act::SendOn(_, label) | Act::ReceiveOn(_, label) => (key, None, label),
                Act::Tau => unreachable!(),
            };
            let has_effect = to.queues != world.queues || model.medium(key).capacity == Some(0);
            match (act.is_receive(), has_effect) {
                (true, true) => events.push(Event::Removes(process, message)),
                (true, false) => {}
                (false, true) => events.push(Event::Arrives(message)),
                (false, false) => loss = Some(Event::Arrives(message)),
            }
        }
        Edge { to, events, loss }
    };
    model.steps(world).into_iter().map(edge).collect()
}

/// What a fair execution owes if it can take these steps infinitely often.
pub fn owed<T>(possible: &[Edge<T>]) -> impl Iterator<Item = Event> {
    possible.iter().flat_map(|edge| &edge.events).copied().filter(|event| !matches!(event, Event::Arrives(_)))
}

/// The first configurations of a model. Where those are not all, it can only show that a claim is false.
#[derive(Debug)]
pub struct Executions {
    worlds: Vec<World>,
    /// For the worlds that were expanded, which are the first ones.
    edges: Vec<Vec<Edge<usize>>>,
    crashes: Vec<Vec<usize>>,
}

impl Executions {
    /// With up to about `limit` configurations.
    pub fn new(model: &Model, limit: usize) -> Self {
        let mut all = Self { worlds: vec![model.start()], edges: Vec::new(), crashes: Vec::new() };
        let mut numbers = HashMap::from([(model.start(), 0)]);
        while all.edges.len() < all.worlds.len() && all.worlds.len() <= limit {
            let world = all.worlds[all.edges.len()].clone();
            let mut number = |next: World| {
                *numbers.entry(next.clone()).or_insert_with(|| {
                    all.worlds.push(next);
                    all.worlds.len() - 1
                })
            };
            let steps = edges(model, &world).into_iter();
            all.edges.push(steps.map(|Edge { to, events, loss }| Edge { to: number(to), events, loss }).collect());
            all.crashes.push(model.crashes(&world).into_iter().map(|(_, next)| number(next)).collect());
        }
        all
    }

    fn verdict(&self, is_violated: bool) -> Option<bool> {
        (is_violated || self.edges.len() == self.worlds.len()).then_some(!is_violated)
    }

    /// Whether from every configuration some continuation gets to the target.
    pub fn can_reach(&self, target: Condition<'_>) -> Option<bool> {
        let all = 0..self.worlds.len();
        let good = all.clone().filter(|&at| at >= self.edges.len() || target(&self.worlds[at].control));
        let arrows =
            self.edges.iter().enumerate().flat_map(|(from, edges)| edges.iter().map(move |edge| (edge.to, from)));
        self.verdict(closure(good, arrows).len() < all.len())
    }

    /// Whether in every fair execution each trigger is, or is followed by, the target. With no trigger, the start is one.
    pub fn eventually(&self, trigger: Option<Condition<'_>>, target: Condition<'_>) -> Option<bool> {
        let misses = |&at: &usize| at < self.edges.len() && !target(&self.worlds[at].control);
        let is_trigger = |&at: &usize| trigger.map_or(at == 0, |trigger| trigger(&self.worlds[at].control));
        let arrows = (0..self.edges.len()).flat_map(|from| {
            let successors = self.edges[from].iter().map(|edge| edge.to).chain(self.crashes[from].iter().copied());
            successors.filter(misses).map(move |to| (from, to))
        });
        let owing = closure((0..self.edges.len()).filter(is_trigger).filter(misses), arrows);
        let steps = owing.iter().flat_map(|&from| self.edges[from].iter().map(move |edge| (from, edge)));
        self.verdict(owing.iter().any(|&at| self.edges[at].is_empty()) || self.has_fair_cycle(steps.collect()))
    }

    /// Whether a fair execution can take only these steps from some point on.
    fn has_fair_cycle(&self, mut steps: Vec<(usize, &Edge<usize>)>) -> bool {
        while let Some(&(root, _)) = steps.first() {
            let after = closure([root], steps.iter().map(|&(from, edge)| (from, edge.to)));
            let before = closure([root], steps.iter().map(|&(from, edge)| (edge.to, from)));
            let is_inside = |at: usize| after.contains(&at) && before.contains(&at);
            let cyclic: Vec<_> =
                steps.iter().copied().filter(|&(from, edge)| is_inside(from) && is_inside(edge.to)).collect();
            steps.retain(|&(from, edge)| !is_inside(from) && !is_inside(edge.to));

            let events: BTreeSet<Event> = cyclic.iter().flat_map(|(_, edge)| edge.events.iter().copied()).collect();
            let is_fair = |&(from, edge): &(usize, &Edge<usize>)| {
                owed(&self.edges[from]).chain(edge.loss).all(|event| events.contains(&event))
            };
            let fair: Vec<_> = cyclic.iter().copied().filter(is_fair).collect();
            if !fair.is_empty() && (fair.len() == cyclic.len() || self.has_fair_cycle(fair)) {
                return true;
            }
        }
        false
    }
}

/// All that the arrows lead to from the starts, and those.
fn closure(starts: impl IntoIterator<Item = usize>, arrows: impl Iterator<Item = (usize, usize)>) -> BTreeSet<usize> {
    let mut arrows: Vec<(usize, usize)> = arrows.collect();
    arrows.sort_unstable();
    let mut unvisited: Vec<usize> = starts.into_iter().collect();
    let mut reached: BTreeSet<usize> = unvisited.iter().copied().collect();
    while let Some(at) = unvisited.pop() {
        let own = arrows[arrows.partition_point(|arrow| arrow.0 < at)..].iter().take_while(|arrow| arrow.0 == at);
        unvisited.extend(own.map(|arrow| arrow.1).filter(|&to| reached.insert(to)));
    }
    reached
}
