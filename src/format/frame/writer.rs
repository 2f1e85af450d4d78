//! Compresses the blocks of a frame on all threads.

use std::mem;
use std::sync::Arc;

use super::record::{Block, RecordWriter};
use super::{FrameConfig, max_threads};
use crate::Event;
use crate::format::chunker::{Chunk, ChunkEncoder, Chunker};
use crate::format::{FormatWriter, Sink};
use crate::method::{BlockStats, Codec, Kind};
use crate::parallel::Job;

pub(crate) fn writer(config: FrameConfig, threads: usize) -> Box<dyn FormatWriter> {
    let encoder = BlockEncoder { config: Arc::new(config), records: RecordWriter::default() };
    Box::new(Chunker::new(encoder, threads))
}

/// What one thread needs to try every candidate method on a block.
#[derive(Default)]
struct Codecs {
    codecs: Vec<(Kind, Box<dyn Codec>)>,
    /// The payload of a method that has a rival to beat.
    trial_payload: Vec<u8>,
}

struct BlockJob {
    config: Arc<FrameConfig>,
    chunk: Chunk,
    block: Block,
    /// It means nothing if the block is stored.
    payload: Vec<u8>,
    stats: BlockStats,
}

impl AsMut<Chunk> for BlockJob {
    fn as_mut(&mut self) -> &mut Chunk {
        &mut self.chunk
    }
}

impl Job for BlockJob {
    type Scratch = Codecs;

    fn run(&mut self, Codecs { codecs, trial_payload }: &mut Codecs) {
        if codecs.is_empty() {
            codecs.extend(self.config.candidates.iter().map(|method| (method.kind(), self.config.codec(method))));
        }
        let content = self.chunk.bytes.as_slice();
        self.block = Block { method: None, len: content.len(), content_crc: crc32fast::hash(content) };
        self.stats = BlockStats::default();
        let mut smallest = content.len();
        for (kind, codec) in codecs {
            let has_rival = self.block.method.is_some();
            let payload = if has_rival { &mut *trial_payload } else { &mut self.payload };
            payload.clear();
            payload.reserve(content.len());
            let stats = codec.encode(content, payload);
            if payload.len() < smallest {
                smallest = payload.len();
                self.block.method = Some(*kind);
                self.stats = stats;
                if has_rival {
                    mem::swap(&mut self.payload, trial_payload);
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

    fn chunk_size(&self) -> usize {
        self.config.header.block_size()
    }

    fn job_memory(&self, len: usize) -> usize {
        let bits = self.config.header.bits;
        self.config.candidates.iter().map(|method| method.kind().encoder_memory(len, bits)).max().unwrap_or(0)
    }

    fn max_threads(&self) -> usize {
        max_threads(self.chunk_size())
    }

    fn new_job(&self) -> BlockJob {
        BlockJob {
            config: Arc::clone(&self.config),
            chunk: Chunk::default(),
            block: Block::default(),
            payload: Vec::new(),
            stats: BlockStats::default(),
        }
    }

    fn begin(&mut self, sink: &mut Sink) {
        self.config.header.describe(&mut sink.stats);
        self.records = RecordWriter::default();
        self.records.header(self.config.header, &mut sink.bytes);
    }

    fn collect(&mut self, job: &mut BlockJob, sink: &mut Sink) {
        let record_start = sink.bytes.len();
        let payload = if job.block.method.is_some() { &job.payload } else { &job.chunk.bytes };
        self.records.block(job.block, payload, &mut sink.bytes);
        job.stats.add_block_to(&mut sink.stats);
        sink.events.push(Event::Block {
            number: sink.stats.blocks,
            method: job.block.method.map_or("stored", Kind::name),
            bytes_in: job.block.len as u64,
            bytes_out: (sink.bytes.len() - record_start) as u64,
            clears: job.stats.clears,
        });
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.records.end(&mut sink.bytes);
    }
}
