//! What carries the messages: the queues, and the settings that say how each behaves.

use std::fmt;
use std::num::NonZeroUsize;

use ksync_msc::{Name, Printable, ProcessId, Semantics, id_type};

use crate::{Contradiction, Feature, QueueKind};

id_type! {
    /// A named channel of a system.
    pub ChannelId
}

/// A queue with a name, which any processes may send on and receive from.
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
#[non_exhaustive]
#[must_use]
pub struct Channel {
    /// Its name, unique among the channels.
    pub name: Name,
    /// How many messages it holds. Without a capacity of its own, it has that of the system.
    pub capacity: Option<NonZeroUsize>,
    /// Whether any send on it may lose its message.
    pub is_lossy: bool,
    /// Whether its messages may be received in any order.
    pub is_unordered: bool,
    /// Whether a receive may leave its message in it.
    pub is_duplicating: bool,
    /// Whether its capacity is 0. This goes before [`Channel::capacity`].
    pub is_rendezvous: bool,
}

impl Channel {
    /// A channel that holds any number of messages, and delivers each once, in order.
    pub fn new(name: &str) -> Self {
        Self::of_kind(name.into(), QueueKind::default())
    }

    pub(crate) fn of_kind(name: Name, kind: QueueKind) -> Self {
        let QueueKind { capacity, is_lossy, is_unordered, is_duplicating } = kind;
        let (capacity, is_rendezvous) = (capacity.and_then(NonZeroUsize::new), kind.is_rendezvous());
        Self { name, capacity, is_lossy, is_unordered, is_duplicating, is_rendezvous }
    }

    /// What the channel itself asks for, whatever its network does.
    pub(crate) fn own_kind(&self) -> QueueKind {
        // These patterns name every field, so that a new one cannot be left out.
        let &Self { name: _, capacity, is_lossy, is_unordered, is_duplicating, is_rendezvous } = self;
        QueueKind { capacity: places(capacity, is_rendezvous), is_lossy, is_unordered, is_duplicating }
    }

    /// Makes a send wait while the channel holds this many messages.
    pub fn with_capacity(self, capacity: NonZeroUsize) -> Self {
        Self { capacity: Some(capacity), is_rendezvous: false, ..self }
    }

    /// Gives it the capacity 0, as an unbuffered channel has in Go: a send and its receive are one step.
    pub fn with_rendezvous(self) -> Self {
        Self { capacity: None, is_rendezvous: true, ..self }
    }

    /// Lets any send lose its message.
    pub fn with_loss(self) -> Self {
        Self { is_lossy: true, ..self }
    }

    /// Lets its messages be received in any order.
    pub fn with_disorder(self) -> Self {
        Self { is_unordered: true, ..self }
    }

    /// Lets a receive leave its message where it is, to be received again.
    pub fn with_duplicates(self) -> Self {
        Self { is_duplicating: true, ..self }
    }
}

fn places(capacity: Option<NonZeroUsize>, is_rendezvous: bool) -> Option<usize> {
    if is_rendezvous { Some(0) } else { capacity.map(usize::from) }
}

/// One queue of a system.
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
///
/// ```
/// use ksync::{Network, Semantics};
///
/// let udp = Network::new(Semantics::P2p).with_loss().with_disorder().with_duplicates();
/// assert_eq!(udp.to_string(), "lossy, unordered, duplicating p2p queues of any length");
/// assert!(udp.with_rendezvous().check().is_err());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Network {
    /// Which of the messages that name no channel share a queue.
    pub semantics: Semantics,
    /// How many messages each queue holds, unless it is a channel with a capacity of its own.
    pub capacity: Option<NonZeroUsize>,
    /// Whether every queue is lossy.
    pub is_lossy: bool,
    /// The named channels.
    pub channels: Vec<Channel>,
    /// Whether every queue is unordered.
    pub is_unordered: bool,
    /// Whether every queue is duplicating.
    pub is_duplicating: bool,
    /// Whether the capacity is 0. This goes before [`Network::capacity`].
    pub is_rendezvous: bool,
    /// The most [crashes](crate::Automaton::crash) that one execution may have, of all processes together.
    pub max_crashes: Option<usize>,
}

impl Network {
    /// Queues of any length that deliver each message once and in order, and no named channel.
    pub fn new(semantics: Semantics) -> Self {
        Self { semantics, ..Self::default() }
    }

    /// Makes a send wait while its queue holds this many messages. A channel's own capacity goes before this.
    #[must_use]
    pub fn with_capacity(self, capacity: NonZeroUsize) -> Self {
        Self { capacity: Some(capacity), is_rendezvous: false, ..self }
    }

    /// Makes the capacity 0: a send and its receive are one step. A channel's own capacity goes before this.
    #[must_use]
    pub fn with_rendezvous(self) -> Self {
        Self { capacity: None, is_rendezvous: true, ..self }
    }

    /// Lets any send lose its message.
    #[must_use]
    pub fn with_loss(self) -> Self {
        Self { is_lossy: true, ..self }
    }

