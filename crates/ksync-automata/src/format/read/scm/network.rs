//! The queues that the channels of an SCM file become.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use ksync_msc::{Kind, Semantics};

use super::channels::{Channels, Use};
use super::header::Header;
use crate::format::read::cursor::Word;
use crate::format::read::linker::Linker;
use crate::format::{ReadError, Source};
use crate::pattern::Letter;
use crate::{Channel, ChannelId, Matcher, Network, Queue, QueueContents};

/// An expression has a part for each channel, used or not.
const MOST_CHANNELS_IN_AN_EXPRESSION: usize = 2000;

pub(super) struct Queues<'a> {
    /// `None` if the channels keep their numbers as names.
    pub(super) unnamed: Option<Channels<'a>>,
    /// The queue of each channel, from 0 on, or else why an expression cannot speak of them.
    pub(super) by_number: Result<Arc<[Option<Queue>]>, &'static str>,
    /// The number of a channel, with a message that is sent on it.
    sent: HashSet<(usize, &'a str)>,
}

impl<'a> Queues<'a> {
    /// Whether some word that matches has only messages that are sent on their channels.
    pub(super) fn could_spell(&self, contents: &QueueContents) -> bool {
        let QueueContents::Matching(queues, pattern) = contents else { return true };
        let is_sent =
            |channel, letter: &Letter| matches!(letter, Letter::Message(text) if self.sent.contains(&(channel, text)));
        Matcher::new(pattern).usable_operands(queues.len().saturating_sub(1), is_sent)[0] > 0
    }

    /// Also tells the linker of the network. The file starts at `start`.
    pub(super) fn settle(
        header: &Header<'a>,
        process_count: usize,
        uses: impl Iterator<Item = Use<'a>> + Clone,
        (source, start): (&Source, usize),
        linker: &mut Linker<'_>,
    ) -> Result<Self, ReadError> {
        // Numbers have no leading zeros, so this is their order.
        let used: BTreeSet<(usize, &str)> = uses.clone().map(|action| (action.channel.len(), action.channel)).collect();
        let (lossy, unused): (Vec<Word<'_>>, Vec<Word<'_>>) =
            header.lossy.iter().copied().partition(|word| used.contains(&(word.text.len(), word.text)));
        for word in unused {
            linker.warn(source, word.offset, format!("channel {} is lossy, but nobody uses it", word.text));
        }
        let lossy: HashSet<&str> = lossy.iter().map(|word| word.text).collect();
        let used: Vec<&str> = used.into_iter().map(|(_, number)| number).collect();

        let sends = uses.clone().filter(|action| action.kind == Kind::Send);
        let sent = sends.filter_map(|action| Some((action.channel.parse().ok()?, action.message))).collect();
        let unnamed = Channels::infer(process_count, uses).filter(|_| lossy.is_empty());
        let is_mailboxes = unnamed.as_ref().is_some_and(|channels| !channels.fit(Semantics::P2p));
        let shown = if is_mailboxes { Semantics::Mailbox } else { Semantics::P2p };
        linker.state(shown, source, start)?;
        let semantics = linker.imposed.unwrap_or(shown);

        let by_number = match &unnamed {
            Some(channels) if !channels.fit(semantics) => {
                let message =
                    format!("the channels are laid out as {shown}; read as {semantics}, this is another system");
                linker.warn(source, start, message);
                Err("the channels were read with another semantics")
            }
            Some(channels) => by_number(header, &used, |at| channels.queue(used[at], semantics)),
            None => {
                if linker.imposed.is_some() {
                    linker.warn(
                        source,
                        start,
                        format!("the channels keep their own layout, so `{semantics}` changes nothing"),
                    );
                }
                let channel = |&number: &&str| Channel { is_lossy: lossy.contains(number), ..Channel::new(number) };
                let network = Network { channels: used.iter().map(channel).collect(), ..Network::default() };
                linker.add_network(network, source, start)?;
                by_number(header, &used, |at| Some(Queue::Channel(ChannelId::new(at))))
            }
        };
        Ok(Self { unnamed, by_number, sent })
    }
}

/// `queue` takes a position among the `used` channels.
fn by_number(
    header: &Header<'_>,
    used: &[&str],
    queue: impl Fn(usize) -> Option<Queue>,
) -> Result<Arc<[Option<Queue>]>, &'static str> {
    let parse = |number: &str| {
        number
            .parse()
            .ok()
            .filter(|&number: &usize| number <= MOST_CHANNELS_IN_AN_EXPRESSION)
            .ok_or("there are too many channels")
    };
    let least = used.last().map_or(Ok(0), |last| parse(last).map(|last| last + 1))?;
    let count = header.channel_count.map_or(Ok(least), parse)?;
    if count < least {
        return Err("more channels are used than `nb_channels` says");
    }
    let mut queues = vec![None; count];
    for (at, number) in used.iter().enumerate() {
        queues[parse(number)?] = queue(at);
    }
    Ok(queues.into())
}
