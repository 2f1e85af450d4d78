//! Decodes a .lzw or .Z stream. The caller's thread unpacks the codes, and any thread turns them into bytes.

use super::Unpacker;
use super::splitter::BatchSplitter;
use crate::format::Input;
use crate::lzw::{Decompressor, SharedTable};
use crate::parallel::{Job, Pipeline};
use crate::{Error, Stats};

/// The most output that a batch holds at a time. The caller's thread decodes the rest, once that is delivered.
const BATCH_BYTES: usize = 2 << 20;
const _: () = assert!(BATCH_BYTES >= SharedTable::MIN_ROOM);
/// A bound on what a batch and its share of the tables allocate.
const BATCH_MEMORY: usize = 4 * BATCH_BYTES;
/// A shorter stream is over before a second thread has made up for its start.
const MIN_THREADED_LEN: u64 = 512 << 10;
/// Few streams expand further than this, so the buffer for a short one seldom has to grow.
const USUAL_EXPANSION: u64 = 6;

pub(crate) struct StreamReader {
    splitter: BatchSplitter,
    pipeline: Pipeline<Decompressor>,
    /// Whether one batch decodes the whole stream on the caller's thread.
    is_serial: bool,
    /// The batch whose output is being delivered.
    current: Option<Decompressor>,
    /// The batch that was being filled when the input would have blocked.
    unfinished: Option<Decompressor>,
    spare: Vec<Decompressor>,
}

impl StreamReader {
    pub(crate) fn new(unpacker: Unpacker, threads: usize) -> Self {
        let mut pipeline = Pipeline::new(threads);
        pipeline.limit(usize::MAX, BATCH_MEMORY);
        let splitter = BatchSplitter::new(unpacker);
        Self { splitter, pipeline, is_serial: true, current: None, unfinished: None, spare: Vec::new() }
    }

    /// Abandons the present stream.
    pub(crate) fn reset(&mut self) {
        self.pipeline.cancel();
        self.spare.extend(self.unfinished.take().into_iter().chain(self.current.take()));
    }

    /// Starts on a stream whose header has been read, and whose length may be known.
    pub(crate) fn begin(&mut self, unpacker: Unpacker, size_hint: Option<u64>) {
        self.splitter.reset(unpacker);
        self.is_serial = self.pipeline.is_serial() || size_hint.is_some_and(|len| len < MIN_THREADED_LEN);
        if self.is_serial {
            let room = size_hint.map_or(u64::MAX, |len| len.saturating_mul(USUAL_EXPANSION)).min(BATCH_BYTES as u64);
            let mut batch = self.empty_batch(room as usize);
            batch.codes.reserve(size_hint.map_or(usize::MAX, |len| len as usize).min(128 << 10));
            self.current = Some(batch);
        }
    }

    /// Decodes the next stretch of output, which may be empty. Returns whether there was one.
    pub(crate) fn advance(&mut self, input: &mut Input<'_>, stats: &mut Stats) -> Result<bool, Error> {
        if let Some(batch) = self.current.as_mut().filter(|batch| !batch.is_done()) {
            batch.run(self.pipeline.scratch());
            return Ok(true);
        }
        let has_output = if self.is_serial { self.decode_here(input)? } else { self.decode_anywhere(input)? };
        (stats.codes, stats.clears) = (self.splitter.codes, self.splitter.clears);
        if has_output {
            return Ok(true);
        }
        self.spare.extend(self.current.take());
        self.splitter.fault.take().map_or(Ok(false), Err)
    }

    pub(crate) fn output(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], Decompressor::output)
    }

    fn decode_here(&mut self, input: &mut Input<'_>) -> Result<bool, Error> {
        let Some(batch) = self.current.as_mut().filter(|_| !self.splitter.is_done()) else { return Ok(false) };
        self.splitter.extend(batch, input)?;
        let before = batch.codes_done();
        batch.run(self.pipeline.scratch());
        self.splitter.adapt(batch.codes_done() - before, batch.output().len());
        Ok(true)
    }

    fn decode_anywhere(&mut self, input: &mut Input<'_>) -> Result<bool, Error> {
        self.spare.extend(self.current.take());
        while !self.splitter.is_done() && !self.pipeline.is_full() {
            let mut batch = self.unfinished.take().unwrap_or_else(|| self.empty_batch(BATCH_BYTES));
            if let Err(error) = self.splitter.fill(&mut batch, input) {
                self.unfinished = Some(batch);
                if self.pipeline.is_empty() {
                    return Err(error);
                }
                break;
            }
            self.pipeline.push(batch);
        }
        self.current = self.pipeline.pop();
        self.current.iter().for_each(|batch| self.splitter.adapt(batch.codes_done(), batch.output().len()));
        Ok(self.current.is_some())
    }

    fn empty_batch(&mut self, room: usize) -> Decompressor {
        let widths = self.splitter.widths();
        let mut batch = self.spare.pop().unwrap_or_else(|| Decompressor::new(widths, BATCH_BYTES));
        batch.reset(widths, room);
        batch
    }
}
