//! Compresses the blocks of a frame on all threads.

use std::sync::Arc;

use super::record::{Block, RecordWriter};
use super::{FrameConfig, max_threads};
use crate::format::{FormatWriter, Sink};
use crate::method::{BlockStats, Codec, Kind};
use crate::parallel::{ChunkEncoder, ChunkJob, ChunkPosition, Chunker};
use crate::{Error, Event};

/// What one thread needs to try every candidate method on a block.
#[derive(Default)]
struct Codecs {
    codecs: Vec<(Kind, Box<dyn Codec>)>,
    trial: Vec<u8>,
}

struct BlockJob {
    config: Arc<FrameConfig>,
    block: Block,
    /// It means nothing if the block is stored.
    payload: Vec<u8>,
    stats: BlockStats,
}

impl ChunkJob for BlockJob {
    type Scratch = Codecs;

    fn run(&mut self, content: &[u8], Codecs { codecs, trial }: &mut Codecs) {
        if codecs.is_empty() {
            codecs.extend(self.config.candidates.iter().map(|method| (method.kind(), self.config.codec(method))));
        }
        self.block = Block { method: None, len: content.len(), content_crc: crc32fast::hash(content) };
        let mut smallest = content.len();
        for (kind, codec) in codecs {
            // Only a method that has a rival to beat needs the second buffer.
            let has_rival = self.block.method.is_some();
            let payload = if has_rival { &mut *trial } else { &mut self.payload };
            payload.clear();
            payload.reserve(content.len());
            let stats = codec.encode(content, payload);
            if payload.len() < smallest {
                (smallest, self.block.method, self.stats) = (payload.len(), Some(*kind), stats);
                if has_rival {
                    std::mem::swap(&mut self.payload, trial);
                }
            }
        }
    }
}

struct BlockEncoder {
    config: Arc<FrameConfig>,
    records: RecordWriter,
}

impl ChunkEncoder for BlockEncoder {
    type Job = BlockJob;
    type Output<'a> = Sink;

    fn chunk_size(&self) -> usize {
        self.config.header.block_size()
    }

    fn memory(&self, len: usize) -> usize {
        self.config.candidates.iter().map(|method| method.kind().encoder_memory(len)).max().unwrap_or(0)
    }

    fn max_threads(&self, _: Option<u64>) -> usize {
        max_threads(self.chunk_size())
    }

    fn begin(&mut self, sink: &mut Sink) {
        self.config.header.describe(&mut sink.stats);
        self.records = RecordWriter::default();
        self.records.header(self.config.header, &mut sink.bytes);
    }

    fn prepare(&mut self, used: Option<BlockJob>, _: ChunkPosition) -> BlockJob {
        let payload = used.map(|job| job.payload).unwrap_or_default();
        BlockJob { config: Arc::clone(&self.config), block: Block::default(), payload, stats: BlockStats::default() }
    }

    fn collect(&mut self, content: &[u8], job: &mut BlockJob, sink: &mut Sink) {
        let (method, before) = (job.block.method, sink.bytes.len());
        self.records.block(job.block, if method.is_some() { &job.payload } else { content }, &mut sink.bytes);
        job.stats.add_block_to(&mut sink.stats);
        sink.events.push(Event::Block {
            number: sink.stats.blocks,
            method: method.map_or("stored", Kind::name),
            bytes_in: content.len() as u64,
            bytes_out: (sink.bytes.len() - before) as u64,
            clears: job.stats.clears,
        });
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.records.end(&mut sink.bytes);
    }
}

pub(crate) struct FrameWriter(Chunker<BlockEncoder>);

impl FrameWriter {
    pub(crate) fn new(config: FrameConfig, threads: usize) -> Self {
        Self(Chunker::new(BlockEncoder { config: Arc::new(config), records: RecordWriter::default() }, threads))
    }
}

impl FormatWriter for FrameWriter {
    fn begin(&mut self, sink: &mut Sink) {
        self.0.begin(sink);
    }

    fn set_size_hint(&mut self, len: u64) {
        self.0.set_size_hint(Some(len));
    }

    fn write(&mut self, input: &[u8], sink: &mut Sink) -> Result<usize, Error> {
        self.0.write(input, sink)
    }

    fn flush(&mut self, sink: &mut Sink) {
        self.0.flush(sink);
    }

    fn finish(&mut self, sink: &mut Sink) -> bool {
        self.0.finish(sink)
    }
}
