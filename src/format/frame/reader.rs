//! Decodes the blocks of a frame on all threads. No byte of a block is delivered before its check.

use super::affordable_threads;
use super::record::{Block, Location, RecordReader};
use crate::format::{FormatReader, Input};
use crate::method::{BlockStats, Codec, Kind, Output, Settings};
use crate::parallel::{Job, Pipeline};
use crate::{Error, Stats};

/// A bound on the memory that decoding takes for each byte of a block.
const MEMORY_PER_BYTE: usize = 6;

struct Decoding {
    block: Block,
    bits: u32,
    location: Location,
    payload: Vec<u8>,
    /// The codec of an earlier block, with its method and width.
    codec: Option<((Kind, u32), Box<dyn Codec>)>,
    buffer: Vec<u8>,
    outcome: Result<BlockStats, &'static str>,
}

impl Decoding {
    fn new() -> Self {
        let (block, location, outcome) = (Block::default(), Location::START, Ok(BlockStats::default()));
        Self { block, bits: 0, location, payload: Vec::new(), codec: None, buffer: Vec::new(), outcome }
    }

    fn content(&self) -> &[u8] {
        if self.block.method.is_some() { &self.buffer[..self.block.len] } else { &self.payload }
    }

    fn decode(&mut self, kind: Kind) -> Option<BlockStats> {
        let key = (kind, self.bits);
        self.codec.take_if(|(made_for, _)| *made_for != key);
        let (_, codec) = self.codec.get_or_insert_with(|| (key, kind.codec(Settings::new(self.bits))));
        let mut output = Output::new(&mut self.buffer, self.block.len);
        codec.decode(&self.payload, &mut output).filter(|_| output.is_complete())
    }
}

impl Job for Decoding {
    fn run(&mut self) {
        self.outcome = match self.block.method.map_or(Some(BlockStats::default()), |kind| self.decode(kind)) {
            None => Err("cannot be decoded by its method"),
            Some(_) if crc32fast::hash(self.content()) != self.block.content_crc => Err("fails its content checksum"),
            Some(stats) => Ok(stats),
        };
    }
}

pub(crate) struct Reader {
    records: RecordReader,
    pipeline: Pipeline<Decoding>,
    /// The block whose content is the chunk.
    current: Option<Decoding>,
    /// The content of the blocks in the pipeline.
    in_flight: usize,
    /// The content of all blocks read so far.
    declared: u64,
    max_output: u64,
    ended: bool,
    /// Waits until the blocks before it are delivered.
    fault: Option<Error>,
}

impl Reader {
    pub(crate) fn new(
        input: &mut Input<'_>,
        threads: usize,
        max_output: Option<u64>,
        stats: &mut Stats,
    ) -> Result<Self, Error> {
        let records = RecordReader::new(input, stats)?;
        let pipeline = Pipeline::new(affordable_threads(threads, records.header.block_size()));
        let max_output = max_output.unwrap_or(u64::MAX);
        Ok(Self { records, pipeline, current: None, in_flight: 0, declared: 0, max_output, ended: false, fault: None })
    }

    /// Sends the next block to the pipeline. Returns whether there was one.
    fn deal(&mut self, input: &mut Input<'_>) -> Result<bool, Error> {
        let mut job = self.current.take().unwrap_or_else(Decoding::new);
        let mut has_room = true;
        job.payload.clear();
        let block = self.records.next(input, |piece| {
            has_room &= job.payload.try_reserve(piece.len()).is_ok();
            job.payload.extend_from_slice(if has_room { piece } else { &[] });
        })?;
        let Some(block) = block else { return Ok(false) };
        self.declared += block.len as u64;
        if self.declared > self.max_output {
            return Err(Error::OutputLimit { limit: self.max_output });
        }
        if !has_room {
            return Err(Error::OutOfMemory);
        }
        if block.method.is_some() && block.len > job.buffer.len() {
            Error::check_memory(block.len * MEMORY_PER_BYTE)?;
        }
        self.in_flight += block.len;
        self.pipeline.push(Decoding { block, bits: self.records.header.bits, location: self.records.location, ..job });
        Ok(true)
    }
}

impl FormatReader for Reader {
    fn advance(&mut self, input: &mut Input<'_>, stats: &mut Stats) -> Result<bool, Error> {
        // A later frame may have larger blocks than the one that set the number of threads.
        while !self.ended && !self.pipeline.is_full() && self.in_flight < super::MAX_IN_FLIGHT {
            match self.deal(input) {
                Ok(true) => {}
                outcome => (self.ended, self.fault) = (true, outcome.err()),
            }
        }
        self.current = None;
        let Some(job) = self.pipeline.pop() else { return self.fault.take().map_or(Ok(false), Err) };
        self.in_flight -= job.block.len;
        job.outcome.map_err(|fault| job.location.damaged(fault))?.add_block_to(stats);
        self.current = Some(job);
        Ok(true)
    }

    fn chunk(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], Decoding::content)
    }
}
