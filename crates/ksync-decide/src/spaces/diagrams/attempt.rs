//! Judging the goals with one precision.

use super::case::Case;
use super::descent::Descent;
use super::fair_cycles::FairCycles;
use super::forest::{Level, Node, Pausable, Pause};
use super::game::{Game, Reachable, Score};
use super::home;
use super::lasso::Lasso;
use super::narrowing::Narrowing;
use super::saturation::Exploration;
use super::space::Space;
use super::starts::Play;
use super::variables::{Precision, Purpose, Variables};
use crate::model::compiled::{Move, QueueId};
use crate::model::goal::{GoalId, Goals};
use crate::model::scope::Mailboxes;
use crate::soundness::GoalKinds;
use crate::soundness::reduction::Reductions;
use crate::spaces::summaries::Conclusion;
use crate::support::tuning::{FEWEST_CASES_FOR_ONE_GAME, Work};

/// How far the work on a case has got.
enum Stage {
    New,
    Playing(Game),
    Cycling {
        cycles: FairCycles,
        /// The configurations that are not in the target of the claim, and those of them that are stuck.
        missing: Node,
        stuck: Node,
    },
    Looping(Box<Lasso>),
    Descending(Box<Narrowing>),
}

/// One game for all cases about what stays possible. Its target is small, which may make it quicker than their own games
/// together, or much slower. So the two take turns.
#[derive(Default)]
struct Common {
    game: Option<Game>,
    work: Work,
    /// Once it has ended: some configurations from which the target of every case can be reached.
    won: Option<Node>,
}

/// What an attempt has come to.
pub(super) enum News {
    Concluded(Conclusion),
    /// These queues were taken to have [spare](super::spare) capacities, and may not. The attempt is of no use.
    Overflow(Vec<QueueId>),
    /// Every case has been judged.
    Ended,
}

pub(super) struct Attempt<'a> {
    pub(super) space: Space<'a>,
    exploration: Exploration,
    /// Once the exploration has ended, with no overflow.
    reachable: Option<Reachable>,
    /// The last is being judged.
    cases: Vec<Case<'a>>,
    stage: Stage,
    common: Common,
    /// That of the cases about what stays possible, each by itself.
    work_on_games: Work,
    /// The goals with a case that it could neither rule out nor show to be real.
    pub(super) doubtful: Vec<GoalId>,
}

impl<'a> Attempt<'a> {
    pub(super) fn new(variables: Variables<'a>, goals: &Goals<'a>, reductions: Reductions) -> Self {
        let (group, mut cases) = (variables.scope.group, Vec::new());
        for (id, goal) in goals.iter() {
            let victims: Vec<_> = goal.suspects(group).map(Some).collect();
            let victims = if victims.is_empty() { vec![None] } else { victims };
            cases.extend(victims.into_iter().map(|victim| Case { id, goal, victim }));
        }
        // A fault is cheap to find, and often settles the goals about victims too.
        cases.sort_by_key(|case| !case.goal.is(GoalKinds::REACHABILITY));
        cases.reverse();

        let space = Space::new(variables, goals, reductions);
        Self {
            exploration: Exploration::new(&space),
            reachable: None,
            space,
            cases,
            stage: Stage::New,
            common: Common::default(),
            work_on_games: 0,
            doubtful: Vec::new(),
        }
    }

    pub(super) fn precision(&self) -> Precision {
        self.space.variables.precision
    }

    pub(super) fn retain(&mut self, is_open: impl Fn(GoalId) -> bool) {
        if self.cases.last().is_some_and(|case| !is_open(case.id)) {
            self.stage = Stage::New;
        }
        self.cases.retain(|case| is_open(case.id));
        self.doubtful.retain(|&id| is_open(id));
    }

    /// A set that has the start, and that no step leaves.
    pub(super) fn invariant(&self) -> Option<Node> {
        self.reachable.map(|reachable| reachable.all)
    }

    pub(super) fn advance(&mut self) -> Pausable<News> {
        match self.reachable {
            Some(reachable) => self.judge_cases(reachable),
            None => self.explore(),
        }
    }

    fn explore(&mut self) -> Pausable<News> {
        let all = self.exploration.finish(&mut self.space);
        let queues = match all {
            Ok(all) => self.space.overflowing(all),
            Err(Pause) => self.space.unlikely_to_be_spare(),
        };
        if !queues.is_empty() {
            return Ok(News::Overflow(queues));
        }
        let all = all?;
        let real =
            if self.precision().purpose == Purpose::Verdicts { self.space.with_fitting_lengths(all)? } else { all };
        self.reachable = Some(Reachable { all, real });
        self.advance()
    }

