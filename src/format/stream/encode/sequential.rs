//! The default strategy: one compressor goes through the whole stream, on the caller's thread.
//!
//! While the dictionary grows, each code depends on all before it, so other threads can do nothing. Once the compressor
//! has a trie, they make a [`Speculation`] for each of the next *pieces* of input, which is most of the work on it.
//! After a CLEAR those speculations are out of date, and the compressor ignores them.

use std::mem;
use std::sync::Arc;

use super::Packer;
use crate::format::{FormatWriter, Sink};
use crate::lzw::{CodeBuffer, Compressor, Speculation, Trie};
use crate::parallel::{Job, Pipeline};
use crate::{ClearPolicy, Error};

/// A piece is long enough to be worth a hand-over, and leaves most of the cache to the dictionary.
const MAX_PIECE: usize = 128 << 10;
/// Shorter writes are too short for the fast paths, so they are collected first.
const MIN_PIECE: usize = 16 << 10;
/// About the most memory that the job for a piece takes.
const JOB_MEMORY: usize = 4 * MAX_PIECE;
/// A shorter stream is over before a second thread has made up for its start.
const MIN_THREADED_LEN: u64 = 1 << 20;
/// Under a policy that clears often, most tries are dropped before threads have paid. One that has lasted this long seldom is.
const PROVEN_TRIE_AGE: u64 = 2 << 20;

#[derive(Default)]
struct SpeculationJob {
    piece: Vec<u8>,
    /// The job gives the trie up once it has run, so that the next trie can reuse the memory.
    trie: Option<Arc<Trie>>,
    speculation: Speculation,
}

impl Job for SpeculationJob {
    type Scratch = ();

    const BACKLOG: usize = 2;

    fn run(&mut self, (): &mut ()) {
        if let Some(trie) = self.trie.take() {
            self.speculation.parse(&trie, &self.piece);
        }
    }
}

pub(super) struct Sequential {
    compressor: Compressor<u16>,
    policy: ClearPolicy,
    codes: CodeBuffer<u16>,
    packer: Packer,
    pipeline: Pipeline<SpeculationJob>,
    spare_jobs: Vec<SpeculationJob>,
    /// The short writes that make up the next piece.
    collected: Vec<u8>,
    /// The bytes of the stream that have been taken.
    taken: u64,
    /// The bytes that have been taken since the compressor last had no trie.
    trie_age: u64,
    size_hint: Option<u64>,
}

impl Sequential {
    pub(super) fn new(packer: Packer, policy: ClearPolicy, threads: usize) -> Self {
        let mut pipeline = Pipeline::new(threads);
        pipeline.limit(usize::MAX, JOB_MEMORY);
        Self {
            compressor: Compressor::new(packer.widths(), policy),
            policy,
            codes: CodeBuffer::default(),
            packer,
            pipeline,
            spare_jobs: Vec::new(),
            collected: Vec::new(),
            taken: 0,
            trie_age: 0,
            size_hint: None,
        }
    }

    /// Compresses the next piece, now or once another thread has parsed it.
    fn take_piece(&mut self, piece: &[u8], sink: &mut Sink) {
        self.compressor.expect_end(self.size_hint.filter(|&hint| hint >= self.taken));
        self.trie_age = if self.compressor.trie().is_some() { self.trie_age + piece.len() as u64 } else { 0 };
        if let Some(trie) = self.compressor.trie()
            && self.uses_threads()
        {
            let mut job = self.spare_jobs.pop().unwrap_or_default();
            piece.clone_into(&mut job.piece);
            job.trie = Some(Arc::clone(trie));
            self.pipeline.push(job);
            while self.pipeline.is_full() {
                self.finish_oldest_job(sink);
            }
        } else {
            self.finish_jobs(sink);
            self.compressor.feed(piece, &mut self.codes);
            self.pack(sink);
        }
    }

    fn take_collected(&mut self, sink: &mut Sink) {
        if !self.collected.is_empty() {
            let piece = mem::take(&mut self.collected);
            self.take_piece(&piece, sink);
            self.collected = piece;
            self.collected.clear();
        }
    }

    fn uses_threads(&self) -> bool {
        let seldom_clears = matches!(self.policy, ClearPolicy::Expansion | ClearPolicy::Never);
        let trie_will_last = seldom_clears || self.trie_age >= PROVEN_TRIE_AGE;
        let is_long = self.size_hint.is_none_or(|len| len >= MIN_THREADED_LEN);
        trie_will_last && is_long && !self.pipeline.is_serial()
    }

