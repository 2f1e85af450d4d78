//! Decodes any stream of codes on all threads.
//!
//! The caller's thread unpacks the codes and deals them out in batches. A batch that starts in the
//! middle of an epoch first catches its dictionary up from the codes that built it, which is much
//! cheaper than writing their phrases, and free once the dictionary is full and has been seen.

use super::{Stop, Unpacker};
use crate::format::{Input, Unpack};
use crate::lzw::{Decompressor, Layout};
use crate::parallel::{Job, Pipeline};
use crate::{Error, Stats};

/// How large a batch is.
#[derive(Debug, Clone, Copy)]
struct Sizes {
    /// From here on, a CLEAR ends the batch.
    min_codes: usize,
    max_codes: usize,
    /// Larger than the longest phrase. What does not fit is decoded after this much is delivered.
    output: usize,
}

impl Sizes {
    /// Stays in the second-level cache.
    const ALONE: Self = Self { min_codes: 16 << 10, max_codes: 16 << 10, output: 128 << 10 };
    /// Mostly whole epochs, and worth a hand-over between threads.
    const SHARED: Self = Self { min_codes: 32 << 10, max_codes: 128 << 10, output: 3 << 20 };
}

struct Batch {
    decompressor: Decompressor<u16>,
    /// The epoch that the decompressor is in once the batch has run.
    epoch: u64,
    /// The codes that it has to learn before it can start.
    catch_up: Vec<u16>,
    codes: Vec<u16>,
    /// The CLEARs, as the number of `codes` before each.
    clears: Vec<usize>,
    codes_done: usize,
    clears_done: usize,
    output: Vec<u8>,
    filled: usize,
}

impl Batch {
    fn new(layout: Layout, sizes: Sizes) -> Self {
        Self {
            decompressor: Decompressor::new(layout),
            epoch: 0,
            catch_up: Vec::new(),
            codes: Vec::with_capacity(sizes.max_codes),
            clears: Vec::new(),
            codes_done: 0,
            clears_done: 0,
            output: vec![0; sizes.output],
            filled: 0,
        }
    }

    fn is_done(&self) -> bool {
        self.codes_done == self.codes.len()
    }
}

impl Job for Batch {
    /// Decodes until the codes are used up or the output is full.
    fn run(&mut self) {
        self.decompressor.learn(&self.catch_up);
        self.catch_up.clear();
        self.filled = 0;
        loop {
            let clear = self.clears.get(self.clears_done).copied();
            let codes = &self.codes[self.codes_done..clear.unwrap_or(self.codes.len())];
            self.codes_done += self.decompressor.decode(codes, &mut self.output, &mut self.filled);
            if clear != Some(self.codes_done) {
                return;
            }
            self.decompressor.clear();
            self.clears_done += 1;
        }
    }
}

pub(crate) struct Reader {
    unpacker: Unpacker,
    pipeline: Pipeline<Batch>,
    sizes: Sizes,
    /// The batch whose output is the chunk.
    current: Option<Batch>,
    epoch: u64,
    /// The codes of this epoch that went into its dictionary.
    growth: Vec<u16>,
    ended: bool,
    /// Waits until the batches before it are delivered.
    fault: Option<Error>,
}

impl Reader {
    pub(crate) fn new(unpacker: Unpacker, threads: usize) -> Self {
        let sizes = if threads == 1 { Sizes::ALONE } else { Sizes::SHARED };
        let pipeline = Pipeline::new(threads);
        Self { unpacker, pipeline, sizes, current: None, epoch: 0, growth: Vec::new(), ended: false, fault: None }
    }

    fn deal(&mut self, mut batch: Batch, input: &mut Input<'_>, stats: &mut Stats) {
        if batch.epoch != self.epoch {
            batch.decompressor.clear();
        }
        batch.catch_up.extend_from_slice(&self.growth[batch.decompressor.learnt()..]);
        batch.codes.clear();
        batch.clears.clear();
        (batch.codes_done, batch.clears_done) = (0, 0);
        self.fill(&mut batch, input);
        if !batch.clears.is_empty() {
            self.epoch += 1;
            self.growth.clear();
        }
        let open = &batch.codes[batch.clears.last().copied().unwrap_or(0)..];
        let room = self.unpacker.layout().codes_to_fill() as usize + 1 - self.growth.len();
        self.growth.extend_from_slice(&open[..open.len().min(room)]);
        batch.epoch = self.epoch;
        stats.codes += batch.codes.len() as u64;
        stats.clears += batch.clears.len() as u64;
        self.pipeline.push(batch);
    }

    fn fill(&mut self, batch: &mut Batch, input: &mut Input<'_>) {
        loop {
            match self.unpacker.unpack(input, &mut batch.codes, self.sizes.max_codes) {
                Ok(Stop::Clear) => batch.clears.push(batch.codes.len()),
                Ok(Stop::Limit) => return,
                outcome => return (self.ended, self.fault) = (true, outcome.err()),
            }
            if batch.codes.len() + batch.clears.len() >= self.sizes.min_codes {
                return;
            }
        }
    }
}

impl Unpack for Reader {
    fn advance(&mut self, input: &mut Input<'_>, stats: &mut Stats) -> Result<bool, Error> {
        if let Some(batch) = self.current.as_mut().filter(|batch| !batch.is_done()) {
            batch.run();
            return Ok(true);
        }
        while !self.ended && !self.pipeline.is_full() {
            let batch = self.current.take().unwrap_or_else(|| Batch::new(self.unpacker.layout(), self.sizes));
            self.deal(batch, input, stats);
        }
        self.current = self.pipeline.pop();
        if self.current.is_some() { Ok(true) } else { self.fault.take().map_or(Ok(false), Err) }
    }

    fn chunk(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], |batch| &batch.output[..batch.filled])
    }
}