    fn judge_cases(&mut self, reachable: Reachable) -> Pausable<News> {
        while let Some(&case) = self.cases.last() {
            let judgement = if case.goal.is(GoalKinds::VICTIMS | GoalKinds::CAN_REACH) {
                self.judge_by_games(case, reachable)?
            } else {
                self.judge(case, reachable)?
            };
            self.cases.pop();
            self.stage = Stage::New;
            match judgement {
                Judgement::Real(moves) => return Ok(News::Concluded(Conclusion::Reached(case.id, moves))),
                Judgement::Doubtful => {
                    self.doubtful.push(case.id);
                    // A later case of the goal might be real, but a certificate has no use for that.
                    let goes_on = self.precision().purpose == Purpose::Verdicts;
                    self.cases.retain(|other| other.id != case.id || goes_on);
                }
                Judgement::RuledOut => {}
            }
            if !self.doubtful.contains(&case.id) && self.cases.last().is_none_or(|next| next.id != case.id) {
                return Ok(News::Concluded(Conclusion::Unreachable(case.id)));
            }
        }
        Ok(News::Ended)
    }

    /// Its target is [home], and to be in all targets at once with empty queues.
    fn play_common_game(&mut self, reachable: Reachable) -> Pausable<Node> {
        let (space, cases) = (&mut self.space, &self.cases);
        let game = match &mut self.common.game {
            Some(game) => game,
            None if cases.len() < FEWEST_CASES_FOR_ONE_GAME => return Ok(Node::EMPTY),
            None => {
                let quiet = space.without_messages(reachable.real)?;
                let mut target = cases.iter().try_fold(quiet, |set, case| case.target(space, set))?;
                // A walk is no part of a certificate.
                if space.variables.precision.purpose == Purpose::Verdicts {
                    let home = home::find(space, cases.clone(), |case, queues| case.is_at_target(queues))?;
                    let home = space.forest.intersection(home, reachable.real)?;
                    target = space.forest.union(target, home)?;
                }
                self.common.game.insert(Game::new(space, target, reachable)?)
            }
        };
        Ok(game.finish(space)?.won)
    }

    fn judge_by_games(&mut self, case: Case<'_>, reachable: Reachable) -> Pausable<Judgement> {
        if self.common.won.is_none() && self.common.work < self.work_on_games {
            let (before, won) = (self.space.work(), self.play_common_game(reachable));
            self.common.work += self.space.work() - before;
            self.common.won = Some(won?);
        }
        if self.common.won == Some(reachable.all) {
            return Ok(Judgement::RuledOut);
        }
        let (before, judgement) = (self.space.work(), self.judge(case, reachable));
        self.work_on_games += self.space.work() - before;
        judgement
    }

    fn judge(&mut self, case: Case<'_>, reachable: Reachable) -> Pausable<Judgement> {
        let (space, Reachable { all, real }) = (&mut self.space, reachable);
        loop {
            let bad = match &mut self.stage {
                Stage::New if case.goal.is(GoalKinds::REACHABILITY) => space.reaching(real, case.goal)?,
                Stage::New if case.goal.is(GoalKinds::EVENTUALLY) => {
                    let target = case.target(space, real)?;
                    let missing = space.forest.difference(real, target)?;
                    let stuck = space.stuck(missing)?;
                    let moving = space.forest.difference(missing, stuck)?;
                    self.stage = Stage::Cycling { cycles: FairCycles::new(space, moving), missing, stuck };
                    continue;
                }
                &mut Stage::Cycling { ref mut cycles, missing, stuck } => {
                    let cycling = cycles.finish(space)?;
                    let ends = space.forest.union(cycling, stuck)?;
                    let avoiding = space.attractor(Play::Anything, Level::ROOT, ends, missing)?;
                    let triggers = case.triggers(space, avoiding)?;
                    if triggers == Node::EMPTY {
                        return Ok(Judgement::RuledOut);
                    }
                    let stem = vec![Descent::within(space, triggers, real), Descent::within(space, ends, avoiding)];
                    self.stage = Stage::Looping(Box::new(Lasso::new(space, cycles.clone(), stuck, stem)));
                    continue;
                }
                Stage::Looping(lasso) => return Ok(lasso.finish(space)?.map_or(Judgement::Doubtful, Judgement::Real)),
                Stage::New => {
                    let target = case.target(space, real)?;
                    let target = space.forest.union(target, self.common.won.unwrap_or(Node::EMPTY))?;
                    self.stage = Stage::Playing(Game::new(space, target, reachable)?);
                    continue;
                }
                Stage::Playing(game) => {
                    let Score { won, hopeless } = game.finish(space)?;
                    // With a split mailbox, some of those that may be waiting are not.
                    let may_be_real = case.victim.is_none() || space.variables.precision.mailboxes == Mailboxes::Exact;
                    if won != all && (hopeless == Node::EMPTY || !may_be_real) {
                        return Ok(Judgement::Doubtful);
                    }
                    hopeless
                }
                Stage::Descending(narrowing) => {
                    let Some(moves) = narrowing.next_way(space)? else { return Ok(Judgement::Doubtful) };
                    let Some(moves) = case.witness(space, moves) else { continue };
                    return Ok(Judgement::Real(moves));
                }
            };
            if bad == Node::EMPTY {
                return Ok(Judgement::RuledOut);
            }
            self.stage = Stage::Descending(Box::new(Narrowing::new(bad, real)));
        }
    }
}

enum Judgement {
    RuledOut,
    Real(Vec<Move>),
    Doubtful,
}
