//! The phrases of a block so far, and the pairs of neighbours among them.

use super::lazy_table::LazyTable;

/// Two neighbouring phrases. A pair has the number of its first phrase.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pair {
    /// Its position in the block.
    pub(super) start: u32,
    /// The length of the first phrase.
    pub(super) split: u32,
    /// The length of both phrases together.
    pub(super) len: u32,
}

/// The index of the one family that stays empty. It stands for every head that no pair has yet.
const EMPTY_FAMILY: u32 = 0;

pub(super) struct PairDictionary {
    /// Where each phrase starts, and then where the last one ends.
    starts: Vec<u32>,
    /// Each family is the numbers of the pairs that have one head, oldest first.
    families: Vec<Vec<u32>>,
    /// The index in `families` for each head, by its first byte and then its second.
    family_indexes: LazyTable<[u32; 256], 256>,
}

impl PairDictionary {
    pub(super) fn new() -> Self {
        Self { starts: vec![0], families: vec![Vec::new()], family_indexes: LazyTable::new(|| [EMPTY_FAMILY; 256]) }
    }

    /// Returns how many bytes of the block the phrases cover.
    #[inline]
    pub(super) fn end(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    #[inline]
    pub(super) fn pair_count(&self) -> u32 {
        self.starts.len().saturating_sub(2) as u32
    }

    #[inline]
    pub(super) fn start_of(&self, phrase: u32) -> u32 {
        self.starts[phrase as usize]
    }

    #[inline]
    pub(super) fn pair(&self, number: u32) -> Pair {
        let starts = &self.starts[number as usize..][..3];
        Pair { start: starts[0], split: starts[1] - starts[0], len: starts[2] - starts[0] }
    }

    /// Returns the first two bytes of a pair of `block`.
    #[inline]
    pub(super) fn head_of(&self, number: u32, block: &[u8]) -> [u8; 2] {
        let start = self.start_of(number) as usize;
        [block[start], block[start + 1]]
    }

    #[inline]
    pub(super) fn family(&self, [first, second]: [u8; 2]) -> &[u32] {
        match self.family_indexes.row(first.into()) {
            Some(indexes) => &self.families[indexes[usize::from(second)] as usize],
            None => &[],
        }
    }

    /// Adds the next `len` bytes of `block` as a phrase. Every phrase but the first completes a pair, and then
    /// the result is that pair's index in its family.
    #[inline]
    pub(super) fn push(&mut self, block: &[u8], len: usize) -> Option<u32> {
        self.starts.push((self.end() + len) as u32);
        let number = self.pair_count().checked_sub(1)?;
        let [first, second] = self.head_of(number, block);
        let family_index = &mut self.family_indexes.row_mut(first.into())[usize::from(second)];
        if *family_index == EMPTY_FAMILY {
            *family_index = self.families.len() as u32;
            self.families.push(Vec::new());
        }
        let family = &mut self.families[*family_index as usize];
        family.push(number);
        Some(family.len() as u32 - 1)
    }
}
