//! [`Reduction::Quotient`](crate::Reduction::Quotient): merging like states and like labels.
//!
//! Local states and messages are partitioned together, as coarsely as two rules allow:
//!
//! - local states of a block have one process, agree on being final, and have the same moves up to blocks;
//! - messages of a block have one pair, and from each local state they are received into the same blocks.
//!
//! Configurations that agree up to blocks are then strongly bisimilar: the same steps are enabled, since a head fits
//! exactly when any message of its block would. So the charts are the same but for labels, and so are the faults.
//! Control states are not kept, so reachability does not use this.

use ksync_automata::msc::Kind;

use super::compile::Parts;
use super::{Group, LocalState, Message};
use crate::Reason;
use crate::budget::Alarm;
use crate::collections::Lists;

/// Refinement can be quadratic, and the group is then used as it is. This is the work allowed per transition.
const PATIENCE: usize = 200;

/// Blocks of numbers. Splitting looks only at the members whose signature may have changed.
struct Partition {
    blocks: Vec<u32>,
    sizes: Vec<usize>,
    stale: Vec<usize>,
    is_stale: Vec<bool>,
    signatures: Vec<(u32, u32)>,
    /// Block, member, and the place of its signature.
    signed: Vec<(u32, usize, std::ops::Range<usize>)>,
}

impl Partition {
    fn new(blocks: Vec<u32>, block_count: usize) -> Self {
        let mut sizes = vec![0; block_count];
        blocks.iter().for_each(|&block| sizes[block as usize] += 1);
        let (stale, is_stale) = ((0..blocks.len()).collect(), vec![true; blocks.len()]);
        Self { blocks, sizes, stale, is_stale, signatures: Vec::new(), signed: Vec::new() }
    }

    fn touch(&mut self, member: usize) {
        if !std::mem::replace(&mut self.is_stale[member], true) {
            self.stale.push(member);
        }
    }

    /// Splits blocks by the signatures of their stale members, lists those that moved, and returns the work done.
    ///
    /// A member is stale because its signature names a new block, so it differs from all that are not stale.
    fn split(&mut self, sign: impl Fn(usize, &[u32], &mut Vec<(u32, u32)>), moved: &mut Vec<usize>) -> usize {
        let Self { blocks, sizes, stale, is_stale, signatures, signed } = self;
        signatures.clear();
        signed.clear();
        let (mut own, mut work) = (Vec::new(), stale.len());
        for member in stale.drain(..) {
            is_stale[member] = false;
            if sizes[blocks[member] as usize] > 1 {
                sign(member, blocks, &mut own);
                work += own.len();
                own.sort_unstable();
                own.dedup();
                signed.push((blocks[member], member, signatures.len()..signatures.len() + own.len()));
                signatures.append(&mut own);
            }
        }
        let key = |entry: &(u32, usize, std::ops::Range<usize>)| (entry.0, &signatures[entry.2.clone()]);
        signed.sort_unstable_by(|first, second| key(first).cmp(&key(second)));
        for block in signed.chunk_by(|first, second| first.0 == second.0) {
            let old = block[0].0 as usize;
            let parts = || block.chunk_by(|first, second| key(first) == key(second));
            let stays =
                parts().max_by_key(|part| part.len()).filter(|_| block.len() == sizes[old]).map(|part| part[0].1);
            for part in parts().filter(|part| Some(part[0].1) != stays) {
                part.iter().for_each(|entry| blocks[entry.1] = sizes.len() as u32);
                moved.extend(part.iter().map(|entry| entry.1));
                sizes[old] -= part.len();
                sizes.push(part.len());
            }
        }
        work
    }

    /// Numbers the blocks in the order of their first members: the number of each member, and those first members.
    fn numbered(&self) -> (Vec<usize>, Vec<usize>) {
        let (mut numbers, mut firsts) = (vec![None; self.sizes.len()], Vec::new());
        let number = |(member, &block): (usize, &u32)| {
            *numbers[block as usize].get_or_insert_with(|| {
                firsts.push(member);
                firsts.len() - 1
            })
        };
        (self.blocks.iter().enumerate().map(number).collect(), firsts)
    }
}

