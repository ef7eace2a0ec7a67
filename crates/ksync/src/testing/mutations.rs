//! Small slips in a given system, to see whether a test would notice them.

use std::fmt;

use proptest::prelude::{Strategy, any};
use proptest::sample::Index;

use crate::msc::Printable;
use crate::{Effect, Step, System, Transition};

/// A system with one transition removed or altered.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mutation {
    /// What was changed, in words.
    pub change: String,
    /// The changed system.
    pub system: System,
}

impl fmt::Display for Mutation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.change)
    }
}

/// The system with one transition removed, made internal, or given another target, label or peer. They shrink towards
/// removing the first transition. A system with no transition has no mutation, so every case is then rejected.
pub fn mutations(system: &System) -> impl Strategy<Value = Mutation> + Clone + use<> {
    let system = system.clone();
    let steps =
        |process| system.process(process).transitions().iter().map(move |&transition| Step { process, transition });
    let steps: Vec<Step> = system.processes().flat_map(steps).collect();
    any::<[Index; 3]>().prop_filter_map("the system has no transition to change", move |[step, kind, variant]| {
        let step = *steps.get(step.index(steps.len().max(1)))?;
        let kinds = replacements(&system, step);
        mutate(&system, step, *variant.get(&kinds[kind.index(kinds.len())]))
    })
}

/// What a transition could become, kind by kind. No list is empty.
fn replacements(system: &System, Step { process, transition }: Step) -> Vec<Vec<Option<Transition>>> {
    let with_effect = |effect| Some(Transition { effect, ..transition });
    let mut kinds: Vec<Vec<Option<Transition>>> = vec![
        vec![None],
        system.process(process).states().map(|to| Some(Transition { to, ..transition })).collect(),
        system.labels().map(|label| with_effect(transition.effect.map(|&peer| peer, |_| label))).collect(),
        system.processes().map(|peer| with_effect(transition.effect.map(|_| peer, |&label| label))).collect(),
        vec![with_effect(Effect::Internal)],
    ];
    kinds.iter_mut().for_each(|kind| kind.retain(|&new| new != Some(transition)));
    kinds.retain(|kind| !kind.is_empty());
    kinds
}

fn mutate(system: &System, Step { process, transition }: Step, new: Option<Transition>) -> Option<Mutation> {
    let automaton = system.process(process);
    let show = |Transition { from, effect, to }| {
        format!(
            "{} --{}-> {}",
            Printable(automaton.state_name(from)),
            system.named(effect),
            Printable(automaton.state_name(to))
        )
    };
    let fate = new.map_or("is removed".to_owned(), |new| format!("becomes {}", show(new)));
    let edited = |id| system.automaton(id, |old| if (id, old) == (process, transition) { new } else { Some(old) });
    Some(Mutation {
        change: format!("in {}, {} {fate}", Printable(automaton.name()), show(transition)),
        system: System::builder()
            .network(system.network().clone())
            .processes(system.processes().map(edited))
            .build()
            .ok()?,
    })
}
