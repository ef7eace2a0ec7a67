//! Sharing the work between engines, since there is no telling which will end first. This is an algorithm portfolio,
//! after Huberman, Lukose and Hogg, *An economics approach to hard computational problems* (1997).
//!
//! The task that has had the least work goes next, and within it the engine that has used the least of its [share](super::shares). Work
//! is counted in steps and not in time, so every run is the same. Once a task has taken a while, its engines take their
//! turns in [rounds](super::round), which can use several threads.

use super::round::{self, Outcome, Turn};
use super::shares::{Account, Bid, Bids, Share, Standing};
use crate::engines::facts::Facts;
use crate::support::budget::Budget;
use crate::support::tuning::{WORK_BEFORE_ROUNDS, Work};
use crate::support::unknown::Reason;

/// An engine as the portfolio sees it.
pub(crate) trait Member: Send {
    /// What it asks for, as the facts stand. `None` if there is nothing that it could settle now.
    fn share(&self, facts: &Facts) -> Option<Share>;

    fn standing(&self) -> Standing;

    /// Does about `slice` work, adds what it learns to the facts, and returns the work done. It starts, and starts
    /// again, by itself.
    fn take_turn(&mut self, slice: Work, facts: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason>;

    fn bytes(&self) -> usize;

    /// Frees its memory. A later turn would start afresh.
    fn release(&mut self);
}

struct Entry<'a> {
    engine: Box<dyn Member + 'a>,
    account: Account,
}

/// The engines of one task.
struct Team<'a> {
    members: Vec<Entry<'a>>,
    work: Work,
    bytes: usize,
    has_lost_member_to_memory: bool,
}

#[derive(Default)]
pub(crate) struct Portfolio<'a> {
    /// By task.
    teams: Vec<Team<'a>>,
}

impl<'a> Portfolio<'a> {
    /// Of engines with equal shares, the earlier goes first.
    pub(crate) fn add_task(&mut self, engines: Vec<Box<dyn Member + 'a>>) {
        let members = engines.into_iter().map(|engine| Entry { engine, account: Account::default() }).collect();
        self.teams.push(Team { members, work: 0, bytes: 0, has_lost_member_to_memory: false });
    }

    /// Runs until the facts of each task are answered, or say why it stopped. `review` is called whenever a question is
    /// settled, and may withdraw others.
    pub(crate) fn run(mut self, facts: &mut [Facts], budget: &mut Budget<'_>, review: impl Fn(&mut [Facts])) {
        while let Some(task) = self.next_task(facts) {
            let open_before = facts[task].open_count();
            let outcome = self.take_turn(task, &mut facts[task], budget);
            if facts[task].open_count() < open_before {
                review(facts);
            }

            if let Err(limit) = outcome {
                for facts in facts.iter_mut().filter(|facts| !facts.is_answered()) {
                    facts.stop.get_or_insert(limit);
                }
            }
        }
    }

    fn next_task(&mut self, facts: &[Facts]) -> Option<usize> {
        let is_running = |task: &usize| facts[*task].stop.is_none() && !facts[*task].is_answered();
        for (task, team) in self.teams.iter_mut().enumerate() {
            if team.bytes > 0 && !is_running(&task) {
                team.members.clear();
                team.bytes = 0;
            }
        }
        (0..self.teams.len()).filter(is_running).min_by_key(|&task| self.teams[task].work)
    }

