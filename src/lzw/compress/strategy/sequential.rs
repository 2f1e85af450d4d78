//! The ordinary way to compress: one compressor, with other threads guessing ahead of it.

use std::sync::Weak;

use crate::lzw::compress::frozen::{Speculation, Trie};
use crate::lzw::{ClearRule, CodeBuffer, CodeWidths, Compressor};
use crate::parallel::{ChunkEncoder, ChunkJob, Place};

pub(crate) struct Sequential(Compressor<u16>);

impl Sequential {
    pub(crate) fn new(widths: CodeWidths, rule: ClearRule) -> Self {
        Self(Compressor::new(widths, rule, 0))
    }
}

/// A guess at the parse of a piece, with the dictionary that was frozen when the piece was read.
#[derive(Default)]
pub(crate) struct SequentialJob {
    trie: Weak<Trie>,
    speculation: Speculation,
}

impl ChunkJob for SequentialJob {
    fn run(&mut self, piece: &[u8]) {
        match self.trie.upgrade() {
            Some(trie) => self.speculation.make(&trie, piece),
            None => self.speculation.withdraw(),
        }
    }
}

impl ChunkEncoder for Sequential {
    type ChunkJob = SequentialJob;
    type Output = CodeBuffer<u16>;

    const CUTS_ANYWHERE: bool = true;

    fn chunk_size(&self) -> usize {
        256 << 10
    }

    fn assign(&mut self, used: Option<SequentialJob>, _: Place) -> SequentialJob {
        SequentialJob { trie: self.0.trie(), ..used.unwrap_or_default() }
    }

    fn collect(&mut self, piece: &[u8], work: &mut SequentialJob, out: &mut CodeBuffer<u16>) {
        self.0.feed_speculated(piece, &work.speculation, out);
    }

    fn finish(&mut self, out: &mut CodeBuffer<u16>) {
        out.codes.extend(self.0.open_code());
    }
}
