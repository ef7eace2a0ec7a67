//! The instrumented system S′.

use ksync_msc::paper::{PI, tag};

use super::ConstructionError;
use crate::{Automaton, Effect, System};

/// S′: the system with one more process, π, through which any one message may be sent.
///
/// Corrected: π tags what it passes on with the original sender, so that only a receive from that sender can take it.
///
/// # Errors
/// If the system already has a process named π, or as many processes as a system can have.
pub fn instrumented(system: &System) -> Result<System, ConstructionError> {
    if !system.network().is_plain() || !system.features().is_empty() {
        return Err(ConstructionError::OtherNetwork);
    }
    let (mut builder, mut pi) = (System::builder().semantics(system.semantics()), Automaton::new(PI, "ready"));
    for id in system.processes() {
        let (process, mut automaton) = (system.process(id), system.automaton(id, Some));
        for transition in process.transitions() {
            let (p, from, to) =
                (process.name(), process.state_name(transition.from), process.state_name(transition.to));
            match system.named(transition.effect) {
                Effect::Send(q, label) => {
                    let holding = tag(p, &tag(&q, &label));
                    automaton = automaton.send(from, PI, &tag(&q, &label), to);
                    pi = pi.receive("ready", p, &tag(&q, &label), &holding).send(&holding, &q, &tag(p, &label), "done");
                }
                Effect::Receive(sender, label) => automaton = automaton.receive(from, PI, &tag(&sender, &label), to),
                Effect::Internal => {}
            }
        }
        builder = builder.process(automaton);
    }
    Ok(builder.process(pi).build()?)
}
