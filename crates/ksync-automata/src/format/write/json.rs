//! ksync's own JSON.

use std::collections::HashSet;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{Written, pattern};
use crate::format::{BadStates, Model};
use crate::serialized::StoredSystem;
use crate::serialized::bad_states::{StoredBadStates, StoredContents, StoredQueue, StoredStates};
use crate::{Queue, QueueContents, System};

pub(super) fn write(model: &Model, out: &mut Written) {
    let system = &model.system;
    let mut groups: Vec<_> = model.bad_states.iter().map(|group| store(system, group, None)).collect();
    for (group, contents) in &model.queue_bad_states {
        groups.extend(store_contents(system, contents).map(|contents| store(system, group, Some(contents))));
    }
    let unchecked = (model.bad_states.len() + model.unchecked_bad_states).saturating_sub(groups.len());
    out.lose_if(unchecked > 0, "of the `bad_states` that cannot be checked, only their number is written");

    let stored = StoredSystem::from(system.clone()).with_bad_states(groups, unchecked);
    let mut text = serde_json::to_string_pretty(&stored).expect("a system is strings and lists");
    let texts: HashSet<&str> = system.labels().map(|label| &**system.label_text(label)).collect();
    let composed: HashSet<String> = texts.iter().map(|text| text.nfc().collect()).collect();
    out.lose_if(
        composed.len() < texts.len(),
        "messages that differ only in how their accents are encoded read back as one",
    );
    // Reading composes accents, but keeps the spelling of a name that is escaped.
    if !is_nfc(&text) {
        let escape =
            |unit: u16| if unit < 0x80 { char::from(unit as u8).to_string() } else { format!("\\u{unit:04x}") };
        text = text.encode_utf16().map(escape).collect();
    }
    out.line(format_args!("{text}"));
}

fn store(system: &System, group: &BadStates, contents: Option<StoredContents>) -> StoredBadStates {
    let processes = group.iter().map(|(id, states)| {
        let process = system.process(*id);
        let states = states.iter().map(|&state| process.state_name(state).clone()).collect();
        StoredStates { name: process.name().clone(), states }
    });
    StoredBadStates { processes: processes.collect(), contents }
}

fn store_contents(system: &System, contents: &QueueContents) -> Option<StoredContents> {
    let QueueContents::Matching(queues, wanted) = contents else { return None };
    let name = |id| system.process(id).name().clone();
    let store_queue = |queue| match queue {
        Queue::Mailbox(receiver) => StoredQueue::Mailbox(name(receiver)),
        Queue::Pair { receiver, sender } => StoredQueue::Pair(name(sender), name(receiver)),
        Queue::Channel(_) => StoredQueue::Channel(system.queue_name(queue)),
    };
    let text = pattern::text(wanted, |message| vec![message.to_owned()])?;
    let reads_back = text.parse().as_ref() == Ok(wanted);
    reads_back
        .then(|| StoredContents { queues: queues.iter().map(|queue| queue.map(store_queue)).collect(), pattern: text })
}
