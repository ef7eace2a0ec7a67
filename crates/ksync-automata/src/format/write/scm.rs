//! SCM, with one channel for each queue in use.

use std::collections::{BTreeMap, BTreeSet};

use ksync_msc::{Kind, Name, ProcessId, Semantics};

use super::spelling::{is_c_identifier, respell};
use super::{Written, pattern};
use crate::format::scm_words::is_reserved;
use crate::format::{BadStates, Model};
use crate::names::{Distinct, Interner};
use crate::pattern::{Letter, Token};
use crate::{Envelope, Process, Queue, QueueContents, StateId, System};

fn is_name(name: &str) -> bool {
    is_c_identifier(name) && !is_reserved(name)
}

fn is_number(name: &Name) -> bool {
    name.parse::<u32>().is_ok_and(|number| number.to_string() == **name)
}

/// The `system` is that of the `model`, without the twins of its lossy sends.
pub(super) fn write(system: &System, model: &Model, is_lossy: impl Fn(Queue) -> bool, out: &mut Written) {
    let names = respell(system.processes.iter().map(Process::name), is_name, out);
    let actions: BTreeSet<(Kind, Envelope)> = system.envelopes().collect();
    let queue = |envelope| system.queue_of(envelope);
    let queues: BTreeSet<_> = actions.iter().map(|&(_, envelope)| queue(envelope)).collect();
    let numbered = number_channels(&queues, model);
    let channels: BTreeMap<Queue, usize> =
        numbered.iter().zip(0..).filter_map(|(queue, at)| Some(((*queue)?, at))).collect();
    let messages = spell_messages(system, &actions, &names, out);
    note_losses(system, &actions, out);
    let lossy: Vec<String> =
        channels.iter().filter(|(queue, _)| is_lossy(**queue)).map(|(_, number)| number.to_string()).collect();
    out.lose_if(!system.network().channels.is_empty() || !lossy.is_empty(), "the queues are numbered, and read back as named channels only if they are lossy or neither mailboxes nor pairs");

    let read: BTreeSet<_> =
        actions.iter().filter(|action| action.0 == Kind::Receive).map(|action| queue(action.1)).collect();
    let unread: BTreeMap<_, Envelope> = actions
        .iter()
        .map(|action| (queue(action.1), action.1))
        .filter(|(queue, _)| !read.contains(queue) && !matches!(queue, Queue::Channel(_)))
        .collect();
    out.lose_if(
        !unread.is_empty(),
        "only a receive shows whom a channel is for, so an unreachable state is added to hold one",
    );

    out.line(format_args!("scm model :\n\nnb_channels = {} ;", numbered.len()));
    if !lossy.is_empty() {
        out.line(format_args!("lossy : {}", lossy.join(", ")));
    }
    out.line(format_args!("parameters :"));
    let spellings = spellings(system, model, &messages);
    for name in spellings.values().flatten().collect::<BTreeSet<_>>() {
        out.line(format_args!("real {name} ;"));
    }
    let mut bad_groups = Vec::new();
    for (id, name) in system.processes().zip(&names) {
        let process = system.process(id);
        let keeps_names = process.states.iter().all(is_number);
        out.lose_if(!keeps_names, &format!("the states of {name} are numbered in place of their names"));
        let number = state_numbers(process);
        out.line(format_args!("\nautomaton {name} :\ninitial : {}", number(process.initial())));
        for state in process.states() {
            out.line(format_args!("state {} :", number(state)));
            for transition in process.outgoing(state) {
                let action = transition.effect.envelope(id).map(|(kind, envelope)| {
                    let direction = if kind == Kind::Send { '!' } else { '?' };
                    format!(", {} {direction} {} ", channels[&queue(envelope)], messages[&envelope])
                });
                out.line(format_args!("to {} : when true {};", number(transition.to), action.unwrap_or_default()));
            }
        }
        let bad: String = process
            .states()
            .filter(|&state| process.is_bad(state))
            .map(|state| format!(" in {} : true", number(state)))
            .collect();
        if !bad.is_empty() {
            bad_groups.push(format!("(automaton {name} :{bad})"));
        }
        let spare = process.states().filter_map(|state| number(state).parse::<u64>().ok()).max().unwrap_or(0) + 1;
        for ((queue, envelope), spare) in unread.iter().filter(|(_, envelope)| envelope.receiver == id).zip(spare..) {
            out.line(format_args!(
                "state {spare} :\nto {spare} : when true , {} ? {} ;",
                channels[queue], messages[envelope]
            ));
        }
    }
    out.lose_if(!bad_groups.is_empty(), "the marks of bad states are written as `bad_states`, beside the system");

    let conditions = |group: &BadStates| {
        let condition = |(id, states): &(ProcessId, Vec<StateId>)| {
            let number = state_numbers(system.process(*id));
            let states: String = states.iter().map(|&state| format!(" in {} : true", number(state))).collect();
            format!("automaton {} :{states}", names[id.index()])
        };
        group.iter().map(condition).collect::<Vec<_>>().join(" ")
    };
    let mut left_out = model.unchecked_bad_states;
    bad_groups.extend(model.bad_states.iter().map(|group| format!("({})", conditions(group))));
    for (group, contents) in &model.queue_bad_states {
        let QueueContents::Matching(queues, wanted) = contents else { continue };
        let text = pattern::text(wanted, |message| {
            spellings.get(message).map(|names| names.iter().cloned().collect()).unwrap_or_default()
        });
        if let Some(text) = text.filter(|_| **queues == *numbered) {
            bad_groups.push(format!("({} with {text})", conditions(group)));
            left_out = left_out.saturating_sub(1);
        }
    }
    out.lose_if(
        left_out > 0,
        &format!("{left_out} groups of `bad_states` cannot be written, so the file forbids less"),
    );
    if !bad_groups.is_empty() {
        out.line(format_args!("\nbad_states :\n{}", bad_groups.join("\n")));
    }
}

