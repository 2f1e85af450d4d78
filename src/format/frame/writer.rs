//! Compresses the blocks of a frame on all threads.

use super::record::{Block, RecordWriter};
use super::{Recipe, affordable_threads};
use crate::format::{Pack, Sink};
use crate::method::{Codec, Kind, Tally};
use crate::parallel::{Feeder, Place, Stage, Work};
use crate::{Error, Event};

struct Encoding {
    codecs: Vec<(Kind, Box<dyn Codec>)>,
    block: Block,
    /// Meaningless if the block is stored.
    payload: Vec<u8>,
    trial: Vec<u8>,
    tally: Tally,
}

impl Work for Encoding {
    fn run(&mut self, content: &[u8]) {
        self.block = Block { method: None, len: content.len(), content_crc: crc32fast::hash(content) };
        self.tally = Tally::default();
        let mut smallest = content.len();
        for (kind, codec) in &mut self.codecs {
            self.trial.clear();
            let tally = codec.encode(content, &mut self.trial);
            if self.trial.len() < smallest {
                (smallest, self.block.method, self.tally) = (self.trial.len(), Some(*kind), tally);
                std::mem::swap(&mut self.payload, &mut self.trial);
            }
        }
    }
}

struct Blocks {
    recipe: Recipe,
    records: RecordWriter,
}

impl Stage for Blocks {
    type Work = Encoding;
    type Output = Sink;

    fn piece_size(&self) -> usize {
        self.recipe.header.block_size()
    }

    fn memory(&self, len: usize) -> usize {
        self.recipe.candidates.iter().map(|(kind, _)| kind.encoder_memory(len)).max().unwrap_or(0)
    }

    fn assign(&mut self, used: Option<Encoding>, _: Place) -> Encoding {
        used.unwrap_or_else(|| Encoding {
            codecs: self.recipe.candidates.iter().map(|&(kind, settings)| (kind, kind.codec(settings))).collect(),
            block: Block::default(),
            payload: Vec::new(),
            trial: Vec::new(),
            tally: Tally::default(),
        })
    }

    fn collect(&mut self, content: &[u8], work: &mut Encoding, sink: &mut Sink) {
        let (method, before) = (work.block.method, sink.bytes.len());
        self.records.block(work.block, if method.is_some() { &work.payload } else { content }, &mut sink.bytes);
        work.tally.add_block_to(&mut sink.stats);
        sink.events.push(Event::Block {
            number: sink.stats.blocks,
            method: method.map_or("stored", Kind::name),
            bytes_in: content.len() as u64,
            bytes_out: (sink.bytes.len() - before) as u64,
            clears: work.tally.clears,
        });
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.records.end(&mut sink.bytes);
    }
}

pub(crate) struct Writer {
    feeder: Feeder<Blocks>,
}

impl Writer {
    pub(crate) fn new(recipe: Recipe, threads: usize, sink: &mut Sink) -> Self {
        let (header, mut records) = (recipe.header, RecordWriter::default());
        header.describe(&mut sink.stats);
        records.header(header, &mut sink.bytes);
        Self { feeder: Feeder::new(Blocks { recipe, records }, affordable_threads(threads, header.block_size())) }
    }
}

impl Pack for Writer {
    fn write(&mut self, input: &[u8], sink: &mut Sink) -> Result<usize, Error> {
        self.feeder.write(input, sink)
    }

    fn flush(&mut self, sink: &mut Sink) {
        self.feeder.flush(sink);
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.feeder.finish(sink);
    }
}
