//! Running a group for as long as no process has a choice.

use std::collections::VecDeque;

use crate::model::compiled::{Group, LocalState, Message, Move, Process};
use crate::model::goal::Snapshot;
use crate::support::tuning::{MOST_SINGLE_RUN_MOVES, SINGLE_RUN_FACTOR};

pub(crate) struct SingleRun {
    pub(crate) moves: Vec<Move>,
    /// The processes that were stopped, though they could go on.
    pub(crate) stopped: Vec<Process>,
    control: Vec<LocalState>,
    /// By pair.
    queues: Vec<VecDeque<Message>>,
}

impl SingleRun {
    /// `None` if there is a choice, or if the run is too long.
    pub(crate) fn of(group: &Group) -> Option<Self> {
        let control = group.processes().map(|process| group.initial(process)).collect();
        let mut run = Self {
            moves: Vec::new(),
            stopped: Vec::new(),
            control,
            queues: vec![VecDeque::new(); group.pairs().len()],
        };
        let largest = group.processes().map(|process| group.local_states_of(process).count()).max()?;
        let mut moves_left = vec![SINGLE_RUN_FACTOR * (largest + group.process_count()); group.process_count()];
        let mut to_try: Vec<_> = group.processes().collect();
        while let Some(process) = to_try.pop() {
            let local = run.control[process.index()];
            let receives = group.listened(local).flat_map(|pair| run.queues[pair.index()].front());
            let receives = receives.flat_map(|&head| group.receives_of(local, head)).map(Move::Receive);
            let mut possible = group.own_moves(local).map(Move::from).chain(receives);
            let (next, other) = (possible.next(), possible.next());
            drop(possible);

            let sources = group.own_moves(local).count() + group.listened(local).count();
            if other.is_some() || sources > 1 || run.moves.len() > MOST_SINGLE_RUN_MOVES + group.size() {
                return None;
            }
            match next {
                None => continue,
                Some(_) if moves_left[process.index()] == 0 => {
                    run.stopped.push(process);
                    continue;
                }
                Some(Move::Send(edge)) => {
                    run.queues[edge.pair.index()].push_back(edge.message);
                    to_try.push(group.pair(edge.pair).receiver);
                }
                Some(Move::Receive(edge)) => drop(run.queues[edge.pair.index()].pop_front()),
                Some(_) => {}
            }
            run.control[process.index()] = next?.target()?;
            run.moves.extend(next);
            moves_left[process.index()] -= 1;
            to_try.push(process);
        }
        run.stopped.sort_unstable();
        run.stopped.dedup();
        Some(run)
    }

    /// With a queue for each pair, unless the run was stopped.
    pub(crate) fn end(&self, group: &Group) -> Option<Snapshot<'_>> {
        let is_blocked = |&local: &LocalState| group.listened(local).any(|pair| !self.queues[pair.index()].is_empty());
        self.stopped.is_empty().then(|| Snapshot {
            control: &self.control,
            is_stuck: true,
            has_unspecified: self.control.iter().any(is_blocked),
            has_messages: self.queues.iter().any(|queue| !queue.is_empty()),
            has_dead_message: false,
        })
    }
}