impl Group {
    /// Becomes the smallest group that behaves alike. Processes and pairs keep their numbers.
    pub(crate) fn minimise(&mut self, alarm: &Alarm) -> Result<(), Reason> {
        let Some((locals, messages)) = self.refine(alarm)? else { return Ok(()) };
        let ((local_numbers, first_locals), (message_numbers, first_messages)) =
            (locals.numbered(), messages.numbered());
        if first_locals.len() == self.local_state_count() && first_messages.len() == self.message_count() {
            return Ok(());
        }
        let local = |old: LocalState| LocalState::new(local_numbers[old.index()]);
        let message = |old: Message| Message::new(message_numbers[old.index()]);
        let kept = || first_locals.iter().copied().map(LocalState::new);
        let transitions = kept().flat_map(|from| self.transitions(from).map(move |(action, to)| (from, action, to)));
        let pairs = first_messages.iter().map(|&old| self.pair(self.pair_of(Message::new(old))));
        let mut parts = Parts {
            has_mailboxes: self.has_mailboxes,
            locals: kept().map(|old| (self.owner(old), self.is_final(old))).collect(),
            messages: pairs.map(|pair| (pair.receiver, pair.sender)).collect(),
            transitions: transitions
                .map(|(from, action, to)| (local(from), action.map(|(kind, old)| (kind, message(old))), local(to)))
                .collect(),
            origin: self.origin.clone(),
        };
        parts.origin.states = kept().map(|old| parts.origin.state(old)).collect();
        parts.origin.locals.iter_mut().flatten().flatten().for_each(|old| *old = local(*old));
        parts.origin.messages.iter_mut().for_each(|(_, old)| *old = message(*old));
        *self = Self::assemble(parts);
        Ok(())
    }

    /// The coarsest partitions of the local states and the messages, unless they take too long to find.
    fn refine(&self, alarm: &Alarm) -> Result<Option<(Partition, Partition)>, Reason> {
        let all =
            || self.local_states().flat_map(|from| self.transitions(from).map(move |(action, to)| (from, action, to)));
        let into = Lists::grouped(
            self.local_state_count(),
            all().map(|(from, action, to)| (to.index(), (from, action))).collect(),
        );
        let uses =
            all().filter_map(|(from, action, to)| action.map(|(kind, message)| (message.index(), (kind, from, to))));
        let uses = Lists::grouped(self.message_count(), uses.collect());
        let by_process =
            self.local_states().map(|local| 2 * self.owner(local).index() as u32 + u32::from(self.is_final(local)));
        let mut locals = Partition::new(by_process.collect(), 2 * self.process_count());
        let mut messages =
            Partition::new(self.messages.iter().map(|pair| pair.index() as u32).collect(), self.pairs.len());
        let (mut moved, mut allowance) = (Vec::new(), PATIENCE * self.size());
        while !locals.stale.is_empty() || !messages.stale.is_empty() {
            alarm.check()?;
            // Messages have the longer signatures, so they wait until the local states have settled.
            let mut work = 0;
            if locals.stale.is_empty() {
                let sign = |message: usize, _: &[u32], out: &mut Vec<(u32, u32)>| {
                    let receives = uses[message].iter().filter(|used| used.0 == Kind::Receive);
                    out.extend(receives.map(|&(_, from, to)| (from.index() as u32, locals.blocks[to.index()])));
                };
                work += messages.split(sign, &mut moved);
                moved.drain(..).flat_map(|message| &uses[message]).for_each(|used| locals.touch(used.1.index()));
            } else {
                let code = |(kind, message): (Kind, Message)| 1 + 2 * messages.blocks[message.index()] + kind as u32;
                let sign = |local: usize, blocks: &[u32], out: &mut Vec<(u32, u32)>| {
                    out.extend(
                        self.transitions(LocalState::new(local))
                            .map(|(action, to)| (action.map_or(0, code), blocks[to.index()])),
                    );
                };
                work += locals.split(sign, &mut moved);
                for &(from, action) in moved.drain(..).flat_map(|local| &into[local]) {
                    locals.touch(from.index());
                    if let Some((Kind::Receive, message)) = action {
                        messages.touch(message.index());
                    }
                }
            }
            let Some(left) = allowance.checked_sub(work) else { return Ok(None) };
            allowance = left;
        }
        Ok(Some((locals, messages)))
    }
}
