//! Collecting the machines of all sources, and resolving the names by which they refer to each other.

use std::collections::{HashMap, HashSet};

use ksync_msc::{Name, Semantics};

use super::cursor::Word;
use super::machine::{Machine, Naming};
use super::model::{BadStates, Model};
use super::roles;
use crate::format::{Cause, Format, Location, ReadError, Source, Warning};
use crate::{MAX_PROCESSES, Network, QueueContents, System, UnknownName};

/// Locating a warning scans the source, and nobody reads more than a few.
const MOST_WARNINGS: usize = 100;

pub(super) struct Linker<'a> {
    pub(super) machines: Vec<Machine<'a>>,
    /// The semantics that the user asked for.
    pub(super) imposed: Option<Semantics>,
    stated: Option<Semantics>,
    /// All but its semantics, once a source has said.
    network: Option<Network>,
    channel_names: HashSet<Name>,
    /// Those that `.fsa` declares.
    pub(super) declared_channels: Vec<(&'a Source, Word<'a>)>,
    /// Where a state defers or ignores a label.
    pub(super) unhandled_labels: Vec<(&'a Source, usize, Name)>,
    warnings: Vec<Warning>,
    /// The first spelling of each message that has a payload, by the shortest one.
    pub(super) spellings: HashMap<String, String>,
    pub(super) bad_states: Vec<BadStates>,
    pub(super) queue_bad_states: Vec<(BadStates, QueueContents)>,
    pub(super) unchecked_bad_states: usize,
}

impl<'a> Linker<'a> {
    pub(super) fn new(imposed: Option<Semantics>) -> Self {
        Self {
            machines: Vec::new(),
            imposed,
            stated: None,
            network: None,
            channel_names: HashSet::new(),
            declared_channels: Vec::new(),
            unhandled_labels: Vec::new(),
            queue_bad_states: Vec::new(),
            warnings: Vec::new(),
            spellings: HashMap::new(),
            bad_states: Vec::new(),
            unchecked_bad_states: 0,
        }
    }

    pub(super) fn add(&mut self, machine: Machine<'a>) -> Result<(), ReadError> {
        check_count(self.machines.len(), machine.source, machine.offset)?;
        self.machines.push(machine);
        Ok(())
    }

