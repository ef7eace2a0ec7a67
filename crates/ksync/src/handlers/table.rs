//! What the handlers have been seen to do, by numbers.

use std::collections::HashMap;
use std::fmt::{self, Debug};
use std::hash::Hash;

use super::Handlers;
use super::context::{self, Trigger, TriggerOf};
use crate::msc::{Name, Printable, id_type};
use crate::{ProcessId, Semantics, UnfoldError, Unknown};

/// Of a longer path to a growing state, only the start and the end are shown.
const MOST_SHOWN_STEPS: usize = 10;

/// Why handlers give no system. A part of one would give wrong verdicts, so none is returned.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExploreError {
    /// A process gets into more states than allowed, perhaps because it counts without end.
    #[non_exhaustive]
    TooManyStates {
        /// The process.
        process: Name,
        /// The limit that was given.
        limit: usize,
        /// What the process does, step by step, to get into the last of them.
        path: Vec<String>,
    },
    /// A handler of this process has too many combinations of choices.
    TooManyChoices(Name),
    /// A handler of the first process sends to the second, which is not listed.
    UnknownProcess(Name, Name),
    /// The claim of this name speaks of a process that is not listed.
    UnknownInClaim(Name, Name),
    /// The processes are no system: one is listed twice, or there are too many.
    Unfold(UnfoldError),
    /// It could not be proved that every message has been tried in every state that it can meet.
    Unfinished(Unknown),
}

impl fmt::Display for ExploreError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooManyStates { process, limit, path } => {
                write!(
                    f,
                    "process {} has more than {limit} states. It gets to the last like this:",
                    Printable(process)
                )?;
                let hidden = MOST_SHOWN_STEPS / 2..path.len().saturating_sub(MOST_SHOWN_STEPS / 2);
                for (at, step) in path.iter().enumerate() {
                    if !hidden.contains(&at) {
                        write!(f, "\n- it {}", Printable(step))?;
                    } else if at == hidden.start {
                        write!(f, "\n- ({} more steps)", hidden.len())?;
                    }
                }
                Ok(())
            }
            Self::TooManyChoices(process) => write!(f, "a handler of {} has too many choices", Printable(process)),
            Self::UnknownProcess(sender, receiver) => {
                write!(f, "{} sends to {}, which is not among the processes", Printable(sender), Printable(receiver))
            }
            Self::UnknownInClaim(claim, process) => {
                write!(f, "\"{}\" speaks of {}, which is not among the processes", Printable(claim), Printable(process))
            }
            Self::Unfold(error) => fmt::Display::fmt(error, f),
            Self::Unfinished(unknown) => {
                write!(f, "it is unknown whether the handlers can do more than was seen: {unknown}")
            }
        }
    }
}

impl std::error::Error for ExploreError {}

id_type! {
    /// A state of one process, as its handlers know it.
    pub(super) RowId
}

id_type! {
    /// A message with its sender and its receiver.
    pub(super) LetterId
}

/// Values in order of discovery, with their names.
pub(super) struct Numbered<T> {
    pub(super) values: Vec<(T, Name)>,
    numbers: HashMap<T, usize>,
}

impl<T: Clone + Eq + Hash + Debug> Numbered<T> {
    fn new() -> Self {
        Self { values: Vec::new(), numbers: HashMap::new() }
    }

