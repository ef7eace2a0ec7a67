//! Promela, for SPIN. Channels are declared exclusive wherever they are, so that SPIN's own reduction applies.
//!
//! An unordered queue is a sorted channel that is read with `??`, and a copy is taken with `?<…>`. No receive of SPIN's
//! skips just the messages that a state defers, so a queue on which something is deferred is an array. A further process
//! may end all crashes at any moment, so that a system in which only a crash is possible counts as stuck.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;

use ksync_msc::{Kind, Name, ProcessId};

use super::Written;
use crate::{Envelope, Feature, LabelId, Queue, StateId, Step, System};

/// SPIN numbers its processes and channels with a byte.
const SPIN_LIMIT: usize = 255;

/// SPIN keeps the capacity of a channel in a `short`.
const MOST_PLACES: usize = i16::MAX as usize;

/// How many bytes a state may have, unless the verifier is compiled with a larger `VECTORSZ`.
const USUAL_STATE_BYTES: usize = 1024;

/// The test for the head of an array has a term for each place.
const MOST_ARRAY_PLACES: usize = 64;

/// Takes the oldest message with a code out of an array.
const TAKE: &str = "
hidden short place;
#define take(queue, length, code) place = 0; \\
  do :: queue[place] != code -> place++ :: else -> break od; \\
  length--; \\
  do :: place < length -> queue[place] = queue[place + 1]; place++ :: else -> break od; \\
  queue[length] = 0";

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
    /// What is sent on each queue that is an array.
    arrays: BTreeMap<Queue, BTreeSet<Envelope>>,
    bound: NonZeroUsize,
}

