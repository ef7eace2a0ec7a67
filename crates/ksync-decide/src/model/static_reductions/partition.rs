//! Partition refinement by signatures, which looks only at the members whose signature may have changed.

use std::ops::Range;

/// A set of pairs of numbers, which may name blocks.
pub(super) type Signature = Vec<(u32, u32)>;

struct Signed {
    block: u32,
    member: usize,
    /// Its place among all signatures.
    signature: Range<usize>,
}

pub(super) struct Partition {
    blocks: Vec<u32>,
    sizes: Vec<usize>,
    stale: Vec<usize>,
    is_stale: Vec<bool>,
    signatures: Signature,
    signed: Vec<Signed>,
}

impl Partition {
    /// `blocks` has the block of each member. All start stale.
    pub(super) fn new(blocks: Vec<u32>) -> Self {
        let mut sizes = vec![0; blocks.iter().max().map_or(0, |&last| last as usize + 1)];
        for &block in &blocks {
            sizes[block as usize] += 1;
        }
        let stale = (0..blocks.len()).collect();
        let is_stale = vec![true; blocks.len()];
        Self { blocks, sizes, stale, is_stale, signatures: Vec::new(), signed: Vec::new() }
    }

    pub(super) fn block(&self, member: usize) -> u32 {
        self.blocks[member]
    }

    pub(super) fn is_stable(&self) -> bool {
        self.stale.is_empty()
    }

    pub(super) fn make_stale(&mut self, member: usize) {
        if !std::mem::replace(&mut self.is_stale[member], true) {
            self.stale.push(member);
        }
    }

    /// Splits blocks by the signatures of their stale members, lists those that moved, and returns the work done.
    ///
    /// A member is stale because its signature names a new block, so it differs from all that are not stale.
    pub(super) fn split(&mut self, sign: impl Fn(usize, &[u32], &mut Signature), moved: &mut Vec<usize>) -> usize {
        let work = self.sign_stale_members(sign);

        let Self { blocks, sizes, signatures, signed, .. } = self;
        let key = |entry: &Signed| (entry.block, &signatures[entry.signature.clone()]);
        signed.sort_unstable_by(|first, second| key(first).cmp(&key(second)));

        for block in signed.chunk_by(|first, second| first.block == second.block) {
            let old = block[0].block as usize;
            let parts = || block.chunk_by(|first, second| key(first) == key(second));
            let is_all_stale = block.len() == sizes[old];
            let staying = parts().max_by_key(|part| part.len()).filter(|_| is_all_stale).map(|part| part[0].member);

            for part in parts().filter(|part| Some(part[0].member) != staying) {
                for entry in part {
                    blocks[entry.member] = sizes.len() as u32;
                    moved.push(entry.member);
                }
                sizes[old] -= part.len();
                sizes.push(part.len());
            }
        }
        work
    }

    fn sign_stale_members(&mut self, sign: impl Fn(usize, &[u32], &mut Signature)) -> usize {
        self.signatures.clear();
        self.signed.clear();

        let mut work = self.stale.len();
        let mut own = Signature::new();
        for member in self.stale.drain(..) {
            self.is_stale[member] = false;
            let block = self.blocks[member];
            if self.sizes[block as usize] == 1 {
                continue;
            }

            sign(member, &self.blocks, &mut own);
            work += own.len();
            own.sort_unstable();
            own.dedup();

            let start = self.signatures.len();
            self.signatures.append(&mut own);
            self.signed.push(Signed { block, member, signature: start..self.signatures.len() });
        }
        work
    }

    /// Numbers the blocks in the order of their first members: the number of each member, and those first members.
    pub(super) fn numbered(&self) -> (Vec<usize>, Vec<usize>) {
        let mut numbers = vec![None; self.sizes.len()];
        let mut firsts = Vec::new();
        let number = |(member, &block): (usize, &u32)| {
            *numbers[block as usize].get_or_insert_with(|| {
                firsts.push(member);
                firsts.len() - 1
            })
        };
        (self.blocks.iter().enumerate().map(number).collect(), firsts)
    }
}
