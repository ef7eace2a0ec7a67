//! Progress and delivery: what can still happen after each configuration.

use std::collections::{BTreeSet, HashMap};

use crate::model::{Model, World};

/// Something that must stay possible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Duty {
    /// This process takes a step.
    Step(usize),
    /// This message is received from the queue with this key, where it is the oldest unless the queue is unordered.
    Take((usize, usize), (usize, usize)),
}

/// Whether each property holds, where the enumeration tells.
#[derive(Clone, Copy, Debug)]
pub struct Possibilities {
    /// Each process that is not final can always still take a step.
    pub progress: Option<bool>,
    /// The head of each queue can always still be received.
    pub delivery: Option<bool>,
}

/// What must be possible in some continuation of this configuration.
pub fn duties(model: &Model, world: &World) -> Vec<Duty> {
    let unfinished = (0..model.machines.len()).filter(|&process| !model.is_final(world, process));
    unfinished
        .map(Duty::Step)
        .chain(
            world
                .queues
                .keys()
                .flat_map(|&key| due(model, world, key).iter().map(move |&message| Duty::Take(key, message))),
        )
        .collect()
}

fn due<'a>(model: &Model, world: &'a World, key: (usize, usize)) -> &'a [(usize, usize)] {
    let queue = world.queue(key);
    if model.medium(key).unordered { queue } else { &queue[..queue.len().min(1)] }
}

/// Judges by up to about `limit` configurations.
pub fn possibilities(model: &Model, limit: usize) -> Possibilities {
    let graph = Graph::new(model, model.start(), limit, true);
    let owed: Vec<Vec<Duty>> = graph.worlds.iter().map(|world| duties(model, world)).collect();
    let all: BTreeSet<Duty> = owed.iter().flatten().copied().collect();
    let is_failed = |duty: &Duty| {
        graph.may_meet(*duty, true).iter().zip(&owed).any(|(may_meet, owed)| !may_meet && owed.contains(duty))
    };
    let (steps, takes): (Vec<Duty>, Vec<Duty>) =
        all.into_iter().filter(is_failed).partition(|duty| matches!(duty, Duty::Step(_)));
    let verdict = |failed: &[Duty]| if failed.is_empty() { graph.is_complete().then_some(true) } else { Some(false) };
    Possibilities { progress: verdict(&steps), delivery: verdict(&takes) }
}

/// Whether one of the first `limit` or so configurations after this one can meet the duty.
pub fn is_seen_met(model: &Model, world: &World, duty: Duty, limit: usize) -> bool {
    Graph::new(model, world.clone(), limit, false).may_meet(duty, false)[0]
}

struct Graph {
    worlds: Vec<World>,
    /// A crash is in no continuation, so it makes no predecessor.
    predecessors: Vec<Vec<usize>>,
    /// What one step can meet, for the worlds that were expanded. They are the first ones.
    met: Vec<Vec<Duty>>,
}

impl Graph {
    fn new(model: &Model, start: World, limit: usize, with_crashes: bool) -> Self {
        let mut numbers = HashMap::from([(start.clone(), 0)]);
        let mut graph = Self { worlds: vec![start], predecessors: vec![Vec::new()], met: Vec::new() };
        while !graph.is_complete() && graph.worlds.len() <= limit {
            let (from, mut met) = (graph.met.len(), Vec::new());
            let world = graph.worlds[from].clone();
            let mut number = |graph: &mut Self, next: World| {
                *numbers.entry(next.clone()).or_insert_with(|| {
                    graph.worlds.push(next);
                    graph.predecessors.push(Vec::new());
                    graph.worlds.len() - 1
                })
            };
            for (process, act, next) in model.steps(&world) {
                met.push(Duty::Step(process));
                if let Some(key) = model.queue_of(process, act) {
                    let taken = due(model, &world, key).iter().filter(|&&message| act.takes(message));
                    met.extend(taken.map(|&message| Duty::Take(key, message)));
                }
                let to = number(&mut graph, next);
                graph.predecessors[to].push(from);
            }
            for (_, next) in model.crashes(&world).into_iter().filter(|_| with_crashes) {
                number(&mut graph, next);
            }
            graph.met.push(met);
        }
        graph
    }

    fn is_complete(&self) -> bool {
        self.met.len() == self.worlds.len()
    }

    /// For each world, whether a path leads to a step that meets the duty. `unexpanded` is assumed of the frontier.
    fn may_meet(&self, duty: Duty, unexpanded: bool) -> Vec<bool> {
        let mut may_meet: Vec<bool> =
            (0..self.worlds.len()).map(|at| self.met.get(at).map_or(unexpanded, |met| met.contains(&duty))).collect();
        let mut unvisited: Vec<usize> = (0..may_meet.len()).filter(|&at| may_meet[at]).collect();
        while let Some(at) = unvisited.pop() {
            for &before in &self.predecessors[at] {
                if !std::mem::replace(&mut may_meet[before], true) {
                    unvisited.push(before);
                }
            }
        }
        may_meet
    }
}
