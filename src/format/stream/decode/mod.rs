//! Decodes a .lzw or .Z stream. The caller's thread unpacks the codes, and any thread turns a *batch* of them into bytes.

mod batch;
mod code_stream;
mod events;
mod indexer;
mod scout;
mod seeker;
mod splitter;

use std::mem;

use super::Unpacker;
use crate::format::{DecoderConfig, Input, Observer};
use crate::lzw::{PhraseLengths, Stop};
use crate::parallel::Pipeline;
use crate::{Error, Stats};
use batch::{Batch, MAX_OUTPUT};
use code_stream::CodeStream;
pub(crate) use seeker::StreamSeeker;
use splitter::Splitter;

/// The output that is handed over at a time. It is worth a system call or a change of thread, and still fits the cache.
const DELIVERY_BYTES: usize = 128 << 10;
/// On one thread, this many codes are unpacked and then decoded. They stay in the first-level cache.
const CODES_AT_ONCE: usize = 4096;
/// A bound on what a batch and its share of the dictionaries allocate.
const BATCH_MEMORY: usize = 4 * MAX_OUTPUT;
/// A shorter stream is over before a second thread has made up for its start.
const MIN_THREADED_LEN: u64 = 2 << 20;
/// Few streams expand further than this, so the buffer for a short one seldom has to grow.
const USUAL_EXPANSION: u64 = 6;

pub(crate) struct StreamReader {
    stream: CodeStream,
    /// The batch whose output is being delivered.
    current: Batch,
    /// Whether `current` decodes the codes as they come, on the caller's thread.
    is_serial: bool,
    /// Whether the other threads join in at the next CLEAR.
    is_serial_until_clear: bool,
    splitter: Splitter,
    pipeline: Pipeline<Batch>,
    spare_batches: Vec<Batch>,
}

impl StreamReader {
    pub(crate) fn new(unpacker: Unpacker, threads: usize) -> Self {
        let mut pipeline = Pipeline::new(threads);
        pipeline.limit(usize::MAX, BATCH_MEMORY);
        Self {
            stream: CodeStream::new(unpacker, None),
            current: Batch::new(unpacker.reader().widths()),
            is_serial: true,
            is_serial_until_clear: false,
            splitter: Splitter::default(),
            pipeline,
            spare_batches: Vec::new(),
        }
    }

    /// Abandons the present stream.
    pub(crate) fn reset(&mut self) {
        self.pipeline.cancel();
    }

    /// Starts on a stream whose header has been read, and whose length may be known.
    pub(crate) fn begin(&mut self, unpacker: Unpacker, size_hint: Option<u64>, observer: Option<Observer>) {
        self.stream = CodeStream::new(unpacker, observer);
        self.splitter.reset();
        self.current.reset(self.stream.widths());
        self.is_serial = self.pipeline.is_serial() || size_hint.is_some_and(|len| len < MIN_THREADED_LEN);
        let expected_output = size_hint.map_or(u64::MAX, |len| len.saturating_mul(USUAL_EXPANSION));
        self.current.decompressor.reserve(expected_output.min(MAX_OUTPUT as u64) as usize);
    }

    /// Goes on from another place in the same stream, on the caller's thread. The dictionary of `current` stays.
    fn resume(&mut self, unpacker: Unpacker) {
        self.pipeline.cancel();
        self.splitter.reset();
        self.stream.resume(unpacker);
        self.current.forget_codes();
        self.current.shared_dictionary = None;
        self.is_serial = true;
        self.is_serial_until_clear = false;
    }

    /// Decodes the next stretch of output, which may be empty. Returns whether there was one.
    pub(crate) fn advance(&mut self, input: &mut Input<'_>, stats: &mut Stats) -> Result<bool, Error> {
        self.current.decompressor.discard_output();
        let has_more = if !self.current.is_decoded() {
            self.current.decode();
            true
        } else if self.is_serial {
            self.decode_serially(input)?
        } else {
            self.decode_on_threads(input)?
        };
        self.stream.count_into(stats);
        if !has_more {
            self.stream.finish()?;
        }
        Ok(has_more)
    }

