//! Promela, for SPIN. Channels are declared exclusive wherever they are, so that SPIN's own reduction applies.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;

use ksync_msc::{Kind, Name, ProcessId};

use super::Written;
use crate::{Envelope, LabelId, Queue, StateId, System};

/// SPIN numbers its processes and channels with a byte.
const SPIN_LIMIT: usize = 255;

/// SPIN keeps the capacity of a channel in a `short`.
const MOST_PLACES: usize = i16::MAX as usize;

/// How many bytes a state may have, unless the verifier is compiled with a larger `VECTORSZ`.
const USUAL_STATE_BYTES: usize = 1024;

/// SPIN refuses a loop on `skip`.
const ALWAYS: &str = "_pid >= 0";

/// The user's names appear only as tails of identifiers, which keeps them clear of keywords and of each other.
fn identifier(prefix: &str, index: usize, name: &Name) -> String {
    const LONGEST: usize = 40;
    let tail: String = name.chars().take(LONGEST).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    format!("{prefix}{index}_{tail}")
}

struct Channels<'a> {
    system: &'a System,
    /// By the name of a channel: its queue, and who writes it.
    queues: BTreeMap<String, (Queue, BTreeSet<ProcessId>)>,
    codes: BTreeMap<(Option<ProcessId>, LabelId), usize>,
}

impl<'a> Channels<'a> {
    fn new(system: &'a System) -> Self {
        let mut channels = Self { system, queues: BTreeMap::new(), codes: BTreeMap::new() };
        for (kind, message) in system.envelopes().filter(|(_, message)| !system.is_lost(message.label)) {
            let queue = system.queue_of(message);
            let (_, writers) = channels.queues.entry(channels.name(queue)).or_insert((queue, BTreeSet::new()));
            writers.extend((kind == Kind::Send).then_some(message.sender));
            let (key, next) = (channels.key(message), channels.codes.len());
            channels.codes.entry(key).or_insert(next);
        }
        channels
    }

    fn name(&self, queue: Queue) -> String {
        match queue {
            Queue::Mailbox(receiver) => format!("to{}", receiver.index()),
            Queue::Pair { receiver, sender } => format!("from{}to{}", sender.index(), receiver.index()),
            Queue::Channel(channel) => identifier("c", channel.index(), &self.system.queue_name(queue)),
        }
    }

    /// In a mailbox a message carries its sender.
    fn key(&self, message: Envelope) -> (Option<ProcessId>, LabelId) {
        (matches!(self.system.queue_of(message), Queue::Mailbox(_)).then_some(message.sender), message.label)
    }

    fn constant(&self, key: (Option<ProcessId>, LabelId)) -> String {
        identifier("M", self.codes[&key], self.system.label(key.1))
    }

    /// The statement for a send or a receive, and the claim of exclusive use that goes with it.
    fn statement(&self, kind: Kind, message: Envelope) -> (String, Option<String>) {
        let (system, queue) = (self.system, self.system.queue_of(message));
        let (name, is_bounded) = (self.name(queue), system.capacity(queue).is_some());
        if system.is_lost(message.label) {
            return (if is_bounded { format!("nfull({name})") } else { ALWAYS.to_owned() }, None);
        }
        let (operator, claim, users) = match kind {
            Kind::Send => ('!', "xs", self.queues[&name].1.len()),
            Kind::Receive => ('?', "xr", system.readers(&queue).len()),
        };
        // A test for room is a use that SPIN's reduction does not allow beside a claim.
        let is_exclusive = users == 1 && !(is_bounded && system.is_lossy(queue));
        (
            format!("{name} {operator} {}", self.constant(self.key(message))),
            is_exclusive.then(|| format!("{claim} {name};")),
        )
    }

    fn write_process(&self, id: ProcessId, out: &mut Written) {
        let process = self.system.process(id);
        let label = |prefix, state: StateId| identifier(prefix, state.index(), process.state_name(state));
        let waiting = |state| label(if process.is_final(state) { "end" } else { "s" }, state);
        // A label marks one statement, so the one that makes an end valid has to come after the assertion.
        let state = |state| if process.is_bad(state) { label("bad", state) } else { waiting(state) };
        let mut claims = BTreeSet::new();
        let mut body = Written::default();
        for from in process.states() {
            if process.is_bad(from) {
                body.line(format_args!("{}:\n  assert(false);", state(from)));
            }
            let opening = if process.outgoing(from).is_empty() { "false;" } else { "if" };
            body.line(format_args!("{}:\n  {opening}", waiting(from)));
            for transition in process.outgoing(from) {
                let (action, claim) = (transition.effect.envelope(id))
                    .map_or((ALWAYS.to_owned(), None), |(kind, message)| self.statement(kind, message));
                claims.extend(claim);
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
    let channels = Channels::new(system);
    let is_cut = !system.network().has_capacity()
        || channels.queues.values().any(|&(queue, _)| system.capacity(queue).is_none());
    out.lose_if(
        is_cut,
        &format!(
            "queues are cut at {bound} messages: a send to a full one blocks, which can hide faults or add deadlocks"
        ),
    );
    let too_large = system.processes().len().max(channels.queues.len()) > SPIN_LIMIT;
    out.lose_if(too_large, "SPIN runs at most 255 processes and 255 channels, and this model has more");
    let sizes = if is_cut { format!("cut at {bound}") } else { "with their capacities".to_owned() };
    out.line(format_args!("/* {} queues, {sizes}. A deadlock is an invalid end state. */\n", system.semantics()));
    for (&key, code) in &channels.codes {
        out.line(format_args!("#define {} {code}", channels.constant(key)));
    }
    let width = if channels.codes.len() <= 1 << u8::BITS { "byte" } else { "int" };
    let places = || channels.queues.values().map(|&(queue, _)| system.capacity(queue).unwrap_or(bound).get());
    let bytes = places().fold(0, usize::saturating_add).saturating_mul(if width == "byte" { 1 } else { 4 });
    if places().any(|places| places > MOST_PLACES) {
        out.losses
            .push(format!("SPIN's channels hold at most {MOST_PLACES} messages, so it will check another system"));
    } else if bytes >= USUAL_STATE_BYTES {
        out.caveats
            .push(format!("the channels take {bytes} bytes, so compile SPIN's verifier with a larger -DVECTORSZ"));
    }
    for (name, &(queue, _)) in &channels.queues {
        out.line(format_args!("chan {name} = [{}] of {{ {width} }};", system.capacity(queue).unwrap_or(bound)));
    }
    system.processes().for_each(|process| channels.write_process(process, out));
}
