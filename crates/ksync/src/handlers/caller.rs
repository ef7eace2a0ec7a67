//! Calling the handlers, and writing their answers into a table.

use std::collections::HashSet;
use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;

use smallvec::SmallVec;

use super::context::{self, ReactionOf, RunOf, Undoing};
use super::error::ExploreError;
use super::purity::{self, Repeater};
use super::table::{Answer, Call, Cause, EnvelopeId, Next, OutcomeId, PayloadId, RowId, Table, TimerId};
use super::values::Values;
use super::{Handlers, growth, panics};
use crate::msc::Name;
use crate::{BuildError, Channel, ChannelId, MAX_PROCESSES, ProcessId, System};

/// A test that each state must pass to be explored.
pub(super) type Boundary<S> = Arc<dyn Fn(&S) -> bool + Send + Sync>;

pub(super) struct Caller<'a, H: Handlers> {
    pub(super) handlers: &'a H,
    pub(super) values: Values<H>,
    boundaries: &'a [Boundary<H::State>],
    max_states: usize,
    repeater: Repeater,
}

/// The timers of a state. Their order means nothing.
#[derive(Debug)]
struct Timers<T>(Vec<T>);

impl<T: Eq + Hash> PartialEq for Timers<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || self.0.iter().collect::<HashSet<_>>() == other.0.iter().collect()
    }
}

impl<'a, H: Handlers> Caller<'a, H> {
    /// Starts every process.
    pub(super) fn start(
        handlers: &'a H,
        boundaries: &'a [Boundary<H::State>],
        max_states: usize,
    ) -> Result<(Self, Table), ExploreError> {
        let mut caller =
            Self { handlers, values: Values::new(), boundaries, max_states, repeater: Repeater::default() };
        let mut table = caller.empty_table().map_err(|error| ExploreError::Unfold(error.into()))?;
        for process in table.ids() {
            caller.make(&mut table, Call::Start(process))?;
            let mut starts = table[process].starts.into_iter().peekable();
            if starts.peek().is_none() {
                return Err(ExploreError::RefusedStart(table.name(process)));
            } else if starts.all(|start| table[start].next == Next::Beyond) {
                return Err(ExploreError::StartsBeyondBoundary(table.name(process)));
            }
        }
        Ok((caller, table))
    }

    fn empty_table(&mut self) -> Result<Table, BuildError> {
        let (network, mut names) = (self.handlers.network(), Vec::<Name>::new());
        for process in self.handlers.processes() {
            let name = format!("{process:?}").into();
            if self.values.processes.number(process) < names.len() {
                return Err(BuildError::DuplicateProcess(name));
            }
            names.push(name);
        }
        if names.len() > MAX_PROCESSES {
            return Err(BuildError::TooManyProcesses(names.len()));
        }
        // With this, the automata can always be built.
        System::builder().network(network.clone()).build()?;
        let readers = |channel: &Channel| {
            let ids = (0..names.len()).map(ProcessId::new);
            ids.filter(|&id| self.handlers.reads(self.values.process(id), &channel.name)).collect()
        };
        let readers = network.channels.iter().map(readers).collect();
        Ok(Table::new(network, names, readers))
    }

    /// Makes a call, unless it has been made.
    pub(super) fn make_once(&mut self, table: &mut Table, call: Call) -> Result<(), ExploreError> {
        if table.answer(call).is_none() { self.make(table, call) } else { Ok(()) }
    }

    fn make(&mut self, table: &mut Table, call: Call) -> Result<(), ExploreError> {
        let (first, mut defers) = (table.next_outcomes(), false);
        for cause in self.causes(table, call)? {
            let first_of_cause = table.next_outcomes();
            defers |= self.run(table, call, cause)?;
            if matches!(cause, Cause::Timer(_)) {
                table.mark_if_idle(table.added_since(first_of_cause));
            }
        }
        table.add_answer(call, if defers { Answer::Defers } else { Answer::Does(table.added_since(first)) });
        Ok(())
    }