/// The queue of each channel. An expression has a part for each, so if there is one, the channels are as it has them.
fn number_channels(queues: &BTreeSet<Queue>, model: &Model) -> Vec<Option<Queue>> {
    let of_expression = model.queue_bad_states.iter().find_map(|(_, contents)| {
        let QueueContents::Matching(parts, _) = contents else { return None };
        let mut named = contents.queues();
        named.sort_unstable();
        named.iter().eq(queues).then(|| parts.to_vec())
    });
    of_expression.unwrap_or_else(|| queues.iter().copied().map(Some).collect())
}

/// States keep their names if those are all numbers.
fn state_numbers(process: &Process) -> impl Fn(StateId) -> String {
    let keeps_names = process.states.iter().all(is_number);
    move |state| if keeps_names { process.state_name(state).to_string() } else { state.index().to_string() }
}

/// What the file calls the messages with each text. One that only an expression names is declared too.
fn spellings(
    system: &System,
    model: &Model,
    messages: &BTreeMap<Envelope, String>,
) -> BTreeMap<Name, BTreeSet<String>> {
    let mut spellings: BTreeMap<Name, BTreeSet<String>> = BTreeMap::new();
    let mut distinct = Distinct::default();
    for (envelope, name) in messages {
        if spellings.entry(system.label_text(envelope.label).clone()).or_default().insert(name.clone()) {
            distinct.claim(name);
        }
    }
    for (_, contents) in &model.queue_bad_states {
        let QueueContents::Matching(_, pattern) = contents else { continue };
        for token in &pattern.0 {
            let Token::Letter(Letter::Message(text)) = token else { continue };
            let wish = if is_name(text) { text } else { "unsent" };
            spellings.entry(text.clone()).or_insert_with(|| [distinct.claim(wish)].into());
        }
    }
    spellings
}

/// A receive in SCM names no sender, so a label that reaches one mailbox from several gets its sender as a prefix.
fn spell_messages(
    system: &System,
    actions: &BTreeSet<(Kind, Envelope)>,
    names: &[String],
    out: &mut Written,
) -> BTreeMap<Envelope, String> {
    let mut texts = Interner::default();
    let text_of: Vec<usize> = system.labels().map(|label| texts.intern(system.label_text(label))).collect();
    let labels = respell(texts.names.iter(), is_name, out);
    let envelopes: BTreeSet<Envelope> = actions.iter().map(|&(_, envelope)| envelope).collect();
    let key = |envelope: &Envelope| (system.queue_of(*envelope), envelope.label);
    let mut senders: BTreeMap<_, usize> = BTreeMap::new();
    for envelope in envelopes.iter().filter(|envelope| system.channel_of(envelope.label).is_none()) {
        *senders.entry(key(envelope)).or_default() += 1;
    }
    let mut distinct = Distinct::default();
    for label in &labels {
        distinct.claim(label);
    }
    let prefixed = senders.values().any(|&count| count > 1);
    out.lose_if(
        prefixed,
        "a receive cannot name its sender, so some messages have the sender's name put before theirs",
    );
    let spell = |envelope: Envelope| {
        let label = &labels[text_of[envelope.label.index()]];
        let is_shared = senders.get(&key(&envelope)).is_some_and(|&count| count > 1);
        (
            envelope,
            if is_shared {
                distinct.claim(&format!("{}_{label}", names[envelope.sender.index()]))
            } else {
                label.clone()
            },
        )
    };
    envelopes.into_iter().map(spell).collect()
}

/// The ends of a channel, and with them the semantics, are known only from how it is used.
fn note_losses(system: &System, actions: &BTreeSet<(Kind, Envelope)>, out: &mut Written) {
    let accepting = system.processes.iter().any(|process| process.accepting.contains(&true));
    out.lose_if(accepting, "the format has no accepting states, so waiting in one will count as a deadlock");
    let unnamed = actions.iter().filter(|action| system.channel_of(action.1.label).is_none());
    let of_kind = |kind: Kind| unnamed.clone().filter(move |action| action.0 == kind).map(|action| action.1);
    let pairs: BTreeSet<_> = of_kind(Kind::Send).map(|envelope| (envelope.sender, envelope.receiver)).collect();
    let is_mailbox = system.semantics() == Semantics::Mailbox;
    let hides_sender = |envelope: Envelope| {
        if is_mailbox {
            !actions.contains(&(Kind::Send, envelope))
        } else {
            !pairs.contains(&(envelope.sender, envelope.receiver))
        }
    };
    out.lose_if(
        of_kind(Kind::Receive).any(hides_sender),
        "a receive of something that is never sent does not show its sender",
    );
    let unshared = pairs.iter().map(|pair| pair.1).collect::<BTreeSet<_>>().len() == pairs.len();
    out.lose_if(
        is_mailbox && unshared,
        "no mailbox has two senders, so the file reads back as p2p, which behaves the same",
    );
}
