//! `--independent`: the input is cut into *segments* that each begin after a CLEAR, so that all cores can work on them.

use super::Packer;
use crate::ClearPolicy;
use crate::format::Sink;
use crate::format::chunker::{Chunk, ChunkEncoder};
use crate::lzw::{CodeBuffer, CodeWidths, Compressor, MarkKind};
use crate::parallel::Job;

/// A segment is long enough for several dictionaries, so that the forced clears cost little.
const SEGMENT_SIZE: usize = 1 << 20;
/// The memory for each byte of a segment: the byte, at most one code, and a share of the tables.
const MEMORY_PER_BYTE: usize = 4;

pub(super) struct Independent {
    packer: Packer,
    policy: ClearPolicy,
}

impl Independent {
    pub(super) fn new(packer: Packer, policy: ClearPolicy) -> Self {
        Self { packer, policy }
    }
}

impl ChunkEncoder for Independent {
    type Job = Segment;

    fn chunk_size(&self) -> usize {
        SEGMENT_SIZE
    }

    fn job_memory(&self, len: usize) -> usize {
        MEMORY_PER_BYTE * len
    }

    fn new_job(&self) -> Segment {
        Segment {
            widths: self.packer.widths(),
            policy: self.policy,
            chunk: Chunk::default(),
            codes: CodeBuffer::default(),
        }
    }

    fn begin(&mut self, sink: &mut Sink) {
        self.packer.begin(sink);
    }

    fn collect(&mut self, segment: &mut Segment, sink: &mut Sink) {
        self.packer.pack(&segment.codes, sink);
    }

    fn flush(&mut self, sink: &mut Sink) {
        self.packer.flush(sink);
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.packer.finish(None, sink);
    }
}

pub(super) struct Segment {
    widths: CodeWidths,
    policy: ClearPolicy,
    chunk: Chunk,
    codes: CodeBuffer<u16>,
}

impl AsMut<Chunk> for Segment {
    fn as_mut(&mut self) -> &mut Chunk {
        &mut self.chunk
    }
}

impl Job for Segment {
    type Scratch = Option<Compressor<u16>>;

    fn run(&mut self, compressor: &mut Self::Scratch) {
        let Chunk { ref bytes, offset, .. } = self.chunk;
        let compressor = compressor.get_or_insert_with(|| Compressor::new(self.widths, self.policy));
        compressor.reset(self.policy, offset);
        compressor.expect_end(Some(offset + bytes.len() as u64));

        self.codes.clear();
        self.codes.codes.reserve(bytes.len());
        if offset > 0 {
            self.codes.mark(MarkKind::Clear, offset);
        }
        compressor.feed(bytes, &mut self.codes);
        self.codes.codes.extend(compressor.open_code());
    }
}
