//! [`Reduction::Quotient`](crate::Reduction::Quotient): merging like states and like labels.
//!
//! Nodes and letters are partitioned together, as coarsely as two rules allow:
//!
//! - nodes of a block have one actor, agree on being final, and have the same moves up to blocks;
//! - letters of a block have one pair, and from each node they are received into the same blocks.
//!
//! Configurations that agree up to blocks are then strongly bisimilar: the same steps are enabled, since a head fits
//! exactly when any letter of its block would. So the charts are the same but for labels, and so are the faults.
//! Control states are not kept, so reachability does not use this.

use ksync_automata::msc::Kind;

use super::compile::Parts;
use super::{Letter, Net, Node};
use crate::Reason;
use crate::budget::Alarm;
use crate::search::Lists;

/// Refinement can be quadratic, and the net is then used as it is. This is the work allowed per transition.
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

impl Net {
    /// Becomes the smallest net that behaves alike. Actors and pairs keep their numbers.
    pub(crate) fn minimise(&mut self, alarm: &Alarm) -> Result<(), Reason> {
        let Some((nodes, letters)) = self.refine(alarm)? else { return Ok(()) };
        let ((node_numbers, first_nodes), (letter_numbers, first_letters)) = (nodes.numbered(), letters.numbered());
        if first_nodes.len() == self.node_count() && first_letters.len() == self.letter_count() {
            return Ok(());
        }
        let node = |old: Node| Node::new(node_numbers[old.index()]);
        let letter = |old: Letter| Letter::new(letter_numbers[old.index()]);
        let kept = || first_nodes.iter().copied().map(Node::new);
        let transitions = kept().flat_map(|from| self.transitions(from).map(move |(action, to)| (from, action, to)));
        let pairs = first_letters.iter().map(|&old| self.pair(self.pair_of(Letter::new(old))));
        let mut parts = Parts {
            has_mailboxes: self.has_mailboxes,
            nodes: kept().map(|old| (self.owner(old), self.is_final(old))).collect(),
            letters: pairs.map(|pair| (pair.receiver, pair.sender)).collect(),
            transitions: transitions
                .map(|(from, action, to)| (node(from), action.map(|(kind, old)| (kind, letter(old))), node(to)))
                .collect(),
            origin: self.origin.clone(),
        };
        parts.origin.states = kept().map(|old| parts.origin.state(old)).collect();
        parts.origin.nodes.iter_mut().flatten().flatten().for_each(|old| *old = node(*old));
        parts.origin.letters.iter_mut().for_each(|(_, old)| *old = letter(*old));
        *self = Self::assemble(parts);
        Ok(())
    }

    /// The coarsest partitions of the nodes and the letters, unless they take too long to find.
    fn refine(&self, alarm: &Alarm) -> Result<Option<(Partition, Partition)>, Reason> {
        let all = || self.nodes().flat_map(|from| self.transitions(from).map(move |(action, to)| (from, action, to)));
        let into =
            Lists::grouped(self.node_count(), all().map(|(from, action, to)| (to.index(), (from, action))).collect());
        let uses =
            all().filter_map(|(from, action, to)| action.map(|(kind, letter)| (letter.index(), (kind, from, to))));
        let uses = Lists::grouped(self.letter_count(), uses.collect());
        let by_actor = self.nodes().map(|node| 2 * self.owner(node).index() as u32 + u32::from(self.is_final(node)));
        let mut nodes = Partition::new(by_actor.collect(), 2 * self.actor_count());
        let mut letters =
            Partition::new(self.letters.iter().map(|pair| pair.index() as u32).collect(), self.pairs.len());
        let (mut moved, mut allowance) = (Vec::new(), PATIENCE * self.size());
        while !nodes.stale.is_empty() || !letters.stale.is_empty() {
            alarm.check()?;
            // Letters have the longer signatures, so they wait until the nodes have settled.
            let mut work = 0;
            if nodes.stale.is_empty() {
                let sign = |letter: usize, _: &[u32], out: &mut Vec<(u32, u32)>| {
                    let receives = uses[letter].iter().filter(|used| used.0 == Kind::Receive);
                    out.extend(receives.map(|&(_, from, to)| (from.index() as u32, nodes.blocks[to.index()])));
                };
                work += letters.split(sign, &mut moved);
                moved.drain(..).flat_map(|letter| &uses[letter]).for_each(|used| nodes.touch(used.1.index()));
            } else {
                let code = |(kind, letter): (Kind, Letter)| 1 + 2 * letters.blocks[letter.index()] + kind as u32;
                let sign = |node: usize, blocks: &[u32], out: &mut Vec<(u32, u32)>| {
                    out.extend(
                        self.transitions(Node::new(node))
                            .map(|(action, to)| (action.map_or(0, code), blocks[to.index()])),
                    );
                };
                work += nodes.split(sign, &mut moved);
                for &(from, action) in moved.drain(..).flat_map(|node| &into[node]) {
                    nodes.touch(from.index());
                    if let Some((Kind::Receive, letter)) = action {
                        letters.touch(letter.index());
                    }
                }
            }
            let Some(left) = allowance.checked_sub(work) else { return Ok(None) };
            allowance = left;
        }
        Ok(Some((nodes, letters)))
    }
}