impl<'a> Channels<'a> {
    fn new(system: &'a System, bound: NonZeroUsize) -> Self {
        let mut channels =
            Self { system, queues: BTreeMap::new(), codes: BTreeMap::new(), arrays: BTreeMap::new(), bound };
        for (kind, message) in system.envelopes().filter(|(_, message)| !system.is_lost(message.label)) {
            let queue = system.queue_of(message);
            let (_, writers) = channels.queues.entry(channels.name(queue)).or_insert((queue, BTreeSet::new()));
            writers.extend((kind == Kind::Send).then_some(message.sender));
            let (key, next) = (channels.key(message), channels.codes.len());
            channels.codes.entry(key).or_insert(next);
            if system.is_read_selectively(queue) {
                channels.arrays.entry(queue).or_default().extend((kind == Kind::Send).then_some(message));
            }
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

    fn places(&self, queue: Queue) -> usize {
        self.system.queue_kind(queue).capacity.unwrap_or(self.bound.get())
    }

    /// The statements for a transition: one, or two if it may take a copy.
    fn statements(&self, step: Step) -> Vec<String> {
        let Some((kind, message)) = self.system.message_of(step) else { return vec![ALWAYS.to_owned()] };
        let (system, queue) = (self.system, self.system.queue_of(message));
        let (name, behaviour, places) = (self.name(queue), system.queue_kind(queue), self.places(queue));
        let is_array = self.arrays.contains_key(&queue);
        if system.is_lost(message.label) {
            let has_room = if is_array { format!("n_{name} < {places}") } else { format!("nfull({name})") };
            return vec![if behaviour.capacity.is_some() { has_room } else { ALWAYS.to_owned() }];
        }

        let (code, times) = (self.constant(self.key(message)), 1 + usize::from(behaviour.is_unordered));
        let (taking, copying) = match (kind, is_array) {
            (Kind::Send, false) => return vec![format!("{name} {} {code}", "!".repeat(times))],
            (Kind::Send, true) => {
                return vec![format!("d_step {{ n_{name} < {places} -> {name}[n_{name}] = {code}; n_{name}++ }}")];
            }
            (Kind::Receive, false) => {
                (format!("{name} {} {code}", "?".repeat(times)), format!("{name} {} <{code}>", "?".repeat(times)))
            }
            (Kind::Receive, true) => {
                let is_head = self.is_head(step, queue, &code);
                (format!("d_step {{ {is_head} -> take({name}, n_{name}, {code}) }}"), is_head)
            }
        };
        [taking].into_iter().chain(behaviour.is_duplicating.then_some(copying)).collect()
    }

    /// The condition that the first message of an array which the state does not skip has this code.
    fn is_head(&self, step: Step, queue: Queue, code: &str) -> String {
        let name = self.name(queue);
        let skipped =
            self.arrays[&queue].iter().filter(|&&sent| self.system.skips(step.process, step.transition.from, sent));
        let skipped: BTreeSet<String> = skipped.map(|&sent| self.constant(self.key(sent))).collect();
        let places = if skipped.is_empty() { 1 } else { self.places(queue).min(MOST_ARRAY_PLACES) };
        let at_place = |at: usize| {
            let is_skipped: Vec<String> = skipped.iter().map(|code| format!("{name}[{at}] == {code}")).collect();
            let later = if at + 1 < places { format!(" || ({}) && ", is_skipped.join(" || ")) } else { String::new() };
            format!("n_{name} > {at} && ({name}[{at}] == {code}{later}")
        };
        format!("({}{})", (0..places).map(at_place).collect::<String>(), ")".repeat(places))
    }

    /// The claim of exclusive use that goes with a transition.
    fn claim(&self, step: Step) -> Option<String> {
        let (kind, message) = self.system.message_of(step).filter(|(_, sent)| !self.system.is_lost(sent.label))?;
        let queue = self.system.queue_of(message);
        let (name, behaviour) = (self.name(queue), self.system.queue_kind(queue));
        let (claim, users) = match kind {
            Kind::Send => ("xs", self.queues[&name].1.len()),
            Kind::Receive => ("xr", self.system.readers(&queue).len()),
        };
        // SPIN's reduction allows a claim only beside plain sends and receives, and a test for room is neither.
        let is_plain = !self.arrays.contains_key(&queue)
            && matches!(behaviour.features().collect::<Vec<_>>()[..], [] | [Feature::Capacity] | [Feature::Loss]);
        (users == 1 && is_plain).then(|| format!("{claim} {name};"))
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
            let mut options = Vec::new();
            for &transition in process.outgoing(from) {
                let step = Step { process: id, transition };
                claims.extend(self.claim(step));
                options.extend(self.statements(step).into_iter().map(|statement| (statement, transition.to)));
            }
            let crash = if self.system.network().max_crashes.is_some() {
                "d_step { crashes > 0 -> crashes-- }"
            } else {
                "crashes > 0"
            };
            options.extend(process.crashes_from(from).iter().map(|transition| (crash.to_owned(), transition.to)));

            body.line(format_args!("{}:\n  {}", waiting(from), if options.is_empty() { "false;" } else { "if" }));
            options
                .iter()
                .for_each(|(statement, to)| body.line(format_args!("  :: {statement} -> goto {}", state(*to))));
            if !options.is_empty() {
                body.line(format_args!("  fi;"));
            }
        }
        out.line(format_args!("\nactive proctype {}() {{", identifier("P", id.index(), process.name())));
        claims.iter().for_each(|claim| out.line(format_args!("  {claim}")));
        out.line(format_args!("{}}}", body.text));
    }
}

pub(super) fn write(system: &System, bound: NonZeroUsize, out: &mut Written) {
    let channels = Channels::new(system, bound);
    let is_cut = !system.network().has_capacity() && !system.network().has(Feature::Rendezvous)
        || channels.queues.values().any(|&(queue, _)| system.queue_kind(queue).capacity.is_none());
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
    let places = || channels.queues.values().map(|&(queue, _)| channels.places(queue));
    let bytes = places().fold(0, usize::saturating_add).saturating_mul(if width == "byte" { 1 } else { 4 });
    if places().any(|places| places > MOST_PLACES) {
        out.losses
            .push(format!("SPIN's channels hold at most {MOST_PLACES} messages, so it will check another system"));
    } else if bytes >= USUAL_STATE_BYTES {
        out.caveats
            .push(format!("the channels take {bytes} bytes, so compile SPIN's verifier with a larger -DVECTORSZ"));
    }
    for (name, &(queue, _)) in &channels.queues {
        if channels.arrays.contains_key(&queue) {
            out.line(format_args!("{width} {name}[{}]; short n_{name};", channels.places(queue)));
        } else {
            out.line(format_args!("chan {name} = [{}] of {{ {width} }};", channels.places(queue)));
        }
    }
    if !channels.arrays.is_empty() {
        out.line(format_args!("{TAKE}"));
    }
    out.lose_if(
        channels.arrays.keys().any(|&queue| channels.places(queue) > MOST_ARRAY_PLACES),
        &format!("a state that defers messages looks only at the first {MOST_ARRAY_PLACES} of its queue"),
    );
    if system.features().contains(&Feature::Crashes) {
        let most = system.network().max_crashes.map_or(1, |most| most.min(i32::MAX as usize));
        out.line(format_args!("\nint crashes = {most};\nactive proctype end_of_crashes() {{ crashes = 0 }}"));
    }
    system.processes().for_each(|process| channels.write_process(process, out));
}
