//! Noticing that all that is wrong with a system is a reply which comes after its receiver is done.
//!
//! A client that asks two replicas and takes the first answer leaves the second in its queue. That violates `orphan` and
//! `delivery`, and is harmless. Ignoring a message can also hide a bug, so this errs on the side of saying nothing: the
//! receiver must be final and take that message in some other state, and everything must be proved once it is ignored.

use std::collections::{BTreeMap, BTreeSet};

use ksync::msc::{Name, Printable};
use ksync::{Checker, Configuration, Effect, Property, Report, System, Verdict};

/// The checks with something ignored may together store this many times the states of the first, or this many.
const STATES_FACTOR: usize = 10;
const LEAST_STATES: usize = 200_000;
const MOST_ROUNDS: usize = 32;

/// Of more states than this, the rest are only counted.
const MOST_SHOWN: usize = 6;

/// By process and state, the labels to ignore.
type Ignored = BTreeMap<(Name, Name), BTreeSet<Name>>;

/// A hint that says what to ignore, if everything in the report then holds.
pub fn hint(system: &System, report: &Report, checker: Checker, max_states: Option<usize>) -> Option<String> {
    let is_about_a_message =
        |property| matches!(property, Property::Orphan | Property::Delivery | Property::Unspecified);
    let properties: Vec<Property> =
        report.verdicts().map(|(property, _)| property).filter(|&asked| asked != Property::Sync).collect();
    let mut states_left =
        LEAST_STATES.max(STATES_FACTOR * report.statistics().states).min(max_states.unwrap_or(usize::MAX));
    let (mut system, mut report, mut ignored) = (system.clone(), report.clone(), Ignored::new());
    for _ in 0..MOST_ROUNDS {
        let mut late = Vec::new();
        for (property, verdict) in report.verdicts().filter(|&(property, _)| property != Property::Sync) {
            match verdict {
                Verdict::Holds(_) => {}
                Verdict::Violated(witness) if is_about_a_message(property) => {
                    late.extend(Some(late_replies(witness.execution().end())).filter(|found| !found.is_empty())?);
                }
                Verdict::Violated(_) | Verdict::Unknown(_) => return None,
            }
        }
        if late.is_empty() {
            return (!ignored.is_empty()).then(|| describe(&ignored));
        }
        for [process, state, label] in late {
            system = system.with_ignored(&process, &state, &label).ok()?;
            ignored.entry((process, state)).or_default().insert(label);
        }
        report = checker.clone().max_states(states_left).only(properties.iter().copied()).check(&system);
        states_left = states_left.saturating_sub(report.statistics().states);
    }
    None
}

/// The process, the state and the label of each queued message that has come too late.
fn late_replies(end: &Configuration) -> Vec<[Name; 3]> {
    let system = end.system();
    let late = end.queued().filter_map(|message| {
        let queue = system.queue_of(message);
        let &[reader] = system.readers(&queue) else { return None };
        let (process, state) = (system.process(reader), end.state(reader));
        let takes_it =
            process.outgoing(state).iter().any(|own| own.effect == Effect::Receive(message.sender, message.label));
        let is_done = process.is_final(state) && !process.is_bad(state) && !system.skips(reader, state, message);
        (is_done && !takes_it && system.has_receive_of(reader, message))
            .then(|| [process.name(), process.state_name(state), system.label_text(message.label)].map(Name::clone))
    });
    late.collect::<BTreeSet<_>>().into_iter().collect()
}

fn describe(ignored: &Ignored) -> String {
    let mut lines = vec![
        "Hint: all that is wrong is a message that comes when its receiver is done. If that is harmless, ignore it."
            .to_owned(),
        "Everything then holds. In .fsa, add:".to_owned(),
    ];
    lines.extend(ignored.iter().take(MOST_SHOWN).map(|((process, state), labels)| {
        let labels: Vec<String> = labels.iter().map(|label| Printable(label).to_string()).collect();
        format!("  to {}: .ignore {} {}", Printable(process), Printable(state), labels.join(" "))
    }));
    lines.extend(
        (ignored.len() > MOST_SHOWN).then(|| format!("  and the like for {} more states", ignored.len() - MOST_SHOWN)),
    );
    lines.join("\n")
}