    /// Fails only on a limit that stops all tasks.
    fn take_turn(&mut self, task: usize, facts: &mut Facts, budget: &mut Budget<'_>) -> Result<(), Reason> {
        let Some(bids) = self.teams[task].bids(facts) else {
            let is_for_memory = self.teams[task].has_lost_member_to_memory;
            facts.stop = Some(if is_for_memory { Reason::MemoryLimit } else { Reason::NoEngineLeft });
            return Ok(());
        };

        let held = self.bytes();
        let team = &mut self.teams[task];
        let was_unlikely = facts.reason_to_give_up().is_some();
        let longest = if was_unlikely { budget.longest_unlikely_turn() } else { Work::MAX };
        let is_round = team.work >= WORK_BEFORE_ROUNDS && !facts.is_listing && budget.can_be_forked(held);
        let slices = if is_round { bids.round() } else { vec![bids.single_turn()] };
        let outcomes = round::play(team.turns(&slices, longest), held, facts, budget);

        let done = team.charge(&bids, &outcomes);
        team.count_bytes();
        if was_unlikely && !budget.spend_on_unlikely(done) {
            facts.stop = facts.reason_to_give_up();
        }
        budget.k_at_least = budget.k_at_least.max(facts.k_at_least);
        budget.held_elsewhere = 0;
        // Only for the peak: the next turn will hit the limit by itself.
        let _ = budget.hold(self.bytes());

        match outcomes.into_iter().find_map(|(member, outcome)| Some((member, outcome.err()?))) {
            Some((member, Reason::MemoryLimit)) => self.make_room(task, member, budget),
            Some((_, limit)) => return Err(limit),
            None => {}
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.teams.iter().map(|team| team.bytes).sum()
    }

    /// Drops the largest engine, or the running one if it ran out while building a single state's successors.
    fn make_room(&mut self, task: usize, member: usize, budget: &mut Budget<'_>) {
        let is_crowded = budget.hold(self.bytes()).map_or(true, |room| room < self.bytes());

        let sizes = self.teams.iter().enumerate().flat_map(|(task, team)| {
            team.members.iter().enumerate().map(move |(at, member)| (member.engine.bytes(), task, at))
        });
        let largest = sizes.max().filter(|&(bytes, ..)| is_crowded && bytes > 0);
        let (_, task, member) = largest.unwrap_or((0, task, member));

        let team = &mut self.teams[task];
        team.members.remove(member);
        team.has_lost_member_to_memory = true;
        team.count_bytes();
    }
}

impl<'a> Team<'a> {
    /// Also frees the memory of those that have nothing to do.
    fn bids(&mut self, facts: &Facts) -> Option<Bids> {
        let mut bids = Vec::with_capacity(self.members.len());
        for (member, Entry { engine, account }) in self.members.iter_mut().enumerate() {
            match engine.share(facts) {
                Some(share) => bids.push(Bid { member, share, standing: engine.standing(), account: *account }),
                None => engine.release(),
            }
        }
        self.count_bytes();
        Bids::new(bids, self.work)
    }

    fn turns<'t>(&'t mut self, slices: &[(usize, Work)], longest: Work) -> Vec<Turn<'t, 'a>> {
        let turn = |(member, entry): (usize, &'t mut Entry<'a>)| {
            let &(_, slice) = slices.iter().find(|&&(other, _)| other == member)?;
            Some(Turn { member, engine: &mut *entry.engine, slice: slice.min(longest) })
        };
        self.members.iter_mut().enumerate().filter_map(turn).collect()
    }

    /// Enters the work of some turns in the accounts, and returns its sum.
    fn charge(&mut self, bids: &Bids, outcomes: &[Outcome]) -> Work {
        let done = || outcomes.iter().map(|&(member, outcome)| (member, outcome.unwrap_or(0)));
        done().for_each(|(member, work)| self.members[member].account.work += work);
        bids.earned_by(done()).for_each(|(member, earned)| self.members[member].account.earned += earned);
        let sum = done().map(|(_, work)| work).sum();
        self.work += sum;
        sum
    }

    fn count_bytes(&mut self) {
        self.bytes = self.members.iter().map(|member| member.engine.bytes()).sum();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    use super::*;
    use crate::engines::facts::{Excess, Status, SyncQuestion};
    use crate::model::compiled::PairId;
    use crate::model::goal::GoalId;
    use crate::support::budget::Limits;
    use crate::support::proof::Basis;
    use crate::support::tuning::UNLIKELY_WORK;

    const GOAL: GoalId = GoalId::new(0);
    const EQUAL: Share = Share { weight: 1, delay: 0, least_turn: 10, can_prove: true };

    /// It proves the goal once it has done the work that it `needs`, and holds a byte for each step.
    struct Fake<'a> {
        share: Option<Share>,
        needs: Work,
        work: &'a AtomicU64,
    }