    fn number(&mut self, value: T) -> usize {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push((value.clone(), format!("{value:?}").into()));
            self.values.len() - 1
        })
    }

    pub(super) fn find(&self, value: &T) -> Option<usize> {
        self.numbers.get(value).copied()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Letter {
    pub(super) sender: ProcessId,
    pub(super) receiver: ProcessId,
    pub(super) message: usize,
    /// Its place among the letters to its receiver.
    column: usize,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Outcome {
    pub(super) to: RowId,
    pub(super) sends: Vec<LetterId>,
}

pub(super) struct Row<H: Handlers> {
    pub(super) may_rest: bool,
    pub(super) on_timers: Vec<(H::Timer, Outcome)>,
    /// By column. `None` until the state and the letter have met, and empty if the letter is refused.
    on_letters: Vec<Option<Vec<Outcome>>>,
    /// How it was first entered.
    origin: (Option<RowId>, TriggerOf<H>),
}

/// One process.
pub(super) struct Page<H: Handlers> {
    pub(super) starts: Vec<Outcome>,
    pub(super) states: Numbered<H::State>,
    pub(super) rows: Vec<Row<H>>,
    pub(super) inbound: Vec<LetterId>,
    /// The timers of the rows before this one have been tried.
    timed: usize,
}

pub(super) struct Table<H: Handlers> {
    pub(super) semantics: Semantics,
    pub(super) processes: Numbered<H::Process>,
    pub(super) messages: Numbered<H::Message>,
    pub(super) pages: Vec<Page<H>>,
    letters: Vec<Letter>,
    letter_ids: HashMap<(ProcessId, ProcessId, usize), LetterId>,
    max_states: usize,
}

impl<H: Handlers> Table<H> {
    /// Starts every process.
    pub(super) fn new(handlers: &H, max_states: usize) -> Result<Self, ExploreError> {
        let mut table = Self {
            semantics: handlers.semantics(),
            processes: Numbered::new(),
            messages: Numbered::new(),
            pages: Vec::new(),
            letters: Vec::new(),
            letter_ids: HashMap::new(),
            max_states,
        };
        for process in handlers.processes() {
            let number = table.processes.number(process);
            if number < table.pages.len() {
                let twice = crate::BuildError::DuplicateProcess(table.name(ProcessId::new(number)));
                return Err(ExploreError::Unfold(twice.into()));
            }
            table.pages.push(Page {
                starts: Vec::new(),
                states: Numbered::new(),
                rows: Vec::new(),
                inbound: Vec::new(),
                timed: 0,
            });
        }
        for process in table.ids() {
            table.pages[process.index()].starts = table.call(handlers, process, None, &Trigger::Start)?;
        }
        Ok(table)
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = ProcessId> + use<H> {
        (0..self.pages.len()).map(ProcessId::new)
    }

    pub(super) fn process(&self, process: ProcessId) -> &H::Process {
        &self.processes.values[process.index()].0
    }

    pub(super) fn name(&self, process: ProcessId) -> Name {
        self.processes.values[process.index()].1.clone()
    }

    pub(super) fn state(&self, process: ProcessId, row: RowId) -> &H::State {
        &self.pages[process.index()].states.values[row.index()].0
    }

    pub(super) fn row(&self, process: ProcessId, row: RowId) -> &Row<H> {
        &self.pages[process.index()].rows[row.index()]
    }

    pub(super) fn letter(&self, letter: LetterId) -> Letter {
        self.letters[letter.index()]
    }

    pub(super) fn find_letter(&self, sender: ProcessId, receiver: ProcessId, message: usize) -> Option<LetterId> {
        self.letter_ids.get(&(sender, receiver, message)).copied()
    }

    /// The receiver and the message.
    pub(super) fn addressed(&self, letter: LetterId) -> (H::Process, H::Message) {
        let Letter { receiver, message, .. } = self.letter(letter);
        (self.process(receiver).clone(), self.messages.values[message].0.clone())
    }

    pub(super) fn arrival(&self, letter: LetterId) -> TriggerOf<H> {
        Trigger::Message(self.process(self.letter(letter).sender).clone(), self.addressed(letter).1)
    }

    /// What the letter's receiver does with it in a state, if they have met.
    pub(super) fn on_letter(&self, row: RowId, letter: LetterId) -> Option<&[Outcome]> {
        let Letter { receiver, column, .. } = self.letter(letter);
        self.row(receiver, row).on_letters.get(column)?.as_deref()
    }

    /// Calls the handler for a state and a letter that an execution has brought together. Returns whether that is new.
    pub(super) fn meet(&mut self, handlers: &H, row: RowId, letter: LetterId) -> Result<bool, ExploreError> {
        if self.on_letter(row, letter).is_some() {
            return Ok(false);
        }
        let Letter { receiver, column, .. } = self.letter(letter);
        let outcomes = self.call(handlers, receiver, Some(row), &self.arrival(letter))?;
        let on_letters = &mut self.pages[receiver.index()].rows[row.index()].on_letters;
        on_letters.resize(on_letters.len().max(column + 1), None);
        on_letters[column] = Some(outcomes);
        Ok(true)
    }

    /// Also tries the timers of every state that this leads to, since those need no other process.
    fn call(
        &mut self,
        handlers: &H,
        process: ProcessId,
        from: Option<RowId>,
        trigger: &TriggerOf<H>,
    ) -> Result<Vec<Outcome>, ExploreError> {
        let outcomes = self.record(handlers, process, from, trigger)?;
        while let page = &mut self.pages[process.index()]
            && page.timed < page.rows.len()
        {
            let row = RowId::new(page.timed);
            page.timed += 1;
            for timer in handlers.timers(self.process(process), self.state(process, row)) {
                let outcomes = self.record(handlers, process, Some(row), &Trigger::Timer(timer.clone()))?;
                self.pages[process.index()].rows[row.index()]
                    .on_timers
                    .extend(outcomes.into_iter().map(|outcome| (timer.clone(), outcome)));
            }
        }
        Ok(outcomes)
    }

    fn record(
        &mut self,
        handlers: &H,
        process: ProcessId,
        from: Option<RowId>,
        trigger: &TriggerOf<H>,
    ) -> Result<Vec<Outcome>, ExploreError> {
        let before = from.map(|row| self.state(process, row));
        let reactions = context::reactions(handlers, self.process(process), before, trigger);
        let mut outcomes = Vec::new();
        for reaction in reactions.ok_or_else(|| ExploreError::TooManyChoices(self.name(process)))? {
            let to = RowId::new(self.pages[process.index()].states.number(reaction.state));
            if to.index() == self.pages[process.index()].rows.len() {
                let may_rest = handlers.may_rest(self.process(process), self.state(process, to));
                let row =
                    Row { may_rest, on_timers: Vec::new(), on_letters: Vec::new(), origin: (from, trigger.clone()) };
                self.pages[process.index()].rows.push(row);
            }
            if to.index() >= self.max_states {
                return Err(self.too_many_states(process, to));
            }
            let sends =
                reaction.sends.into_iter().map(|(receiver, message)| self.number_letter(process, &receiver, message));
            outcomes.push(Outcome { to, sends: sends.collect::<Result<_, _>>()? });
        }
        Ok(outcomes)
    }

    fn number_letter(
        &mut self,
        sender: ProcessId,
        to: &H::Process,
        message: H::Message,
    ) -> Result<LetterId, ExploreError> {
        let unknown = || ExploreError::UnknownProcess(self.name(sender), format!("{to:?}").into());
        let receiver = ProcessId::new(self.processes.find(to).ok_or_else(unknown)?);
        let message = self.messages.number(message);
        Ok(*self.letter_ids.entry((sender, receiver, message)).or_insert_with(|| {
            let (letter, inbound) = (LetterId::new(self.letters.len()), &mut self.pages[receiver.index()].inbound);
            self.letters.push(Letter { sender, receiver, message, column: inbound.len() });
            inbound.push(letter);
            letter
        }))
    }

    fn too_many_states(&self, process: ProcessId, last: RowId) -> ExploreError {
        let rows = std::iter::successors(Some(last), |&row| self.row(process, row).origin.0);
        let step = |row| format!("{}, and is then in {:?}", self.row(process, row).origin.1, self.state(process, row));
        let mut path: Vec<String> = rows.map(step).collect();
        path.reverse();
        ExploreError::TooManyStates { process: self.name(process), limit: self.max_states, path }
    }
}
