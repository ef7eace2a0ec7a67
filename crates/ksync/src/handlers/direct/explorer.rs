//! What the search and the random walks share: making the calls that a configuration needs, and testing the claims on it.

use ksync_decide::embedding::Meter;

use super::configuration::{Action, Configuration};
use super::rules::{Aim, Listing, Move, Rules};
use crate::handlers::code::{ClaimId, Code, Quantifier, SafetyClaim, Subject};
use crate::handlers::error::ExploreError;
use crate::handlers::table::{RowId, Table};
use crate::{ProcessId, Reason};

/// Work is counted in successors. This is what a call of a handler counts as, with so many bytes of new values as one more.
const WORK_PER_CALL: usize = 10;
const BYTES_PER_WORK: usize = 64;
const WORK_PER_KEY: usize = 2;

/// The limits are looked at after this much work.
const WORK_PER_POLL: usize = 256;

pub(in crate::handlers) enum Stop {
    Error(ExploreError),
    Limit(Reason),
}

impl From<Reason> for Stop {
    fn from(reason: Reason) -> Self {
        Self::Limit(reason)
    }
}

impl From<ExploreError> for Stop {
    fn from(error: ExploreError) -> Self {
        Self::Error(error)
    }
}

pub(in crate::handlers) struct Explorer<'a> {
    pub(in crate::handlers) table: &'a mut Table,
    pub(in crate::handlers) code: &'a mut dyn Code,
    pub(in crate::handlers) claims: &'a [SafetyClaim],
    pub(in crate::handlers) meter: Meter,
    /// By claim: the way to a configuration that breaks it.
    pub(in crate::handlers) counterexamples: Vec<Option<Vec<Action>>>,
    /// The way to a panic, with the call.
    pub(in crate::handlers) way_to_panic: Option<Vec<Action>>,
    /// The claims that need no further look.
    pub(in crate::handlers) is_settled: Vec<bool>,
    pub(in crate::handlers) work: usize,
    pub(in crate::handlers) work_at_last_call: usize,
    pub(super) rules: Rules,
    pub(super) listing: Listing,
    /// What the search and the walks hold.
    pub(super) search_bytes: usize,
    pub(super) walk_bytes: usize,
    monitors: usize,
    /// The states that the claims were last tested on.
    tested: Vec<RowId>,
    just_broken: Vec<ClaimId>,
    next_poll: usize,
}

impl<'a> Explorer<'a> {
    pub(in crate::handlers) fn new(
        table: &'a mut Table,
        code: &'a mut dyn Code,
        claims: &'a [SafetyClaim],
        meter: Meter,
    ) -> Self {
        let monitor = |claim: &SafetyClaim| if let Subject::Monitor(at) = claim.subject { at + 1 } else { 0 };
        let monitors = claims.iter().map(monitor).max().unwrap_or(0);
        Self {
            rules: Rules::new(table, Aim::States, monitors > 0),
            table,
            code,
            claims,
            meter,
            counterexamples: vec![None; claims.len()],
            way_to_panic: None,
            is_settled: vec![false; claims.len()],
            work: 0,
            work_at_last_call: 0,
            listing: Listing::default(),
            search_bytes: 0,
            walk_bytes: 0,
            monitors,
            tested: Vec::new(),
            just_broken: Vec::new(),
            next_poll: 0,
        }
    }

    pub(in crate::handlers) fn aim_at(&mut self, aim: Aim) {
        self.rules = Rules::new(self.table, aim, self.monitors > 0);
    }

    /// Whether an "always" is broken, or a handler panics.
    pub(in crate::handlers) fn is_refuted(&self) -> bool {
        let mut claims = self.claims.iter().zip(&self.counterexamples);
        self.way_to_panic.is_some()
            || claims.any(|(claim, way)| claim.quantifier == Quantifier::Always && way.is_some())
    }

    pub(super) fn initial(&self) -> Configuration {
        Configuration::initial(self.monitors)
    }

    /// Tests the claims on a configuration, and lists its moves. If it returns true, [`Explorer::record`] must follow.
    pub(super) fn visit(&mut self, configuration: &Configuration) -> Result<bool, Stop> {
        self.list(configuration, Rules::list)?;
        Ok(self.finds_something(configuration))
    }

    /// The same for all that can happen next, even what the rules would put off.
    pub(super) fn visit_whole(&mut self, configuration: &Configuration) -> Result<bool, Stop> {
        self.list(configuration, Rules::list_all)?;
        Ok(self.finds_something(configuration))
    }

