//! Promela, for SPIN. Channels are declared exclusive wherever they are, so that SPIN's own reduction applies.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;

use ksync_msc::{Kind, Name, ProcessId, Semantics};

use super::Written;
use crate::{Effect, LabelId, System};

/// SPIN numbers its processes and channels with a byte.
const SPIN_LIMIT: usize = 255;

/// The user's names appear only as tails of identifiers, which keeps them clear of keywords and of each other.
fn identifier(prefix: &str, index: usize, name: &Name) -> String {
    const LONGEST: usize = 40;
    let tail: String = name.chars().take(LONGEST).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    format!("{prefix}{index}_{tail}")
}

struct Network<'a> {
    system: &'a System,
    writers: BTreeMap<String, BTreeSet<ProcessId>>,
    codes: BTreeMap<(Option<ProcessId>, LabelId), usize>,
}

impl<'a> Network<'a> {
    fn new(system: &'a System) -> Self {
        let mut network = Self { system, writers: BTreeMap::new(), codes: BTreeMap::new() };
        for process in system.processes() {
            for (kind, &peer, &label) in system.process(process).transitions().iter().filter_map(|t| t.effect.parts()) {
                let (sender, receiver) = if kind == Kind::Send { (process, peer) } else { (peer, process) };
                let channel = network.channel(sender, receiver);
                network.writers.entry(channel).or_default().extend((kind == Kind::Send).then_some(sender));
                let (key, next) = (network.key(sender, label), network.codes.len());
                network.codes.entry(key).or_insert(next);
            }
        }
        network
    }

    fn channel(&self, sender: ProcessId, receiver: ProcessId) -> String {
        match self.system.semantics() {
            Semantics::Mailbox => format!("to{}", receiver.index()),
            Semantics::P2p => format!("from{}to{}", sender.index(), receiver.index()),
        }
    }

    /// In a mailbox a message carries its sender.
    fn key(&self, sender: ProcessId, label: LabelId) -> (Option<ProcessId>, LabelId) {
        ((self.system.semantics() == Semantics::Mailbox).then_some(sender), label)
    }

    fn constant(&self, key: (Option<ProcessId>, LabelId)) -> String {
        identifier("M", self.codes[&key], self.system.label(key.1))
    }

    fn write_process(&self, id: ProcessId, out: &mut Written) {
        let process = self.system.process(id);
        let state = |state| {
            identifier(if process.is_final(state) { "end" } else { "s" }, state.index(), process.state_name(state))
        };
        let mut claims = BTreeSet::new();
        let mut body = Written::default();
        for from in process.states() {
            let check = if process.is_bad(from) { "assert(false); " } else { "" };
            let opening = if process.outgoing(from).is_empty() { "false;" } else { "if" };
            body.line(format_args!("{}:\n  {check}{opening}", state(from)));
            for transition in process.outgoing(from) {
                let action = match transition.effect {
                    Effect::Send(peer, label) => {
                        let channel = self.channel(id, peer);
                        claims.extend((self.writers[&channel].len() == 1).then(|| format!("xs {channel};")));
                        format!("{channel} ! {}", self.constant(self.key(id, label)))
                    }
                    Effect::Receive(peer, label) => {
                        claims.insert(format!("xr {};", self.channel(peer, id)));
                        format!("{} ? {}", self.channel(peer, id), self.constant(self.key(peer, label)))
                    }
                    // SPIN refuses a loop on `skip`.
                    Effect::Internal => "_pid >= 0".to_owned(),
                };
                body.line(format_args!("  :: {action} -> goto {}", state(transition.to)));
            }
            if !process.outgoing(from).is_empty() {
                body.line(format_args!("  fi;"));
            }
        }
        out.line(format_args!("\nactive proctype {}() {{", identifier("P", id.index(), process.name())));
        claims.iter().for_each(|claim| out.line(format_args!("  {claim}")));
        out.line(format_args!("{}}}", body.text));
    }
}

pub(super) fn write(system: &System, bound: NonZeroUsize, out: &mut Written) {
    let network = Network::new(system);
    out.losses.push(format!(
        "queues are cut at {bound} messages: a send to a full one blocks, which can hide faults or add deadlocks"
    ));
    let too_large = system.processes().len().max(network.writers.len()) > SPIN_LIMIT;
    out.lose_if(too_large, "SPIN runs at most 255 processes and 255 channels, and this model has more");
    out.line(format_args!(
        "/* {} queues, cut at {bound}. A deadlock is an invalid end state. */\n",
        system.semantics()
    ));
    for (&key, code) in &network.codes {
        out.line(format_args!("#define {} {code}", network.constant(key)));
    }
    let width = if network.codes.len() <= 1 << u8::BITS { "byte" } else { "int" };
    for channel in network.writers.keys() {
        out.line(format_args!("chan {channel} = [{bound}] of {{ {width} }};"));
    }
    system.processes().for_each(|process| network.write_process(process, out));
}