    impl Member for Fake<'_> {
        fn share(&self, _: &Facts) -> Option<Share> {
            self.share
        }

        fn standing(&self) -> Standing {
            Standing::Ordinary
        }

        fn take_turn(&mut self, slice: Work, facts: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
            budget.admit(0)?;
            self.work.fetch_add(slice, Relaxed);
            budget.hold(self.bytes())?;
            if self.work.load(Relaxed) >= self.needs {
                facts.settle(GOAL, Status::Unreachable(Basis::Structure));
            }
            Ok(slice)
        }

        fn bytes(&self) -> usize {
            self.work.load(Relaxed) as usize
        }

        fn release(&mut self) {}
    }

    /// For each task, why it stopped and how much work each engine did.
    fn run(
        tasks: &[&[(Option<Share>, Work)]],
        limits: Limits,
        prepare: fn(&mut Facts),
    ) -> Vec<(Option<Reason>, Vec<Work>)> {
        let works: Vec<Vec<AtomicU64>> = tasks.iter().map(|task| task.iter().map(|_| 0.into()).collect()).collect();
        let mut portfolio = Portfolio::default();
        for (task, works) in tasks.iter().zip(&works) {
            let fakes = task.iter().zip(works).map(|(&(share, needs), work)| Fake { share, needs, work });
            portfolio.add_task(fakes.map(|fake| Box::new(fake) as Box<dyn Member>).collect());
        }

        let mut facts: Vec<Facts> = tasks.iter().map(|_| Facts::new(1, SyncQuestion::NotAsked)).collect();
        facts.iter_mut().for_each(prepare);
        portfolio.run(&mut facts, &mut Budget::new(&limits), |_| {});
        facts
            .iter()
            .zip(&works)
            .map(|(facts, works)| (facts.stop, works.iter().map(|work| work.load(Relaxed)).collect()))
            .collect()
    }

    #[test]
    fn work_is_shared_by_weight_until_one_engine_answers() {
        let engines = [(Some(EQUAL), 100_000), (Some(Share { weight: 10, ..EQUAL }), Work::MAX), (None, 1)];
        let (stop, works) = &run(&[&engines], Limits::default(), |_| {})[0];
        assert!(stop.is_none() && (7_000..13_000).contains(&works[1]) && works[2] == 0, "{works:?}");
    }

    #[test]
    fn an_endless_task_does_not_hide_the_answer_of_another() {
        let limits = Limits { states: Some(60), ..Limits::default() };
        let tasks = run(&[&[(Some(EQUAL), Work::MAX)], &[(Some(EQUAL), 500)]], limits, |_| {});
        assert_eq!([tasks[0].0, tasks[1].0], [Some(Reason::StateLimit), None]);
    }

    #[test]
    fn an_engine_that_cannot_prove_does_not_run_alone() {
        let engines = [(Some(Share { can_prove: false, ..EQUAL }), Work::MAX), (None, 1)];
        assert_eq!(run(&[&engines], Limits::default(), |_| {}), [(Some(Reason::NoEngineLeft), vec![0, 0])]);
    }

    #[test]
    fn the_largest_engine_makes_room_for_the_others() {
        let limits = || Limits { bytes: Some(1000), ..Limits::default() };
        let engines = |needs| [(Some(EQUAL), Work::MAX), (Some(Share { weight: 4, ..EQUAL }), needs)];
        assert_eq!(run(&[&engines(700)], limits(), |_| {})[0].0, None);
        assert_eq!(run(&[&engines(7000)], limits(), |_| {})[0].0, Some(Reason::MemoryLimit));
    }

    #[test]
    fn a_search_that_is_unlikely_to_end_is_given_up() {
        let (stop, works) = &run(&[&[(Some(EQUAL), Work::MAX)]], Limits::default(), |facts| {
            facts.note_no_k(Excess::Closed(Vec::new()));
            facts.growing_pairs.insert(PairId::new(0));
        })[0];
        assert_eq!((*stop, works[0]), (Some(Reason::NoKAndGrowingQueues), UNLIKELY_WORK));
    }
}