    fn finds_something(&mut self, configuration: &Configuration) -> bool {
        self.test_claims(configuration);
        !self.just_broken.is_empty() || self.move_into_panic().is_some()
    }

    /// Notes the way to the configuration that was just visited, for what was found there.
    pub(super) fn record(&mut self, configuration: &Configuration, mut way: Vec<Action>) {
        for claim in self.just_broken.drain(..) {
            self.counterexamples[claim.index()] = Some(way.clone());
            self.is_settled[claim.index()] = true;
        }
        if let Some(step) = self.move_into_panic() {
            self.rules.apply(self.table, &mut configuration.clone(), step, |action| way.push(action));
            self.way_to_panic = Some(way);
        }
    }

    fn move_into_panic(&self) -> Option<Move> {
        let &(outcome, _) = self.table.panic.as_ref()?;
        self.listing.moves.iter().copied().find(|step| step.outcome() == Some(outcome))
    }

    pub(super) fn list(
        &mut self,
        configuration: &Configuration,
        list: impl Fn(Rules, &Table, &Configuration, &mut Listing),
    ) -> Result<(), Stop> {
        self.spend(1 + size_of_val(&configuration.queued[..]) / BYTES_PER_WORK)?;
        list(self.rules, self.table, configuration, &mut self.listing);
        while !self.listing.missing.is_empty() {
            let (missing, before) = (std::mem::take(&mut self.listing.missing), self.code.bytes());
            for &call in &missing {
                self.code.make(self.table, call)?;
                // Nothing tells how long a handler takes.
                self.meter.poll()?;
            }
            self.work += missing.len() * WORK_PER_CALL + (self.code.bytes() - before) / BYTES_PER_WORK;
            self.work_at_last_call = self.work;
            self.listing.missing = missing;
            self.listing.missing.clear();
            list(self.rules, self.table, configuration, &mut self.listing);
        }
        Ok(())
    }

    /// Makes a move that has a successor.
    #[inline]
    pub(super) fn apply(&mut self, configuration: &mut Configuration, step: Move, note: impl FnMut(Action)) {
        self.work += 1;
        self.rules.apply(self.table, configuration, step, note);
        if let Some(outcome) = step.outcome().filter(|_| self.monitors > 0) {
            self.code.observe(self.table, outcome, &mut configuration.monitors);
        }
    }

    pub(super) fn write_key(&mut self, configuration: &Configuration, key: &mut Vec<u32>) {
        let Configuration { rows, crashes, unsent, queued, .. } = configuration;
        if rows.len() < self.table.processes.len() {
            return configuration.encode(key);
        }
        self.work += WORK_PER_KEY;
        key.clear();
        key.extend([rows.len(), *crashes, unsent.len()].map(|count| count as u32));
        self.code.append_key(self.table, rows, [unsent, queued], key);
    }

    fn test_claims(&mut self, configuration: &Configuration) {
        let (rows, tested) = (&configuration.rows, &self.tested);
        let have_started = rows.len() == self.table.processes.len();
        let has_changed = |process: &ProcessId| tested.get(process.index()) != Some(&rows[process.index()]);
        for (at, claim) in self.claims.iter().enumerate().filter(|&(at, _)| !self.is_settled[at]) {
            let id = ClaimId::new(at);
            let holds = match &claim.subject {
                Subject::Monitor(monitor) => self.code.holds_of_monitor(id, configuration.monitors[*monitor]),
                Subject::Groups(_) if !have_started => true,
                Subject::Groups(groups) => {
                    let mut changed = groups.iter().filter(|group| group.is_empty() || group.iter().any(has_changed));
                    changed.all(|group| self.code.holds_of(id, group, rows))
                }
            };
            self.just_broken.extend((!holds).then_some(id));
        }
        if have_started {
            self.tested.clone_from(rows);
        }
    }

    /// Counts work, and now and then looks at the limits.
    pub(super) fn spend(&mut self, work: usize) -> Result<(), Reason> {
        self.work += work;
        if self.work < self.next_poll {
            return Ok(());
        }
        self.next_poll = self.work + WORK_PER_POLL;
        self.meter.poll()?;
        self.note_memory()
    }

    pub(in crate::handlers) fn note_memory(&mut self) -> Result<(), Reason> {
        self.meter.hold(self.table.bytes() + self.code.bytes() + self.search_bytes + self.walk_bytes)
    }

    /// For when the search is dropped.
    pub(in crate::handlers) fn forget_search(&mut self) {
        self.search_bytes = 0;
    }
}
