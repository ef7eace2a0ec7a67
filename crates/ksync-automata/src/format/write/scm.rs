//! SCM, with one channel for each queue in use.

use std::collections::{BTreeMap, BTreeSet};

use ksync_msc::{Kind, Name, Semantics};

use super::Written;
use super::spelling::{is_c_identifier, respell};
use crate::format::scm_words::is_reserved;
use crate::names::{Distinct, Interner};
use crate::{Envelope, Process, Queue, System};

fn is_name(name: &str) -> bool {
    is_c_identifier(name) && !is_reserved(name)
}

fn is_number(name: &Name) -> bool {
    name.parse::<u32>().is_ok_and(|number| number.to_string() == **name)
}

pub(super) fn write(system: &System, is_lossy: impl Fn(Queue) -> bool, out: &mut Written) {
    let names = respell(system.processes.iter().map(Process::name), is_name, out);
    let actions: BTreeSet<(Kind, Envelope)> = system.envelopes().collect();
    let queue = |envelope| system.queue_of(envelope);
    let queues: BTreeSet<_> = actions.iter().map(|&(_, envelope)| queue(envelope)).collect();
    let channels: BTreeMap<_, usize> = queues.into_iter().zip(0..).collect();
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

    out.line(format_args!("scm model :\n\nnb_channels = {} ;", channels.len()));
    if !lossy.is_empty() {
        out.line(format_args!("lossy : {}", lossy.join(", ")));
    }
    out.line(format_args!("parameters :"));
    for name in messages.values().collect::<BTreeSet<_>>() {
        out.line(format_args!("real {name} ;"));
    }
    let mut bad_groups = Vec::new();
    for (id, name) in system.processes().zip(&names) {
        let process = system.process(id);
        let keeps_names = process.states.iter().all(is_number);
        out.lose_if(!keeps_names, &format!("the states of {name} are numbered in place of their names"));
        let number =
            |state| if keeps_names { process.state_name(state).to_string() } else { state.index().to_string() };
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
    if !bad_groups.is_empty() {
        out.losses.push("the marks of bad states are written as `bad_states`, beside the system".into());
        out.line(format_args!("\nbad_states :\n{}", bad_groups.join("\n")));
    }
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
