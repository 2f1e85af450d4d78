//! Compresses the blocks of a frame on all threads.

use super::record::{Block, RecordWriter};
use super::{FrameConfig, affordable_threads};
use crate::format::{FormatWriter, Sink};
use crate::method::{BlockStats, Codec, Kind};
use crate::parallel::{ChunkEncoder, ChunkJob, Chunker, Place};
use crate::{Error, Event};

struct Encoding {
    codecs: Vec<(Kind, Box<dyn Codec>)>,
    block: Block,
    /// Meaningless if the block is stored.
    payload: Vec<u8>,
    trial: Vec<u8>,
    stats: BlockStats,
}

impl ChunkJob for Encoding {
    fn run(&mut self, content: &[u8]) {
        self.block = Block { method: None, len: content.len(), content_crc: crc32fast::hash(content) };
        self.stats = BlockStats::default();
        let mut smallest = content.len();
        for (kind, codec) in &mut self.codecs {
            self.trial.clear();
            let stats = codec.encode(content, &mut self.trial);
            if self.trial.len() < smallest {
                (smallest, self.block.method, self.stats) = (self.trial.len(), Some(*kind), stats);
                std::mem::swap(&mut self.payload, &mut self.trial);
            }
        }
    }
}

struct Blocks {
    config: FrameConfig,
    records: RecordWriter,
}

impl ChunkEncoder for Blocks {
    type ChunkJob = Encoding;
    type Output = Sink;

    fn chunk_size(&self) -> usize {
        self.config.header.block_size()
    }

    fn memory(&self, len: usize) -> usize {
        self.config.candidates.iter().map(|(kind, _)| kind.encoder_memory(len)).max().unwrap_or(0)
    }

    fn assign(&mut self, used: Option<Encoding>, _: Place) -> Encoding {
        used.unwrap_or_else(|| Encoding {
            codecs: self.config.candidates.iter().map(|&(kind, settings)| (kind, kind.codec(settings))).collect(),
            block: Block::default(),
            payload: Vec::new(),
            trial: Vec::new(),
            stats: BlockStats::default(),
        })
    }

    fn collect(&mut self, content: &[u8], work: &mut Encoding, sink: &mut Sink) {
        let (method, before) = (work.block.method, sink.bytes.len());
        self.records.block(work.block, if method.is_some() { &work.payload } else { content }, &mut sink.bytes);
        work.stats.add_block_to(&mut sink.stats);
        sink.events.push(Event::Block {
            number: sink.stats.blocks,
            method: method.map_or("stored", Kind::name),
            bytes_in: content.len() as u64,
            bytes_out: (sink.bytes.len() - before) as u64,
            clears: work.stats.clears,
        });
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.records.end(&mut sink.bytes);
    }
}

pub(crate) struct Writer {
    chunker: Chunker<Blocks>,
}

impl Writer {
    pub(crate) fn new(config: FrameConfig, threads: usize, sink: &mut Sink) -> Self {
        let (header, mut records) = (config.header, RecordWriter::default());
        header.describe(&mut sink.stats);
        records.header(header, &mut sink.bytes);
        Self { chunker: Chunker::new(Blocks { config, records }, affordable_threads(threads, header.block_size())) }
    }
}

impl FormatWriter for Writer {
    fn write(&mut self, input: &[u8], sink: &mut Sink) -> Result<usize, Error> {
        self.chunker.write(input, sink)
    }

    fn flush(&mut self, sink: &mut Sink) {
        self.chunker.flush(sink);
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.chunker.finish(sink);
    }
}
