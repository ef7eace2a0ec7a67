//! What carries the messages: the queues, how much they hold, and whether they lose any.

use std::fmt;
use std::num::NonZeroUsize;

use ksync_msc::{Name, Printable, ProcessId, Semantics, id_type};

id_type! {
    /// A named channel of a system.
    pub ChannelId
}

/// A FIFO queue with a name, which any processes may send on and receive from.
///
/// ```
/// use std::num::NonZeroUsize;
///
/// use ksync::{Automaton, Channel, System};
///
/// let worker = |name| Automaton::new(name, "idle").receive_on("idle", "jobs", "job", "idle").accepting("idle");
/// let system = System::builder()
///     .channel(Channel::new("jobs").with_capacity(NonZeroUsize::MIN))
///     .process(Automaton::new("boss", "busy").send_on("busy", "jobs", "job", "busy"))
///     .processes([worker("ann"), worker("bob")])
///     .build()?;
/// let mut now = system.start();
/// now.step(now.enabled()[0])?;
/// assert_eq!(now.enabled().len(), 2); // the boss has to wait, and either worker may take the job
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
#[non_exhaustive]
#[must_use]
pub struct Channel {
    /// Its name, unique among the channels.
    pub name: Name,
    /// How many messages it holds. Without a capacity of its own, it has that of the system.
    #[cfg_attr(feature = "serde", serde(default))]
    pub capacity: Option<NonZeroUsize>,
    /// Whether any send on it may lose its message.
    #[cfg_attr(feature = "serde", serde(default, rename = "lossy"))]
    pub is_lossy: bool,
}

impl Channel {
    /// A channel that holds any number of messages, and loses none.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), capacity: None, is_lossy: false }
    }

    /// Makes a send wait while the channel holds this many messages.
    pub fn with_capacity(self, capacity: NonZeroUsize) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// Lets any send lose its message.
    pub fn with_loss(self) -> Self {
        Self { is_lossy: true, ..self }
    }
}

/// One FIFO queue of a system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Queue {
    /// With [`Semantics::Mailbox`]: what is sent to this process.
    Mailbox(ProcessId),
    /// With [`Semantics::P2p`]: what one process sends to another.
    Pair {
        /// Who reads it.
        receiver: ProcessId,
        /// Who writes it.
        sender: ProcessId,
    },
    /// What is sent on a named channel.
    Channel(ChannelId),
}

impl Queue {
    /// The queue of the messages between two processes that name no channel.
    pub fn between(sender: ProcessId, receiver: ProcessId, semantics: Semantics) -> Self {
        match semantics {
            Semantics::Mailbox => Self::Mailbox(receiver),
            Semantics::P2p => Self::Pair { receiver, sender },
        }
    }
}

/// The network that a verdict holds for. `Display` describes it, as in `lossy p2p queues of any length`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Network {
    /// Which of the messages that name no channel share a queue.
    pub semantics: Semantics,
    /// How many messages each queue holds, unless it is a channel with a capacity of its own.
    pub capacity: Option<NonZeroUsize>,
    /// Whether every queue is lossy.
    #[cfg_attr(feature = "serde", serde(rename = "lossy"))]
    pub is_lossy: bool,
    /// The named channels.
    pub channels: Vec<Channel>,
}

/// A way in which a queue differs from the plain kind, which holds any number of messages and delivers each once, in
/// order. Code that reasons about queues should list the features that it can handle, and refuse all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueueFeature {
    /// A send waits while the queue is full.
    Capacity,
    /// A send may lose its message.
    Loss,
}

impl Network {
    /// The features of a named channel, or with `None` those of every other queue.
    pub fn features_of(&self, channel: Option<ChannelId>) -> impl Iterator<Item = QueueFeature> + use<> {
        // These patterns name every field, so that a new one cannot be left out here.
        let &Self { semantics: _, mut capacity, mut is_lossy, ref channels } = self;
        if let Some(&Channel { name: _, capacity: own, is_lossy: loses }) = channel.map(|id| &channels[id.index()]) {
            (capacity, is_lossy) = (own.or(capacity), is_lossy || loses);
        }
        [capacity.map(|_| QueueFeature::Capacity), is_lossy.then_some(QueueFeature::Loss)].into_iter().flatten()
    }

    /// The features of all its queues, some perhaps more than once.
    pub fn features(&self) -> impl Iterator<Item = QueueFeature> + '_ {
        let channels = (0..self.channels.len()).map(|channel| Some(ChannelId::new(channel)));
        channels.chain([None]).flat_map(|channel| self.features_of(channel))
    }

    /// Queues of any length that lose nothing, and no named channel.
    pub fn new(semantics: Semantics) -> Self {
        Self { semantics, ..Self::default() }
    }

    /// Whether its semantics is all that there is to say.
    pub fn is_plain(&self) -> bool {
        *self == Self::new(self.semantics)
    }

    /// Whether some queue has a capacity.
    pub fn has_capacity(&self) -> bool {
        self.capacity.is_some() || self.channels.iter().any(|channel| channel.capacity.is_some())
    }

    /// Whether some queue is lossy.
    pub fn has_loss(&self) -> bool {
        self.is_lossy || self.channels.iter().any(|channel| channel.is_lossy)
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let length = |capacity: Option<NonZeroUsize>| match capacity {
            Some(NonZeroUsize::MIN) => "of at most 1 message".to_owned(),
            Some(capacity) => format!("of at most {capacity} messages"),
            None => "of any length".to_owned(),
        };
        let lossy = if self.is_lossy { "lossy " } else { "" };
        let channels = if self.channels.is_empty() { "" } else { " and named channels" };
        write!(f, "{lossy}{} queues{channels} {}", self.semantics, length(self.capacity))?;

        let exceptions: Vec<String> = (self.channels.iter())
            .filter_map(|channel| {
                let lossy = if channel.is_lossy && !self.is_lossy { " lossy" } else { "" };
                let length = channel.capacity.map(|own| format!(" {}", length(Some(own)))).unwrap_or_default();
                (!lossy.is_empty() || !length.is_empty())
                    .then(|| format!("{}{lossy}{length}", Printable(&channel.name)))
            })
            .collect();
        if exceptions.is_empty() { Ok(()) } else { write!(f, " (but channel {})", exceptions.join(", channel ")) }
    }
}
