//! Chooses where to clear, as a shortest path.
//!
//! The input is cut into *cells*, and a CLEAR may stand at the *grid point* between two cells. A new
//! dictionary starts at every grid point. Only a *beam* of the most promising ones goes on parsing, and each
//! grid point records the cheapest way to reach it.

use super::cleared_bits;
use crate::ClearPolicy;
use crate::lzw::compress::Bookmark;
use crate::lzw::{CodeBuffer, CodeWidths, Compressor};

/// How many dictionaries run side by side. The time grows in proportion.
const BEAM_WIDTH: usize = 10;
/// A new dictionary always starts badly, so it is not dropped during its first cells.
const GRACE_CELLS: usize = 4;
/// Candidates are judged by where their present rates would put them this many cells on.
const HORIZON_CELLS: u64 = 8;

/// A stretch that starts where the previous one ends, after a CLEAR.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub(super) end: usize,
    pub(super) is_short: bool,
}

/// The cheapest known way to reach a grid point and clear there.
#[derive(Debug, Clone, Copy)]
struct Route {
    bits: u64,
    from: usize,
    is_short: bool,
}

/// An epoch that began at a grid point and has not been cleared since.
struct Candidate {
    compressor: Compressor<u16>,
    start: usize,
    /// The bits from the start of the window, with a closing CLEAR.
    bits: u64,
    /// The bits for each cell, averaged over the last few.
    rate: u64,
}

pub(super) struct Planner {
    widths: CodeWidths,
    /// The best route to each grid point so far.
    routes: Vec<Route>,
    beam: Vec<Candidate>,
    idle: Vec<Compressor<u16>>,
    scratch: CodeBuffer<u16>,
}

impl Planner {
    pub(super) fn new(widths: CodeWidths) -> Self {
        Self {
            widths,
            routes: vec![Route { bits: 0, from: 0, is_short: false }],
            beam: Vec::new(),
            idle: Vec::new(),
            scratch: CodeBuffer::default(),
        }
    }

    /// Plans `input`, which starts `offset` bytes into the stream.
    pub(super) fn plan(mut self, input: &[u8], offset: u64) -> Vec<Span> {
        // A dictionary takes several such cells to fill, so a finer grid would gain little.
        let cell = (self.widths.capacity() as usize / 2).max(1024);
        for (index, bytes) in input.chunks(cell).enumerate() {
            let may_clear_early = offset > 0 || (index + 1) * cell >= input.len();
            self.advance(bytes, offset + (index * cell) as u64, may_clear_early);
        }
        let (mut spans, mut point) = (Vec::new(), self.routes.len() - 1);
        while point > 0 {
            let route = self.routes[point];
            spans.push(Span { end: input.len().min(point * cell), is_short: route.is_short });
            point = route.from;
        }
        spans.reverse();
        spans
    }

    /// Finds the route to the end of the next cell. Unless `may_clear_early`, the first CLEAR of the stream
    /// has to wait for as many codes as the format asks.
    fn advance(&mut self, cell: &[u8], offset: u64, may_clear_early: bool) {
        let point = self.routes.len() - 1;
        let here = self.routes[point].bits;
        if here != u64::MAX {
            let compressor = self.compressor(ClearPolicy::Never, offset);
            self.beam.push(Candidate { compressor, start: point, bits: here, rate: 0 });
        }
        let mut best = Route { bits: u64::MAX, from: 0, is_short: false };
        for candidate in &mut self.beam {
            self.scratch.clear();
            candidate.compressor.feed_without_trie(cell, &mut self.scratch);
            let codes = candidate.compressor.epoch_codes();
            let bits = self.routes[candidate.start].bits + estimate(self.widths, codes);
            let spent = bits - candidate.bits;
            candidate.rate = if candidate.start == point { spent } else { (candidate.rate + spent) / 2 };
            candidate.bits = bits;
            if bits < best.bits && (may_clear_early || candidate.start > 0 || codes >= self.widths.earliest_clear) {
                best = Route { bits, from: candidate.start, is_short: false };
            }
        }
        if here != u64::MAX && best.bits != u64::MAX && best.bits.saturating_sub(here) > 8 * cell.len() as u64 {
            let bits = here + self.short_epochs(cell, offset);
            if bits < best.bits {
                best = Route { bits, from: point, is_short: true };
            }
        }
        self.routes.push(best);
        self.prune();
    }

    /// The bits that `cell` takes if it is cleared before every widening.
    fn short_epochs(&mut self, cell: &[u8], offset: u64) -> u64 {
        let mut compressor = self.compressor(ClearPolicy::Never, offset);
        compressor.reset_to_short_epochs(offset);
        self.scratch.clear();
        compressor.feed(cell, &mut self.scratch);
        let bits = cleared_bits(self.widths, &self.scratch, Bookmark::default())
            + self.widths.closed_bits(compressor.epoch_codes());
        self.idle.push(compressor);
        bits
    }

    /// Drops the least promising candidate once the beam is full. The one that is cheapest so far is dropped last.
    fn prune(&mut self) {
        if self.beam.len() < BEAM_WIDTH {
            return;
        }
        let point = self.routes.len() - 1;
        let leader = self.beam.iter().map(|candidate| candidate.bits).min().unwrap_or(0);
        let forecast =
            |candidate: &Candidate| (candidate.bits > leader, candidate.bits + HORIZON_CELLS * candidate.rate);
        let worst = (0..self.beam.len())
            .filter(|&index| point - self.beam[index].start > GRACE_CELLS)
            .max_by_key(|&index| forecast(&self.beam[index]));
        self.idle.extend(worst.map(|index| self.beam.remove(index).compressor));
    }

    fn compressor(&mut self, rule: ClearPolicy, offset: u64) -> Compressor<u16> {
        let mut compressor = self.idle.pop().unwrap_or_else(|| Compressor::new(self.widths, rule));
        compressor.reset(rule, offset);
        compressor
    }
}

/// Estimates the bits of an epoch that takes `codes` greedy codes. Flexible parsing saves about one code in
/// 32 once the dictionary is full.
fn estimate(widths: CodeWidths, codes: u64) -> u64 {
    widths.closed_bits(codes - codes.saturating_sub(widths.codes_to_fill()) / 32)
}
