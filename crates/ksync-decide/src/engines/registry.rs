//! Every engine, with what it declares that it is sound for.

use super::facts::Facts;
use super::portfolio::Member;
use super::real_queues::Role;
use super::shares::{Share, Standing};
use super::task::Task;
use super::{
    MaybeEngine, atomic_steps, coverability, diagrams, exchanges, liveness, random_walks, real_queues, relaxation,
    single_chart, summaries, symmetric_liveness, variants,
};
use crate::model::static_reductions::variants::Variant;
use crate::soundness::reduction::Reduction;
use crate::soundness::{Features as F, GoalKinds as G, Needs, Support};
use crate::spaces::atomic_steps::Extent;
use crate::spaces::summaries::{Queueing, Strategy};
use crate::support::budget::Budget;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

pub(crate) struct Declaration {
    pub(crate) name: &'static str,
    /// It may be given a goal that any one of these covers.
    pub(crate) supports: &'static [Support],
    /// It runs only if these are switched on, and support the goal too.
    switches: &'static [Reduction],
    build: for<'a> fn(&'a Task<'a>) -> MaybeEngine<'a>,
}

const fn declare(
    name: &'static str,
    supports: &'static [Support],
    switches: &'static [Reduction],
    build: for<'a> fn(&'a Task<'a>) -> MaybeEngine<'a>,
) -> Declaration {
    Declaration { name, supports, switches, build }
}

/// The goals that the search by exchanges can rule out, once there is a k.
pub(super) const PROVED_BY_EXCHANGES: Support = Support(F::PAPER, G::SYNC.union(G::FAULTS).union(G::CONTROL));

/// What the searches that keep the messages of each pair apart can look for.
pub(super) const BY_PAIRS: Support = Support(F::SEPARABLE, G::BLOCKING.union(G::CONTROL));

const LEAST_K: Support = Support(F::PAPER, G::SYNC);
const FAULTS: Support = Support(F::SEPARABLE, G::FAULTS);
const BAD_STATES: Support = Support(F::SEPARABLE, G::BAD_CONTROL.union(G::QUEUE_LENGTH));
const LIVENESS: Support = Support(F::STEPS, G::LIVENESS);
const SYMMETRIC_LIVENESS: Support = Support(F::STEPS.difference(F::DEFERRAL), G::LIVENESS);
const IN_ORDER: [Support; 2] = [Support(F::STEPS, G::REACHABILITY), Support(F::STEPS, G::VICTIMS)];

/// What is still possible with a queue for each pair may not be with mailboxes.
const VICTIMS_OF_PAIRS: Support = Support(F::LOSS.union(F::FREE_LAYOUT), G::VICTIMS);

/// Of engines with equal shares, the earlier goes first.
pub(crate) const ENGINES: &[Declaration] = {
    use Reduction::{
        AtomicSteps, Coverability, Diagrams, FewProcesses, Localisation, PairBound, Races, SingleChart, Symmetry,
        UnlabelledBound,
    };
    &[
        declare("atomic steps", &[FAULTS, BAD_STATES, VICTIMS_OF_PAIRS], &[AtomicSteps], |task| {
            atomic_steps::engine(task, Extent::Whole)
        }),
        declare("atomic steps, localised", &[BAD_STATES], &[AtomicSteps, Localisation], |task| {
            atomic_steps::engine(task, Extent::Localised)
        }),
        declare("atomic steps, with races", &[FAULTS], &[AtomicSteps, Races], |task| {
            atomic_steps::engine(task, Extent::WithRaces)
        }),
        declare("real queues, monitored", &[Support(F::PAPER, G::SYNC.union(G::FAULTS))], &[], |task| {
            real_queues::engine(task, Role::Monitored)
        }),
        declare("real queues, for victims", &[Support(F::SEPARABLE, G::BLOCKING)], &[], |task| {
            real_queues::engine(task, Role::Victims)
        }),
        declare("real queues, reduced", &[FAULTS], &[], |task| real_queues::engine(task, Role::Reduced)),
        declare("real queues, unreduced", &[BY_PAIRS], &[], |task| real_queues::engine(task, Role::Unreduced)),
        declare("single chart", &[LEAST_K, Support(F::LOSS, G::BLOCKING)], &[SingleChart], single_chart::engine),
        declare("variant with pairs", &[LEAST_K], &[PairBound], |task| variants::engine(task, Variant::Pairs)),
        declare("variant without labels", &[LEAST_K], &[UnlabelledBound], |task| {
            variants::engine(task, Variant::Unlabelled)
        }),
        declare("variant with few processes", &[LEAST_K], &[FewProcesses], |task| {
            variants::engine(task, Variant::FewProcesses)
        }),
        declare(EXCHANGES, &[PROVED_BY_EXCHANGES, Support(F::PAPER, G::VICTIMS)], &[], exchanges::engine),
        declare("exact", &IN_ORDER, &[], |task| atomic_steps::engine(task, Extent::Exact)),
        declare("random walks", &[LEAST_K, BY_PAIRS], &[], random_walks::by_pairs),
        declare("random walks, exact", &IN_ORDER, &[], random_walks::in_order),
        declare("summaries", &[IN_ORDER[0]], &[], |task| summaries::engine(task, Strategy::Whole)),
        declare(
            "summaries, localised",
            &[Support(F::SEPARABLE, G::FAULTS.union(G::BAD_CONTROL))],
            &[Localisation],
            |task| summaries::engine(task, Strategy::Localised),
        ),
        declare("summaries, for victims", &[IN_ORDER[1]], &[], |task| summaries::engine(task, Strategy::Victims)),
        declare("coverability", &[Support(F::STEPS, G::BAD_CONTROL)], &[Coverability], coverability::engine),
        declare("liveness, exact", &[LIVENESS], &[], |task| liveness::engine(task, Queueing::Exact)),
        declare("liveness, summaries", &[LIVENESS], &[], |task| liveness::engine(task, Queueing::Summarised)),
        declare("liveness, symmetric and exact", &[SYMMETRIC_LIVENESS], &[Symmetry], |task| {
            symmetric_liveness::engine(task, Queueing::Exact)
        }),
        declare("liveness, symmetric summaries", &[SYMMETRIC_LIVENESS], &[Symmetry], |task| {
            symmetric_liveness::engine(task, Queueing::Summarised)
        }),
        declare(
            "diagrams",
            &[Support(F::STEPS, G::BLOCKING.union(G::BAD_CONTROL).union(G::CAN_REACH))],
            &[Diagrams],
            diagrams::engine,
        ),
        declare("diagrams, for fair cycles", &[Support(F::STEPS, G::EVENTUALLY)], &[Diagrams], diagrams::engine),
    ]
};