    fn causes(&mut self, table: &Table, call: Call) -> Result<SmallVec<[Cause; 4]>, ExploreError> {
        let only = match call {
            Call::Start(_) => Cause::Start,
            Call::Message(_, envelope) => Cause::Message(envelope),
            Call::Restart(_) => Cause::Restart,
            Call::Timers(row) => {
                let timers =
                    self.ask(table, row, "timers", |handlers, me, state| Timers(handlers.timers(me, state)))?;
                let mut ids: SmallVec<[usize; 4]> =
                    timers.0.into_iter().map(|timer| self.values.timers.number(timer)).collect();
                ids.sort_unstable();
                ids.dedup();
                return Ok(ids.into_iter().map(|id| Cause::Timer(TimerId::new(id))).collect());
            }
        };
        Ok([only].into_iter().collect())
    }

    /// Runs one handler for each of its choices, and adds the outcomes. Returns whether it defers a message.
    fn run(&mut self, table: &mut Table, call: Call, cause: Cause) -> Result<bool, ExploreError> {
        let ((process, from), trigger) = (table.subject(call), self.values.trigger(table, cause));
        let (me, before) = (self.values.process(process), from.map(|row| self.values.state(row)));
        let run = || context::runs(self.handlers, me, before, &trigger);
        let runs = match panics::catch(run) {
            Ok(runs) => runs.ok_or_else(|| ExploreError::TooManyChoices(table.name(process)))?,
            Err(message) => {
                let outcome = table.add_outcome(call, cause, Next::Panicked, &[]);
                table.panic.get_or_insert((outcome, message));
                return Ok(false);
            }
        };
        let again = || panics::catch(run).ok().flatten().unwrap_or_default();
        if let Some(other) = self.repeater.find_other(&runs, runs.len(), again) {
            return Err(purity::differing_runs(
                table.name(process),
                self.values.describe_call(from, &trigger),
                [&runs, &other],
            ));
        }

        let is_deferral = |run: &&RunOf<H>| matches!((cause, run), (Cause::Message(_), Err(Undoing::Deferred)));
        let deferrals = runs.iter().filter(is_deferral).count();
        if (1..runs.len()).contains(&deferrals) {
            return Err(ExploreError::DefersByChoice(table.name(process), self.values.describe_call(from, &trigger)));
        }
        runs.into_iter().flatten().try_for_each(|reaction| self.record(table, call, cause, reaction))?;
        Ok(deferrals > 0)
    }

    /// Numbers the state and the messages of a reaction.
    fn record(
        &mut self,
        table: &mut Table,
        call: Call,
        cause: Cause,
        reaction: ReactionOf<H>,
    ) -> Result<(), ExploreError> {
        if !self.is_within(&reaction.state) {
            table.add_outcome(call, cause, Next::Beyond, &[]);
            return Ok(());
        }
        let (process, from) = table.subject(call);
        let mut sends = SmallVec::<[EnvelopeId; 8]>::new();
        for ((to, message), channel) in reaction.sends.into_iter().zip(reaction.channels) {
            sends.push(self.number_envelope(table, process, &to, channel, message)?);
        }
        // Many calls leave the state as it is, and to see that is cheaper than to hash it.
        let row = match from.filter(|&row| *self.values.state(row) == reaction.state) {
            Some(same) => same,
            None => RowId::new(self.values.states.number((process, reaction.state))),
        };
        if row.index() == table.row_count() {
            let may_rest = self.ask(table, row, "may_rest", H::may_rest)?;
            let may_crash = self.ask(table, row, "may_crash", H::may_crash)?;
            table.add_row(process, from, may_rest, may_crash);
        }
        table.add_outcome(call, cause, Next::In(row), &sends);
        if table[process].row_count > self.max_states {
            return Err(growth::too_many_states(&self.values, table, row, self.max_states));
        }
        Ok(())
    }

    fn is_within(&self, state: &H::State) -> bool {
        self.boundaries.iter().all(|is_within| is_within(state))
    }

    fn number_envelope(
        &mut self,
        table: &mut Table,
        sender: ProcessId,
        to: &H::Process,
        channel: Option<Name>,
        message: H::Message,
    ) -> Result<EnvelopeId, ExploreError> {
        let unknown = || ExploreError::UnknownProcess(table.name(sender), format!("{to:?}").into());
        let receiver = self.values.id(to).ok_or_else(unknown)?;
        let find_channel = |name: Name| {
            let found = table.network.channels.iter().position(|channel| channel.name == name).map(ChannelId::new);
            found.ok_or_else(|| ExploreError::UnknownChannel(table.name(sender), name))
        };
        let channel = channel.map(find_channel).transpose()?;
        Ok(table.number_envelope(sender, receiver, channel, PayloadId::new(self.values.payloads.number(message))))
    }

