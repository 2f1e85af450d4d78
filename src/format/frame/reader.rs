//! Decodes the blocks of a frame on all threads. No byte of a block is delivered before its check.

use super::block_decoder::{self, BlockDecoder, MEMORY_PER_BYTE, MemoryCheck};
use super::max_threads;
use super::record::Block;
use super::record_reader::{Location, RecordReader};
use crate::Error;
use crate::format::{DecoderConfig, Input};
use crate::method::BlockStats;
use crate::parallel::{Job, Pipeline};
use crate::report::StreamInfo;

#[derive(Default)]
struct BlockJob {
    block: Block,
    bits: u32,
    location: Location,
    payload: Vec<u8>,
    buffer: Vec<u8>,
    stats: BlockStats,
    fault: Option<&'static str>,
}

impl BlockJob {
    fn content(&self) -> &[u8] {
        block_decoder::content(self.block, &self.payload, &self.buffer)
    }
}

impl Job for BlockJob {
    type Scratch = BlockDecoder;

    fn run(&mut self, decoder: &mut BlockDecoder) {
        let outcome = decoder.decode(self.block, self.bits, &self.payload, &mut self.buffer);
        self.stats = outcome.unwrap_or_default();
        self.fault = outcome.err();
    }
}

pub(crate) struct FrameReader {
    config: DecoderConfig,
    pub(super) records: RecordReader,
    /// Whether it reads blocks for other threads before they are needed.
    pub(super) reads_ahead: bool,
    pipeline: Pipeline<BlockJob>,
    /// The block whose content is being delivered.
    current: Option<BlockJob>,
    /// The block that was being read when the input would have blocked.
    unfinished: Option<BlockJob>,
    spare: Vec<BlockJob>,
    memory: MemoryCheck,
    /// The content of all blocks read so far.
    pub(super) declared: u64,
    has_ended: bool,
    /// The error that ended the stream. It is returned after the blocks before it.
    fault: Option<Error>,
}

impl FrameReader {
    pub(crate) fn new(config: DecoderConfig) -> Self {
        Self {
            config,
            records: RecordReader::default(),
            reads_ahead: true,
            pipeline: Pipeline::new(config.threads),
            current: None,
            unfinished: None,
            spare: Vec::new(),
            memory: MemoryCheck::default(),
            declared: 0,
            has_ended: false,
            fault: None,
        }
    }

    /// Abandons the present stream.
    pub(crate) fn reset(&mut self) {
        self.pipeline.cancel();
        self.drop_unfinished_block();
        self.spare.extend(self.current.take());
        self.records = RecordReader::default();
        self.declared = 0;
        self.has_ended = false;
        self.fault = None;
    }

    /// Forgets what it has of a payload that was being read when the input would have blocked.
    pub(super) fn drop_unfinished_block(&mut self) {
        self.spare.extend(self.unfinished.take());
    }

    /// Whether the input stands after the record of a block.
    pub(super) fn is_between_blocks(&self) -> bool {
        !self.has_ended && self.unfinished.is_none()
    }

    /// Decodes the next block. Returns whether there was one.
    pub(crate) fn advance(&mut self, input: &mut Input<'_>, info: &mut StreamInfo) -> Result<bool, Error> {
        self.spare.extend(self.current.take());
        while !self.has_ended && self.wants_block() {
            match self.submit_block(input, info) {
                Ok(may_have_more) => self.has_ended = !may_have_more,
                // Deliver the blocks that have come before saying that the reader would block.
                Err(error) if error.is_transient() && self.pipeline.is_empty() => return Err(error),
                Err(error) if error.is_transient() => break,
                Err(fault) => {
                    self.has_ended = true;
                    self.fault = Some(fault);
                }
            }
        }
        let Some(job) = self.pipeline.pop() else { return self.fault.take().map_or(Ok(false), Err) };
        if let Some(fault) = job.fault {
            return Err(job.location.damaged(fault));
        }
        job.stats.add_block_to(&mut info.stats);
        self.current = Some(job);
        Ok(true)
    }

    pub(crate) fn output(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], BlockJob::content)
    }

    fn wants_block(&self) -> bool {
        if self.reads_ahead { !self.pipeline.is_full() } else { self.pipeline.is_empty() }
    }

    /// Sends the next block to the pipeline. Returns whether more may follow.
    fn submit_block(&mut self, input: &mut Input<'_>, info: &mut StreamInfo) -> Result<bool, Error> {
        let job = self.unfinished.get_or_insert_with(|| {
            let mut job = self.spare.pop().unwrap_or_default();
            job.payload.clear();
            job
        });
        let Some(block) = self.records.next(input, info, Some(&mut job.payload))? else { return Ok(false) };
        self.declared += block.len as u64;
        let is_past_limit = self.declared > self.config.max_output;
        if is_past_limit && !self.config.wants_partial_output {
            return Err(Error::OutputLimit { limit: self.config.max_output });
        }
        self.memory.check(block)?;
        let header = self.records.header;
        self.pipeline.limit(max_threads(header.block_size()), header.block_size() * MEMORY_PER_BYTE);
        let job = self.unfinished.take().unwrap_or_default();
        self.pipeline.push(BlockJob { block, bits: header.bits, location: self.records.location, ..job });
        Ok(!is_past_limit)
    }
}