    /// Lets the messages of every queue be received in any order.
    #[must_use]
    pub fn with_disorder(self) -> Self {
        Self { is_unordered: true, ..self }
    }

    /// Lets any receive leave its message where it is, to be received again.
    #[must_use]
    pub fn with_duplicates(self) -> Self {
        Self { is_duplicating: true, ..self }
    }

    /// Limits the crashes of one execution.
    #[must_use]
    pub fn with_max_crashes(self, most: usize) -> Self {
        Self { max_crashes: Some(most), ..self }
    }

    /// Declares a named channel.
    #[must_use]
    pub fn with_channel(mut self, channel: Channel) -> Self {
        self.channels.push(channel);
        self
    }

    /// With these settings for every queue.
    #[cfg(any(feature = "formats", feature = "serde"))]
    pub(crate) fn with_kind(self, kind: QueueKind) -> Self {
        let QueueKind { capacity, is_lossy, is_unordered, is_duplicating } = kind;
        let (capacity, is_rendezvous) = (capacity.and_then(NonZeroUsize::new), kind.is_rendezvous());
        Self { capacity, is_lossy, is_unordered, is_duplicating, is_rendezvous, ..self }
    }

    /// What is asked of a named channel, or with `None` of every other queue. It may contradict itself.
    pub(crate) fn asked_of(&self, channel: Option<ChannelId>) -> QueueKind {
        let &Self {
            semantics: _,
            capacity,
            is_lossy,
            ref channels,
            is_unordered,
            is_duplicating,
            is_rendezvous,
            max_crashes: _,
        } = self;
        let common = QueueKind { capacity: places(capacity, is_rendezvous), is_lossy, is_unordered, is_duplicating };
        channel.map_or(common, |id| channels[id.index()].own_kind().over(common))
    }

    /// How a named channel behaves, or with `None` every other queue.
    pub fn kind_of(&self, channel: Option<ChannelId>) -> QueueKind {
        Some(self.asked_of(channel)).filter(|asked| !asked.is_rendezvous()).unwrap_or(QueueKind::RENDEZVOUS)
    }

    fn routes(&self) -> impl Iterator<Item = Option<ChannelId>> + use<> {
        [None].into_iter().chain((0..self.channels.len()).map(|channel| Some(ChannelId::new(channel))))
    }

    /// The features of all its queues, some perhaps more than once.
    pub fn features(&self) -> impl Iterator<Item = Feature> + '_ {
        self.routes().flat_map(|channel| self.kind_of(channel).features())
    }

    /// Whether its settings go together.
    ///
    /// # Errors
    /// If a queue of capacity 0 is also to be lossy, unordered or duplicating.
    pub fn check(&self) -> Result<(), Contradiction> {
        self.routes().try_for_each(|channel| {
            self.asked_of(channel).check(channel.map(|id| self.channels[id.index()].name.clone()))
        })
    }

    /// Whether its semantics is all that there is to say.
    pub fn is_plain(&self) -> bool {
        *self == Self::new(self.semantics)
    }

    /// Whether some queue has a capacity of 1 or more.
    pub fn has_capacity(&self) -> bool {
        self.has(Feature::Capacity)
    }

    /// Whether some queue is lossy.
    pub fn has_loss(&self) -> bool {
        self.has(Feature::Loss)
    }

    /// Whether some queue has the feature.
    pub fn has(&self, feature: Feature) -> bool {
        self.features().any(|other| other == feature)
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let length = |capacity: Option<usize>| match capacity {
            Some(0) => "of capacity 0".to_owned(),
            Some(1) => "of at most 1 message".to_owned(),
            Some(capacity) => format!("of at most {capacity} messages"),
            None => "of any length".to_owned(),
        };
        let common: Vec<&str> = self.kind_of(None).adjectives().collect();
        let separator = if common.is_empty() { "" } else { " " };
        let channels = if self.channels.is_empty() { "" } else { " and named channels" };
        let capacity = length(self.kind_of(None).capacity);
        write!(f, "{}{separator}{} queues{channels} {capacity}", common.join(", "), self.semantics)?;

        let exception = |channel: &Channel| {
            let own = channel.own_kind();
            let mut words: Vec<String> =
                own.adjectives().filter(|word| !common.contains(word)).map(Into::into).collect();
            words.extend(own.capacity.map(|own| length(Some(own))));
            (!words.is_empty()).then(|| format!("{} {}", Printable(&channel.name), words.join(" ")))
        };
        let exceptions: Vec<String> = self.channels.iter().filter_map(exception).collect();
        if !exceptions.is_empty() {
            write!(f, " (but channel {})", exceptions.join(", channel "))?;
        }
        match self.max_crashes {
            None => Ok(()),
            Some(0) => f.write_str(", no crash"),
            Some(1) => f.write_str(", at most 1 crash"),
            Some(most) => write!(f, ", at most {most} crashes"),
        }
    }
}
