//! One call of a handler.

use std::fmt;

use super::Handlers;
use crate::msc::Name;

/// A handler may be run for this many combinations of choices, and make this many choices in one run.
const MOST_COMBINATIONS: usize = 100_000;
const MOST_CHOICES: usize = 1000;

/// What a handler can do besides changing its state.
pub struct Context<'a, H: Handlers> {
    me: &'a H::Process,
    sends: Vec<(H::Process, H::Message)>,
    channels: Vec<Option<Name>>,
    /// Why the call is to be undone, if it is.
    undoing: Option<Undoing>,
    /// The option that each choice takes, and how many it has. Those from `made` on are still to be repeated.
    choices: Vec<(usize, usize)>,
    made: usize,
}

impl<'a, H: Handlers> Context<'a, H> {
    /// The process whose handler this is.
    pub fn me(&self) -> &'a H::Process {
        self.me
    }

    /// Sends a message, once the call has ended. If its queue is full, the process then does nothing else until there
    /// is room.
    pub fn send(&mut self, to: H::Process, message: H::Message) {
        self.sends.push((to, message));
        self.channels.push(None);
    }

    /// Sends a message on a channel of the [network](Handlers::network), for any process that [reads](Handlers::reads)
    /// it.
    pub fn send_on(&mut self, channel: &str, message: H::Message) {
        self.sends.push((self.me.clone(), message));
        self.channels.push(Some(channel.into()));
    }

    /// Sends a message to each of these, in order.
    pub fn broadcast(&mut self, to: impl IntoIterator<Item = H::Process>, message: &H::Message) {
        to.into_iter().for_each(|process| self.send(process, message.clone()));
    }

    /// Any one of the options. The handler is run again for each of the others, so it must list them in the same order
    /// every time. A `HashSet` does not.
    ///
    /// # Panics
    /// If there is none.
    pub fn choose<T>(&mut self, options: impl IntoIterator<Item = T>) -> T {
        let mut options: Vec<T> = options.into_iter().collect();
        assert!(!options.is_empty(), "a handler of {:?} chose among no options", self.me);
        if self.made == self.choices.len() {
            // A loop that goes on for as long as it chooses to must come to an end.
            let first = if self.made < MOST_CHOICES { 0 } else { self.made % options.len() };
            self.choices.push((first, options.len()));
        }
        self.made += 1;
        options.swap_remove(self.choices[self.made - 1].0.min(options.len() - 1))
    }

    /// Leaves the message at the head of its queue, where it blocks those behind it, and undoes the rest of this call.
    /// The message is offered again in each later state.
    ///
    /// In [`Handlers::on_timer`] it means that the timer does not fire, and in [`Handlers::on_start`] that the process
    /// does not start with the choices made so far. A process that is left with no way to start is an error.
    pub fn refuse(&mut self) {
        self.undoing = Some(Undoing::Refused);
    }

    /// Puts the message aside, and undoes the rest of this call. Those behind it may now be taken, and it is offered
    /// again, in its old place, in each later state. This is Akka's stash, or Erlang's selective receive.
    ///
    /// Whether a message is deferred must not depend on [`Context::choose`]. Anywhere but in [`Handlers::on_message`],
    /// this is the same as [`Context::refuse`].
    pub fn defer(&mut self) {
        self.undoing = Some(Undoing::Deferred);
    }
}

impl<H: Handlers> fmt::Debug for Context<'_, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("me", self.me).field("sends", &self.sends).finish_non_exhaustive()
    }
}

/// Why a handler is called, given the types of processes, messages and timers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trigger<P, M, T> {
    /// The process starts.
    Start,
    /// It takes this message from that process.
    Message(P, M),
    /// This timer fires.
    Timer(T),
    /// It goes on with the sends of its last call, after other processes have acted. No handler is called for this: it
    /// occurs only among the [events](super::Explored::events) of an execution.
    Resume,
    /// It crashes, and comes back.
    Restart,
}

pub(super) type TriggerOf<H> = Trigger<<H as Handlers>::Process, <H as Handlers>::Message, <H as Handlers>::Timer>;

impl<P: fmt::Debug, M: fmt::Debug, T: fmt::Debug> fmt::Display for Trigger<P, M, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Start => f.write_str("starts"),
            Self::Message(from, message) => write!(f, "receives {message:?} from {from:?}"),
            Self::Timer(timer) => write!(f, "has the timer {timer:?} fire"),
            Self::Restart => f.write_str("crashes and restarts"),
            Self::Resume => f.write_str("goes on sending"),
        }
    }
}

/// What one call of a handler does, given the types of processes, states and messages.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reaction<P, S, M> {
    /// The state after it.
    pub state: S,
    /// The receivers and the messages, in order. On a named channel the receiver is its first reader, or the sender if
    /// it has none.
    pub sends: Vec<(P, M)>,
    /// For each of the sends, its named channel, if any.
    pub channels: Vec<Option<Name>>,
}

/// Why a run of a handler has no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Undoing {
    Refused,
    Deferred,
}

pub(super) type RunOf<H> = Result<ReactionOf<H>, Undoing>;

pub(super) type ReactionOf<H> = Reaction<<H as Handlers>::Process, <H as Handlers>::State, <H as Handlers>::Message>;

/// Calls a handler once for each combination of its choices, and gives what it did where it did not refuse or defer. Without a
/// state, the process starts. `None` if there are too many combinations.
pub fn reactions<H: Handlers>(
    handlers: &H,
    process: &H::Process,
    before: Option<&H::State>,
    trigger: &TriggerOf<H>,
) -> Option<Vec<ReactionOf<H>>> {
    runs(handlers, process, before, trigger).map(|runs| runs.into_iter().flatten().collect())
}

/// As [`reactions`], but with the runs that were undone too.
pub(super) fn runs<H: Handlers>(
    handlers: &H,
    process: &H::Process,
    before: Option<&H::State>,
    trigger: &TriggerOf<H>,
) -> Option<Vec<RunOf<H>>> {
    let mut reactions = Vec::new();
    let mut choices = Vec::new();
    for _ in 0..MOST_COMBINATIONS {
        let mut context =
            Context { me: process, sends: Vec::new(), channels: Vec::new(), undoing: None, choices, made: 0 };
        let state = match (before.cloned(), trigger) {
            (Some(mut state), Trigger::Message(from, message)) => {
                handlers.on_message(&mut state, from, message, &mut context);
                state
            }
            (Some(mut state), Trigger::Timer(timer)) => {
                handlers.on_timer(&mut state, timer, &mut context);
                state
            }
            (Some(mut state), Trigger::Restart) => {
                handlers.on_restart(&mut state, &mut context);
                state
            }
            (Some(state), Trigger::Resume) => state,
            (None, _) | (_, Trigger::Start) => handlers.on_start(&mut context),
        };
        if context.made > MOST_CHOICES {
            return None;
        }
        for ((to, _), channel) in context.sends.iter_mut().zip(&context.channels) {
            let first_reader =
                |channel: &Name| handlers.processes().into_iter().find(|reader| handlers.reads(reader, channel));
            if let Some(reader) = channel.as_ref().and_then(first_reader) {
                *to = reader;
            }
        }
        reactions.push(
            context.undoing.map_or(Ok(Reaction { state, sends: context.sends, channels: context.channels }), Err),
        );

        choices = context.choices;
        while choices.pop_if(|&mut (taken, count)| taken + 1 == count).is_some() {}
        let Some((taken, _)) = choices.last_mut() else { return Some(reactions) };
        *taken += 1;
    }
    None
}