    /// Calls a `method` that only looks at a state, and makes sure that it answers the same when it is called again.
    fn ask<T: Debug + PartialEq>(
        &mut self,
        table: &Table,
        row: RowId,
        method: &str,
        question: impl Fn(&H, &H::Process, &H::State) -> T,
    ) -> Result<T, ExploreError> {
        let &(process, ref state) = &self.values.states[row.index()];
        let call = || question(self.handlers, self.values.process(process), state);
        let answer = call();
        let Some(other) = self.repeater.find_other(&answer, 1, call) else { return Ok(answer) };
        Err(differing_answers(table.name(process), method, state, [answer, other]))
    }

    /// Makes a call once more. That finds a handler whose answer depends on what other calls have done since.
    pub(super) fn confirm(&mut self, table: &Table, call: Call) -> Result<(), ExploreError> {
        let ((process, from), Some(answer)) = (table.subject(call), table.answer(call)) else { return Ok(()) };
        if let Call::Timers(row) = call {
            self.confirm_flags(table, row)?;
        }
        for cause in self.causes(table, call)? {
            let earlier = || answer.outcomes().into_iter().filter(|&outcome| table[outcome].cause == cause);
            if earlier().any(|outcome| table[outcome].next == Next::Panicked) {
                continue;
            }
            let (trigger, before) = (self.values.trigger(table, cause), from.map(|row| self.values.state(row)));
            let now = panics::catch(|| context::runs(self.handlers, self.values.process(process), before, &trigger));
            let mut now = now.ok().flatten().unwrap_or_default();
            now.retain(Result::is_ok);
            let is_same = |(outcome, reaction)| self.is_outcome_of(table, outcome, reaction);
            if earlier().count() != now.len() || !earlier().zip(now.iter().flatten()).all(is_same) {
                now.retain(|run| run.as_ref().is_ok_and(|reaction| self.is_within(&reaction.state)));
                let earlier: Vec<_> = earlier().filter_map(|outcome| self.reaction(table, outcome)).map(Ok).collect();
                return Err(purity::differing_runs(
                    table.name(process),
                    self.values.describe_call(from, &trigger),
                    [&earlier, &now],
                ));
            }
        }
        Ok(())
    }

    fn confirm_flags(&self, table: &Table, row: RowId) -> Result<(), ExploreError> {
        let (own, state) = (&table[row], self.values.state(row));
        let me = self.values.process(own.process);
        let rest = ("may_rest", [own.may_rest, self.handlers.may_rest(me, state)]);
        let crash = ("may_crash", [own.may_crash, self.handlers.may_crash(me, state)]);
        let differing = [rest, crash].into_iter().find(|(_, [earlier, now])| earlier != now);
        differing
            .map_or(Ok(()), |(method, answers)| Err(differing_answers(table.name(own.process), method, state, answers)))
    }

    fn is_outcome_of(&self, table: &Table, outcome: OutcomeId, reaction: &ReactionOf<H>) -> bool {
        let Next::In(row) = table[outcome].next else { return !self.is_within(&reaction.state) };
        let is_same = |(at, &envelope): (usize, &EnvelopeId)| {
            let (envelope, (to, message)) = (&table[envelope], &reaction.sends[at]);
            self.values.process(envelope.receiver) == to
                && self.values.payload(envelope.payload) == message
                && envelope.channel().map(|id| table.channel_name(id)) == reaction.channels[at]
        };
        *self.values.state(row) == reaction.state
            && table.sends(outcome).len() == reaction.sends.len()
            && table.sends(outcome).iter().enumerate().all(is_same)
    }

    fn reaction(&self, table: &Table, outcome: OutcomeId) -> Option<ReactionOf<H>> {
        let event = self.values.event(table, outcome)?;
        let channel = |&envelope: &EnvelopeId| table[envelope].channel().map(|id| table.channel_name(id));
        let channels = table.sends(outcome).iter().map(channel).collect();
        Some(context::Reaction { state: event.state, sends: event.sends, channels })
    }
}

fn differing_answers<T: Debug>(process: Name, method: &str, state: &impl Debug, answers: [T; 2]) -> ExploreError {
    let answers = answers.map(|answer| format!("{answer:?}"));
    ExploreError::NotPure { process, call: format!("`{method}` in state {state:?}"), answers }
}