const EXCHANGES: &str = "exchanges";

/// The members of a task's portfolio.
pub(crate) fn members<'a>(task: &'a Task<'a>) -> Vec<Box<dyn Member + 'a>> {
    let own = ENGINES.iter().filter_map(|declaration| Some(Box::new(declaration.assign(task)?) as Box<dyn Member>));
    own.chain(relaxation::members(task)).collect()
}

impl Declaration {
    /// `None` if it supports nothing that the task may ask.
    pub(crate) fn assign<'a>(&'a self, task: &'a Task<'a>) -> Option<Assigned<'a>> {
        let is_supported = |&kind: &G| {
            let needs = Needs(task.group.layout.features(), kind);
            self.supports.iter().any(|support| support.covers(needs))
                && self.switches.iter().all(|&switch| task.switches.given(needs).has(switch))
        };
        let kinds: G = (task.kinds() | G::SYNC).iter().filter(is_supported).collect();
        let engine = (!kinds.is_empty()).then(|| (self.build)(task))??;
        Some(Assigned { declaration: self, task, kinds, engine: Some(engine), has_started: false })
    }
}

/// An engine on one task. All that it is asked passes through here.
pub(crate) struct Assigned<'a> {
    declaration: &'a Declaration,
    task: &'a Task<'a>,
    kinds: G,
    /// `None` once it has finished.
    engine: MaybeEngine<'a>,
    has_started: bool,
}

impl Member for Assigned<'_> {
    fn share(&self, facts: &Facts) -> Option<Share> {
        let engine = self.engine.as_ref()?;
        let goals = self.task.open_goals(facts).of(self.kinds);
        let may_run = self.declaration.name == EXCHANGES || self.task.has_fast_path(facts);
        (may_run && (!goals.is_empty() || self.kinds.contains(G::SYNC))).then(|| engine.share(&goals, facts))?
    }

    fn standing(&self) -> Standing {
        self.engine.as_ref().map_or(Standing::Ordinary, |engine| engine.standing())
    }

    fn take_turn(&mut self, slice: Work, facts: &mut Facts, budget: &mut Budget<'_>) -> Result<Work, Reason> {
        let Some(engine) = &mut self.engine else { return Ok(0) };
        self.has_started = true;
        let done = engine.take_turn(self.task.open_goals(facts).of(self.kinds), slice, facts, budget)?;
        self.engine.take_if(|_| done.is_finished);
        Ok(done.work)
    }

    fn bytes(&self) -> usize {
        self.engine.as_ref().map_or(0, |engine| engine.bytes())
    }

    fn release(&mut self) {
        if std::mem::take(&mut self.has_started) && self.engine.is_some() {
            self.engine = (self.declaration.build)(self.task);
        }
    }
}