    pub(crate) fn output(&self) -> &[u8] {
        self.current.output()
    }

    /// Unpacks and decodes in turn, until there is enough output to deliver. Returns whether there is any.
    fn decode_serially(&mut self, input: &mut Input<'_>) -> Result<bool, Error> {
        let batch = &mut self.current;
        while self.is_serial && batch.is_decoded() && batch.decompressor.output().len() < DELIVERY_BYTES {
            batch.forget_codes();
            match self.stream.take_buffered(input, &mut batch.codes, CODES_AT_ONCE) {
                Stop::Limit => {}
                Stop::Clear => {
                    batch.end_epoch();
                    self.is_serial = !mem::take(&mut self.is_serial_until_clear);
                }
                Stop::NeedsInput | Stop::End if !batch.codes.is_empty() => {}
                // Deliver what there is before blocking, or a live pipe would stall.
                Stop::NeedsInput | Stop::End if !batch.decompressor.output().is_empty() => break,
                Stop::NeedsInput => self.stream.read_more(input)?,
                Stop::End => return Ok(false),
            }
            batch.decode();
        }
        Ok(true)
    }

    /// Keeps the threads supplied, and makes the oldest batch the current one. Returns whether there was one.
    fn decode_on_threads(&mut self, input: &mut Input<'_>) -> Result<bool, Error> {
        // The delivered batch is the first to be used again, since its memory is still in the cache.
        let mut delivered = mem::replace(&mut self.current, Batch::new(self.stream.widths()));
        // This lets go of a shared dictionary, so that its memory can be used again too.
        delivered.reset(self.stream.widths());
        self.spare_batches.push(delivered);
        while !self.pipeline.is_full() && self.splitter.has_more(&self.stream) {
            let mut batch = self.spare_batches.pop().unwrap_or_else(|| Batch::new(self.stream.widths()));
            batch.reset(self.stream.widths());
            let outcome = self.splitter.fill(&mut batch, &mut self.stream, input);
            if batch.is_empty() {
                self.spare_batches.push(batch);
            } else {
                self.pipeline.push(batch);
            }
            match outcome {
                Ok(()) => {}
                Err(stall) if self.pipeline.is_empty() => return self.handle_stall(stall),
                Err(_) => break,
            }
        }
        let Some(batch) = self.pipeline.pop() else { return Ok(false) };
        self.splitter.adapt(batch.decoded_codes(), batch.decompressor.output().len());
        self.current = batch;
        Ok(true)
    }

    /// The input would block, and the threads have no work. Any codes that the splitter holds are decoded now, since the
    /// rest of their epoch may be long in coming. Such input is slower than one thread, so the stream stays on one.
    fn handle_stall(&mut self, stall: Error) -> Result<bool, Error> {
        let waiting_codes = self.splitter.take_held_codes();
        if waiting_codes.is_empty() {
            return Err(stall);
        }
        self.current.codes = waiting_codes;
        self.is_serial = true;
        Ok(true)
    }
}

/// Finds the size of a stream's content from the lengths of its phrases, without expanding any.
pub(crate) fn sum_phrase_lengths(
    mut unpacker: Unpacker,
    input: &mut Input<'_>,
    config: DecoderConfig,
    stats: &mut Stats,
) -> Result<(), Error> {
    let mut lengths = PhraseLengths::new(unpacker.reader().widths());
    let mut codes = Vec::new();
    loop {
        codes.clear();
        let outcome = unpacker.unpack(input, &mut codes, CODES_AT_ONCE);
        stats.plain_bytes += lengths.measure(&codes);
        if stats.plain_bytes > config.max_output {
            return Err(Error::OutputLimit { limit: config.max_output });
        }
        match outcome? {
            Stop::Limit | Stop::NeedsInput => {}
            Stop::Clear => lengths.clear(),
            Stop::End => break,
        }
    }
    stats.codes = unpacker.reader().codes();
    stats.clears = unpacker.reader().clears();
    Ok(())
}
