//! The options that say what must stay possible, and what must happen in the end.

use ksync::{Checker, Property, System};

use crate::args::VerifyArgs;
use crate::exit::Error;
use crate::{output, states};

const ADVICE: &str = "A process is in one state at a time; use `*` in a state to allow several";

/// The properties that the options ask for.
pub fn asked(args: &VerifyArgs) -> Vec<Property> {
    let has_claims = [!args.can_reach.is_empty(), !args.eventually.is_empty() || !args.leads_to.is_empty()];
    let given = Property::LIVENESS.iter().zip(has_claims).filter(|&(_, has_claims)| has_claims || args.live);
    given.map(|(&property, _)| property).collect()
}

/// What adds the claims to a checker.
pub fn claims(args: &VerifyArgs, system: &System) -> Result<impl FnOnce(Checker) -> Checker + use<>, Error> {
    let targets =
        |lists: &[String]| lists.iter().map(|list| states::listed(system, list, ADVICE)).collect::<Result<Vec<_>, _>>();
    let (can_reach, eventually, leads_to) =
        (targets(&args.can_reach)?, targets(&args.eventually)?, targets(&args.leads_to)?);
    let only = &args.deciding.only;
    for property in asked(args).into_iter().filter(|property| !only.is_empty() && !only.contains(property)) {
        output::warning(format!("`{property}` is not checked, since --only does not name it"));
    }
    if args.live && !has_final_state(system) {
        output::warning("--live asks nothing here, since no process has a final state; try --leads-to or --can-reach");
    }

    let is_live = args.live;
    Ok(move |checker: Checker| {
        let checker =
            eventually.into_iter().fold(can_reach.into_iter().fold(checker, Checker::can_reach), Checker::eventually);
        let checker =
            leads_to.chunks(2).fold(checker, |checker, pair| checker.leads_to(pair[0].clone(), pair[1].clone()));
        if is_live { checker.live() } else { checker }
    })
}

/// The last line of a `verify` that asked for none of this.
pub fn advice(system: &System) -> &'static str {
    if has_final_state(system) {
        "Not checked: livelock. --live also asks whether each process gets to a final state in every fair execution."
    } else {
        "Not checked: livelock. --live needs a final state; --leads-to asks whether one state always leads to another."
    }
}

fn has_final_state(system: &System) -> bool {
    system.processes().map(|id| system.process(id)).any(|process| process.states().any(|state| process.is_final(state)))
}
