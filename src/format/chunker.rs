//! Cuts a stream of bytes into chunks of one size, and has any thread compress each.
//!
//! A *chunk* is a segment of `--independent`, a window of `--best`, or a block of a frame.

use super::{FormatWriter, Sink};
use crate::Error;
use crate::parallel::{Job, Pipeline};

/// Work on less input than this takes too little memory to be worth a check.
const MIN_CHECKED_LEN: usize = 256 << 10;

/// The input of one job.
#[derive(Debug, Default)]
pub(super) struct Chunk {
    pub(super) bytes: Vec<u8>,
    /// Where it starts in the stream.
    pub(super) offset: u64,
    pub(super) is_last: bool,
}

/// A way of compressing chunk by chunk. Its methods run on the caller's thread.
pub(super) trait ChunkEncoder: Send + Sync + 'static {
    /// It is used again for later chunks, with the same memory.
    type Job: Job + AsMut<Chunk> + Sync;

    fn chunk_size(&self) -> usize;
    /// About the most memory that the job for a chunk of `len` bytes takes.
    fn job_memory(&self, len: usize) -> usize;
    fn max_threads(&self) -> usize {
        usize::MAX
    }
    /// A job with an empty chunk.
    fn new_job(&self) -> Self::Job;

    /// Begins a stream, and forgets the one before.
    fn begin(&mut self, sink: &mut Sink);
    /// Writes the result for the next chunk in order.
    fn collect(&mut self, job: &mut Self::Job, sink: &mut Sink);
    /// Passes on the bytes that it holds back.
    fn flush(&mut self, _sink: &mut Sink) {}
    /// Ends the stream, after the last chunk.
    fn finish(&mut self, sink: &mut Sink);
}

/// Drives a [`ChunkEncoder`]. The output depends only on the bytes, never on how they arrive.
pub(super) struct Chunker<E: ChunkEncoder> {
    encoder: E,
    pipeline: Pipeline<E::Job>,
    /// The job whose chunk is being filled. It has at least one byte.
    filling: Option<E::Job>,
    spare_jobs: Vec<E::Job>,
    /// The bytes of the stream that have been taken.
    taken: u64,
    size_hint: Option<u64>,
    /// The longest chunk for which the system was found to have memory.
    checked_len: usize,
}

impl<E: ChunkEncoder> Chunker<E> {
    pub(super) fn new(encoder: E, threads: usize) -> Self {
        let mut pipeline = Pipeline::new(threads);
        pipeline.limit(encoder.max_threads(), encoder.job_memory(encoder.chunk_size()));
        Self {
            encoder,
            pipeline,
            filling: None,
            spare_jobs: Vec::new(),
            taken: 0,
            size_hint: None,
            checked_len: MIN_CHECKED_LEN,
        }
    }

    /// Fails early, and cleanly, if the job for `len` bytes would run out of memory.
    fn check_memory(&mut self, len: usize) -> Result<(), Error> {
        let len = len.next_power_of_two().min(self.encoder.chunk_size());
        if len > self.checked_len {
            Error::check_memory(self.encoder.job_memory(len))?;
            self.checked_len = len;
        }
        Ok(())
    }

    fn job_for_next_chunk(&mut self) -> E::Job {
        let mut job = self.spare_jobs.pop().unwrap_or_else(|| self.encoder.new_job());
        let expected_len = self.size_hint.unwrap_or(0).max(self.taken);
        let safe_len = self.encoder.chunk_size().min(self.checked_len);
        let chunk = job.as_mut();
        chunk.bytes.clear();
        chunk.bytes.reserve_exact(expected_len.min(safe_len as u64) as usize);
        chunk.offset = self.taken;
        chunk.is_last = false;
        job
    }

    /// Passes the oldest result to the encoder, if there is one.
    fn collect(&mut self, sink: &mut Sink) {
        if let Some(mut job) = self.pipeline.pop() {
            self.encoder.collect(&mut job, sink);
            self.spare_jobs.push(job);
        }
    }
}

impl<E: ChunkEncoder> FormatWriter for Chunker<E> {
    fn begin(&mut self, sink: &mut Sink) {
        self.pipeline.cancel();
        self.spare_jobs.extend(self.filling.take());
        self.taken = 0;
        self.size_hint = None;
        self.encoder.begin(sink);
    }

    fn set_size_hint(&mut self, len: u64) {
        self.size_hint = Some(len);
    }

    fn write(&mut self, input: &[u8], sink: &mut Sink) -> Result<usize, Error> {
        let chunk_size = self.encoder.chunk_size();
        let filled = (self.taken % chunk_size as u64) as usize;
        let count = input.len().min(chunk_size - filled);
        self.check_memory(filled + count)?;

        // A full chunk has waited for this next byte, so that the last chunk is known to be the last.
        if let Some(full) = self.filling.take_if(|_| filled == 0) {
            self.pipeline.push(full);
            while self.pipeline.is_full() {
                self.collect(sink);
            }
        }
        let mut job = self.filling.take().unwrap_or_else(|| self.job_for_next_chunk());
        job.as_mut().bytes.extend_from_slice(&input[..count]);
        self.filling = Some(job);
        self.taken += count as u64;
        Ok(count)
    }

    fn flush(&mut self, sink: &mut Sink) {
        while !self.pipeline.is_empty() {
            self.collect(sink);
        }
        self.encoder.flush(sink);
    }

    fn finish(&mut self, sink: &mut Sink) -> bool {
        if let Some(mut last) = self.filling.take() {
            last.as_mut().is_last = true;
            self.pipeline.push(last);
        }
        // One result is passed on at a time, so that they need not pile up in the sink.
        self.collect(sink);
        let has_ended = self.pipeline.is_empty();
        if has_ended {
            self.encoder.finish(sink);
        }
        has_ended
    }
}