    fn finish_oldest_job(&mut self, sink: &mut Sink) {
        if let Some(job) = self.pipeline.pop() {
            self.compressor.feed_speculated(&job.piece, &job.speculation, &mut self.codes);
            self.pack(sink);
            self.spare_jobs.push(job);
        }
    }

    fn finish_jobs(&mut self, sink: &mut Sink) {
        while !self.pipeline.is_empty() {
            self.finish_oldest_job(sink);
        }
    }

    fn pack(&mut self, sink: &mut Sink) {
        self.packer.pack(&self.codes, sink);
        self.codes.clear();
    }
}

impl FormatWriter for Sequential {
    fn begin(&mut self, sink: &mut Sink) {
        self.pipeline.cancel();
        self.compressor.reset(self.policy, 0);
        self.collected.clear();
        self.taken = 0;
        self.size_hint = None;
        self.packer.begin(sink);
    }

    fn set_size_hint(&mut self, len: u64) {
        self.size_hint = Some(len);
    }

    fn write(&mut self, input: &[u8], sink: &mut Sink) -> Result<usize, Error> {
        let input = &input[..input.len().min(MAX_PIECE - self.collected.len())];
        self.taken += input.len() as u64;
        let is_a_piece = input.len() >= MIN_PIECE || self.size_hint == Some(self.taken);
        if is_a_piece && self.collected.is_empty() {
            self.take_piece(input, sink);
        } else {
            self.collected.extend_from_slice(input);
            if self.collected.len() == MAX_PIECE {
                self.take_collected(sink);
            }
        }
        Ok(input.len())
    }

    fn flush(&mut self, sink: &mut Sink) {
        self.take_collected(sink);
        self.finish_jobs(sink);
        self.packer.flush(sink);
    }

    fn finish(&mut self, sink: &mut Sink) -> bool {
        self.size_hint = Some(self.taken);
        self.take_collected(sink);
        self.finish_jobs(sink);
        self.packer.finish(self.compressor.open_code(), sink);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::classic;
    use crate::testing::scrambled;

    /// Bytes that are drawn at random from the eight values from `lowest` on.
    fn symbols(lowest: u8, len: u64) -> Vec<u8> {
        (0..len).map(|index| lowest + (scrambled(index) >> 61) as u8).collect()
    }

    /// Returns the writer at the end of the stream, and the stream.
    fn compress(input: &[u8], policy: ClearPolicy, threads: usize) -> (Sequential, Vec<u8>) {
        let mut writer = Sequential::new(classic::packer(12), policy, threads);
        let mut sink = Sink::default();
        writer.begin(&mut sink);
        for piece in input.chunks(MAX_PIECE) {
            assert_eq!(writer.write(piece, &mut sink).unwrap(), piece.len());
        }
        writer.finish(&mut sink);
        (writer, sink.bytes)
    }

    #[test]
    fn with_threads_the_pieces_after_the_trie_are_speculated_and_the_bytes_are_the_same() {
        let input = symbols(0, 2_000_000);
        let stream_on = |threads| {
            let (writer, stream) = compress(&input, ClearPolicy::Never, threads);
            let trie = writer.compressor.trie().unwrap();
            let speculated_jobs = writer.spare_jobs.iter().filter(|job| job.speculation.is_for(trie)).count();
            assert_eq!(speculated_jobs > 1, threads > 1);
            stream
        };
        assert!(stream_on(1) == stream_on(3));
    }

    #[test]
    fn under_a_policy_that_clears_only_a_trie_that_has_lasted_is_shared_and_a_clear_ends_its_use() {
        let policy = ClearPolicy::Ratio(20);
        for (first_len, is_shared) in [(PROVEN_TRIE_AGE / 2, false), (2 * PROVEN_TRIE_AGE, true)] {
            let input = [symbols(0, first_len), symbols(100, PROVEN_TRIE_AGE / 2)].concat();
            let (writer, stream) = compress(&input, policy, 3);
            assert_eq!(!writer.spare_jobs.is_empty(), is_shared);
            assert!(stream == compress(&input, policy, 1).1);
            assert!(stream != compress(&input, ClearPolicy::Never, 1).1);
        }
    }
}
