//! Listing control states with a summary. The list is complete once it has every control state of a fixpoint.

use super::fixpoint::Fixpoint;

use crate::model::configuration::Configuration;
use crate::search::{StateIndex, Store};
use crate::support::collections::Packer;
use crate::support::tuning::Work;
use crate::support::unknown::Reason;

pub(super) struct Comparison {
    /// How many control states the fixpoint has.
    pub(super) possible: usize,
    /// A state whose control state is not known to be real.
    pub(super) doubtful: Option<StateIndex>,
}

/// Adds to the list each control state that a path of the fixpoint really reaches.
pub(super) fn compare(fixpoint: &Fixpoint<'_>, listed: &mut Store, work: &mut Work) -> Result<Comparison, Reason> {
    let group = fixpoint.scope.group;
    let packed_control = |index: StateIndex| {
        let mut words = Vec::new();
        let mut packer = Packer::new(&mut words);
        group.pack_control(&fixpoint.state(index).control, &mut packer);
        packer.finish().to_vec()
    };

    let mut possible = Store::new();
    for index in fixpoint.states() {
        let control = packed_control(index);
        possible.add(&control)?;
        *work += 30;
        if !listed.has(&control) {
            let moves = fixpoint.path_to(index);
            *work += 100 + 10 * moves.len() as Work;
            if Configuration::after(&fixpoint.real_scope, &moves).is_some() {
                listed.add(&control)?;
            }
        }
    }

    let doubtful = fixpoint.states().find(|&index| !listed.has(&packed_control(index)));
    Ok(Comparison { possible: possible.len(), doubtful })
}
