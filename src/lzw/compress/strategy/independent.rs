//! `--independent`: the input is cut into segments that each begin after a CLEAR, so that all cores can work on them.

use crate::ClearPolicy;
use crate::lzw::{CodeBuffer, CodeSink, CodeWidths, Compressor, MarkKind};
use crate::parallel::{ChunkEncoder, ChunkJob, ChunkPosition};

/// A segment is long enough for several dictionaries, so that the forced clears cost little.
const SEGMENT_SIZE: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Independent {
    pub(crate) widths: CodeWidths,
    pub(crate) rule: ClearPolicy,
}

pub(crate) struct Segment {
    strategy: Independent,
    offset: u64,
    codes: CodeBuffer<u16>,
}

impl ChunkJob for Segment {
    type Scratch = Option<Compressor<u16>>;

    fn run(&mut self, segment: &[u8], scratch: &mut Self::Scratch) {
        let Independent { widths, rule } = self.strategy;
        let compressor = scratch.get_or_insert_with(|| Compressor::new(widths, rule));
        compressor.reset(rule, self.offset);
        compressor.expect_end(Some(self.offset + segment.len() as u64));
        self.codes.codes.reserve(segment.len());
        if self.offset > 0 {
            self.codes.mark(MarkKind::Clear, self.offset);
        }
        compressor.feed(segment, &mut self.codes);
        self.codes.codes.extend(compressor.open_code());
    }
}

impl ChunkEncoder for Independent {
    type Job = Segment;
    type Output<'a> = CodeSink<'a>;

    fn chunk_size(&self) -> usize {
        SEGMENT_SIZE
    }

    fn prepare(&mut self, used: Option<Segment>, position: ChunkPosition) -> Segment {
        Segment { strategy: *self, offset: position.offset, codes: used.map(|job| job.codes).unwrap_or_default() }
    }

    fn collect(&mut self, _: &[u8], segment: &mut Segment, out: &mut CodeSink<'_>) {
        out(&segment.codes);
        segment.codes.clear();
    }
}