    pub(super) fn warn(&mut self, source: &Source, offset: usize, message: impl Into<String>) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(Warning { location: Location::new(source, offset), message: message.into() });
        }
    }

    /// Whether a further warning is likely to be read, and so is worth a search for a similar name.
    pub(super) fn has_few_warnings(&self) -> bool {
        self.warnings.len() < MOST_WARNINGS / 10
    }

    /// Notes the semantics that a source states or implies.
    pub(super) fn state(&mut self, semantics: Semantics, source: &Source, offset: usize) -> Result<(), ReadError> {
        match self.stated.replace(semantics) {
            Some(other) if other != semantics && self.imposed.is_none() => {
                let cause = format!("this part has {semantics} semantics, but an earlier one has {other}");
                Err(source.error(offset, Cause::Unsupported(cause)))
            }
            _ => Ok(()),
        }
    }

    /// Notes the settings of the queues, and the channels, that a source states. All sources that do must agree.
    pub(super) fn add_network(&mut self, network: Network, source: &Source, offset: usize) -> Result<(), ReadError> {
        let network = Network { semantics: Semantics::default(), ..network };
        self.channel_names.extend(network.channels.iter().map(|channel| channel.name.clone()));
        if *self.network.get_or_insert_with(|| network.clone()) == network {
            return Ok(());
        }
        let cause =
            "this part differs from an earlier one in its `channels`, or in a setting such as `capacity` or `lossy`";
        Err(source.error(offset, Cause::Unsupported(cause.into())))
    }

    pub(super) fn has_channel(&self, name: &str) -> bool {
        self.channel_names.contains(name)
    }

    /// A transition of `.fsa` has the same word for either, so a channel must not be named as a machine is.
    fn check_channel_names(&self, names: &[Name]) -> Result<(), ReadError> {
        let is_ambiguous = |name: &str| {
            names.iter().any(|other| **other == *name) || name.parse().is_ok_and(|number: usize| number < names.len())
        };
        self.declared_channels.iter().find(|(_, word)| is_ambiguous(word.text)).map_or(Ok(()), |(source, word)| {
            let cause = format!("`{}` stands for a machine, so a channel needs another name", word.text);
            Err(source.error(word.offset, Cause::Syntax(cause)))
        })
    }

    fn warn_of_unknown_labels(&mut self, system: &System) {
        let texts: HashSet<&Name> = system.labels().map(|label| system.label_text(label)).collect();
        for (source, offset, label) in std::mem::take(&mut self.unhandled_labels) {
            if !texts.contains(&label) && self.has_few_warnings() {
                let mut known: Vec<&Name> = texts.iter().copied().collect();
                known.sort_unstable();
                self.warn(source, offset, UnknownName::new(&label, "message", known).to_string());
            }
        }
    }

    /// Replaces each peer by the name of the machine that it refers to.
    fn resolve_peers(&mut self, names: &[Name]) -> Result<(), ReadError> {
        let by_name: HashMap<&str, usize> = names.iter().map(|name| &**name).zip(0..).collect();
        for own in 0..self.machines.len() {
            for at in 0..self.machines[own].peer_offsets.len() {
                let peer = self.resolve_peer(own, at, &by_name, names)?;
                self.machines[own].automaton.peers.names[at] = names[peer].clone();
            }
        }
        Ok(())
    }

    fn resolve_peer(
        &mut self,
        own: usize,
        at: usize,
        by_name: &HashMap<&str, usize>,
        names: &[Name],
    ) -> Result<usize, ReadError> {
        let machine = &self.machines[own];
        let (source, offset) = (machine.source, machine.peer_offsets[at]);
        let word = machine.automaton.peers.names[at].clone();
        let named = by_name.get(&*word).copied();
        let number = word.strip_prefix('M').unwrap_or(&word).parse::<usize>().ok();
        let numbered = number.filter(|&number| machine.counts_peers && number < names.len());
        let Some(peer) = named.or(numbered) else {
            let channels = self.declared_channels.iter().map(|(_, word)| word.text);
            let expected = if self.declared_channels.is_empty() { "process" } else { "process or channel" };
            let unknown = UnknownName::new(&word, expected, names.iter().map(|name| &**name).chain(channels));
            return Err(source.error(offset, Cause::Unknown(unknown)));
        };

        let is_by_number = named.is_none() || self.machines[peer].naming == Naming::Position;
        if let Some(other) = numbered.filter(|&other| other != peer) {
            let message = format!(
                "`{word}` is read as the machine of that name, not as machine number {other}, which is `{}`",
                names[other]
            );
            self.warn(source, offset, message);
        } else if peer == own && is_by_number && !self.is_one_whole_file() {
            let message = format!(
                "this machine talks to itself, since it is number {own} among the files given; if `{word}` is another \
                 machine, its file is missing or the files are out of order"
            );
            self.warn(source, offset, message);
        }
        Ok(peer)
    }

    /// Whether the machines got their numbers from one file that has several.
    fn is_one_whole_file(&self) -> bool {
        matches!(&self.machines[..], [first, .., last] if std::ptr::eq(first.source, last.source))
    }

    pub(super) fn finish(mut self, formats: Vec<Format>) -> Result<Model, ReadError> {
        roles::assign(&mut self.machines)?;
        let names: Vec<Name> = self.machines.iter().map(|machine| machine.automaton.name.clone()).collect();
        let mut distinct = HashSet::new();
        if let Some(repeat) = self.machines.iter().find(|machine| !distinct.insert(&machine.automaton.name)) {
            return Err(repeat.source.error(repeat.offset, Cause::Duplicate(repeat.automaton.name.clone())));
        }
        self.check_channel_names(&names)?;
        self.resolve_peers(&names)?;

        let semantics = self.imposed.or(self.stated).unwrap_or(Semantics::P2p);
        let file = self.machines.first().map_or("", |machine| &machine.source.name);
        let system = System::builder()
            .network(self.network.take().unwrap_or_default())
            .semantics(semantics)
            .processes(self.machines.drain(..).map(|machine| machine.automaton));
        let system = system.build().map_err(|error| ReadError::of_file(file, Cause::Syntax(error.to_string())))?;
        self.warn_of_unknown_labels(&system);
        Ok(Model {
            system,
            formats,
            warnings: self.warnings,
            bad_states: self.bad_states,
            queue_bad_states: self.queue_bad_states,
            unchecked_bad_states: self.unchecked_bad_states,
        })
    }
}

/// Refuses the automaton at `offset` if there are as many as the limit before it.
pub(super) fn check_count(earlier: usize, source: &Source, offset: usize) -> Result<(), ReadError> {
    let cause = Cause::Limit { what: "processes", limit: MAX_PROCESSES };
    if earlier >= MAX_PROCESSES { Err(source.error(offset, cause)) } else { Ok(()) }
}
