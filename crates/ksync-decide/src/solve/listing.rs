//! Collecting the control states of a search.

use super::facts::{Facts, Status};
use crate::Reason;
use crate::net::Net;
use crate::search::{Outcome, Packer, StateIndex, Store, Unpacker};

/// A list that is not complete is a sample, and is taken when memory or time may have run out.
const SAMPLE: usize = 200_000;

pub(super) fn harvest(net: &Net, states: &Store, facts: &mut Facts) {
    let count = if facts.absent(Outcome::Target).is_some() { states.len() } else { states.len().min(SAMPLE) };
    if let Err(reason) = collect(
        net,
        (0..count).map(|index| states.get(StateIndex::new(index))),
        facts.controls.get_or_insert_with(Store::new),
    ) {
        facts.set(Outcome::Target, Status::Open);
        facts.stop = Some(reason);
    }
}

fn collect<'a>(net: &Net, states: impl Iterator<Item = &'a [u32]>, controls: &mut Store) -> Result<(), Reason> {
    let (mut control, mut words) = (Vec::new(), Vec::new());
    for state in states {
        net.unpack_control(&mut Unpacker::new(state), &mut control);
        let mut packer = Packer::new(&mut words);
        net.pack_control(&control, &mut packer);
        let packed = packer.finish();
        let hash = Store::hash(packed);
        if controls.find(packed, hash).is_none() {
            controls.insert(packed, hash, StateIndex::new(0))?;
        }
    }
    Ok(())
}
