//! The phrases of a block so far, and the pairs of neighbours among them.

use crate::method::shared::output::Span;

/// Two neighbouring phrases, numbered as the first of them is. Every prefix is an entry.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pair {
    pub(super) start: u32,
    /// The length of the first phrase.
    pub(super) split: u32,
    pub(super) len: u32,
}

impl Pair {
    pub(super) fn prefix(self, len: u32) -> Span {
        Span { start: self.start, len }
    }
}

pub(super) struct Dictionary {
    /// Where each phrase starts, and then where the last one ends.
    starts: Vec<u32>,
    /// For each value of the first two bytes, the pairs that begin so, oldest first.
    families: Vec<Vec<u32>>,
}

impl Dictionary {
    pub(super) fn new() -> Self {
        Self { starts: vec![0], families: vec![Vec::new(); 1 << 16] }
    }

    /// The bytes that the phrases cover.
    #[inline]
    pub(super) fn end(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    #[inline]
    pub(super) fn pairs(&self) -> u32 {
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

    #[inline]
    pub(super) fn family(&self, head: [u8; 2]) -> &[u32] {
        &self.families[usize::from(u16::from_be_bytes(head))]
    }

    /// Adds the next `len` bytes of `block` as a phrase. Returns the place of the new pair in its family.
    #[inline]
    pub(super) fn push(&mut self, block: &[u8], len: usize) -> Option<u32> {
        self.starts.push((self.end() + len) as u32);
        let number = self.pairs().checked_sub(1)?;
        let head = *block[self.start_of(number) as usize..].first_chunk()?;
        let family = &mut self.families[usize::from(u16::from_be_bytes(head))];
        family.push(number);
        Some(family.len() as u32 - 1)
    }
}
