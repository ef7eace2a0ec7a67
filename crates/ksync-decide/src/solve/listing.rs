//! Collecting the control states of a search.

use super::facts::{Facts, Status};
use crate::Reason;
use crate::collections::{Packer, Unpacker};
use crate::compiled::Group;
use crate::search::{Outcome, StateIndex, Store};

/// A list that is not complete is a sample, and is taken when memory or time may have run out.
const SAMPLE: usize = 200_000;

pub(super) fn harvest(group: &Group, states: &Store, facts: &mut Facts) {
    let count = if facts.absent(Outcome::Target).is_some() { states.len() } else { states.len().min(SAMPLE) };
    if let Err(reason) = collect(
        group,
        (0..count).map(|index| states.get(StateIndex::new(index))),
        facts.controls.get_or_insert_with(Store::new),
    ) {
        facts.set(Outcome::Target, Status::Open);
        facts.stop = Some(reason);
    }
}

fn collect<'a>(group: &Group, states: impl Iterator<Item = &'a [u32]>, controls: &mut Store) -> Result<(), Reason> {
    let (mut control, mut words) = (Vec::new(), Vec::new());
    for state in states {
        group.unpack_control(&mut Unpacker::new(state), &mut control);
        let mut packer = Packer::new(&mut words);
        group.pack_control(&control, &mut packer);
        let packed = packer.finish();
        let hash = Store::hash(packed);
        if controls.find(packed, hash).is_none() {
            controls.insert(packed, hash, StateIndex::new(0))?;
        }
    }
    Ok(())
}
