//! Compression in segments that each begin after a CLEAR, so that all cores can work on them.

use crate::lzw::compress::Bookmark;
use crate::lzw::{ClearRule, CodeBuffer, CodeWidths, Compressor, MarkKind};
use crate::parallel::{ChunkEncoder, ChunkJob, Place};

/// Long enough for several dictionaries, so that the forced clears cost little.
const SEGMENT: usize = 1 << 20;

pub(crate) struct Independent {
    pub(crate) widths: CodeWidths,
    pub(crate) rule: ClearRule,
}

pub(crate) struct Segment {
    compressor: Compressor<u16>,
    offset: u64,
    parse: CodeBuffer<u16>,
}

impl ChunkJob for Segment {
    fn run(&mut self, piece: &[u8]) {
        self.parse.clear();
        if self.offset > 0 {
            self.parse.mark(MarkKind::Clear, self.offset);
        }
        self.compressor.expect(piece.len());
        self.compressor.feed(piece, &mut self.parse);
        self.parse.codes.extend(self.compressor.open_code());
    }
}

impl ChunkEncoder for Independent {
    type ChunkJob = Segment;
    type Output = CodeBuffer<u16>;

    fn chunk_size(&self) -> usize {
        SEGMENT
    }

    fn assign(&mut self, used: Option<Segment>, Place { offset, .. }: Place) -> Segment {
        let Some(mut segment) = used else {
            return Segment {
                compressor: Compressor::new(self.widths, self.rule, offset),
                offset,
                parse: CodeBuffer::default(),
            };
        };
        segment.compressor.reset(self.rule, offset);
        Segment { offset, ..segment }
    }

    fn collect(&mut self, _: &[u8], segment: &mut Segment, out: &mut CodeBuffer<u16>) {
        out.append(&segment.parse, Bookmark::default());
    }

    fn finish(&mut self, _: &mut CodeBuffer<u16>) {}
}
