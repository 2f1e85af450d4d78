//! Chooses where to clear, as a shortest path.
//!
//! The input is cut into *cells*, and a CLEAR may stand at the *grid point* between two cells. A new
//! dictionary starts at every grid point. Only a *beam* of the most promising ones goes on parsing, and each
//! grid point records the cheapest way to reach it.

use super::cleared_bits;
use crate::ClearPolicy;
use crate::lzw::{Bookmark, CodeBuffer, CodeWidths, Compressor};

/// How many dictionaries run side by side. The time grows in proportion.
const BEAM_WIDTH: usize = 10;
/// A new dictionary always starts badly, so it is not dropped during its first cells.
const GRACE_CELLS: usize = 4;
/// Candidates are judged by where their present rates would put them this many cells on.
const HORIZON_CELLS: u64 = 8;
/// With smaller cells than this, the clears themselves would cost too much.
const MIN_CELL_SIZE: usize = 1024;
/// Flexible parsing saves about one in this many codes once the dictionary is full.
const CODES_PER_SAVED_CODE: u64 = 32;

/// A part of a window. It starts where the previous one ends, after a CLEAR.
#[derive(Debug, Clone, Copy)]
pub(super) struct Section {
    pub(super) end: usize,
    pub(super) clearing: Clearing,
}

/// When a section clears within itself.
#[derive(Debug, Clone, Copy)]
pub(super) enum Clearing {
    /// It is a single epoch.
    Never,
    /// This suits incompressible bytes.
    BeforeWidening,
}

/// The cheapest known way to reach a grid point and clear there.
#[derive(Debug, Clone, Copy)]
struct Route {
    bits: u64,
    /// The grid point at which its last section starts.
    from: usize,
    clearing: Clearing,
}

/// An epoch that began at a grid point and has not been cleared since.
struct Candidate {
    compressor: Compressor<u16>,
    start: usize,
    /// The bits from the start of the window up to that grid point.
    bits_before: u64,
    /// The bits from the start of the window, with a closing CLEAR.
    bits: u64,
    /// The bits for each cell, averaged over the last few.
    rate: u64,
}

pub(super) struct Planner {
    widths: CodeWidths,
    /// The best route to each grid point so far. There is none to a point at which the format allows no CLEAR.
    routes: Vec<Option<Route>>,
    beam: Vec<Candidate>,
    spare_compressors: Vec<Compressor<u16>>,
    /// The codes of the latest trial. Only their number counts.
    trial_codes: CodeBuffer<u16>,
}

impl Planner {
    pub(super) fn new(widths: CodeWidths) -> Self {
        Self {
            widths,
            routes: vec![Some(Route { bits: 0, from: 0, clearing: Clearing::Never })],
            beam: Vec::new(),
            spare_compressors: Vec::new(),
            trial_codes: CodeBuffer::default(),
        }
    }

    /// Plans `input`, which starts `offset` bytes into the stream.
    pub(super) fn plan(mut self, input: &[u8], offset: u64) -> Vec<Section> {
        // A dictionary takes several such cells to fill, so a finer grid would gain little.
        let cell_size = (self.widths.capacity() as usize / 2).max(MIN_CELL_SIZE);
        for (index, cell) in input.chunks(cell_size).enumerate() {
            let cell_start = index * cell_size;
            let is_last_cell = cell_start + cell.len() == input.len();
            let min_first_epoch = if offset > 0 || is_last_cell { 0 } else { self.widths.earliest_clear };
            self.advance(cell, offset + cell_start as u64, min_first_epoch);
        }
        let mut sections = Vec::new();
        let mut point = self.routes.len() - 1;
        while point > 0
            && let Some(route) = self.routes[point]
        {
            sections.push(Section { end: input.len().min(point * cell_size), clearing: route.clearing });
            point = route.from;
        }
        sections.reverse();
        sections
    }

    /// Finds the route to the end of the next cell. The window's first epoch needs `min_first_epoch` codes to end there.
    fn advance(&mut self, cell: &[u8], offset: u64, min_first_epoch: u64) {
        let point = self.routes.len() - 1;
        let route_here = self.routes[point];
        if let Some(Route { bits, .. }) = route_here {
            let mut compressor = self.spare_compressor();
            compressor.reset(ClearPolicy::Never, offset);
            self.beam.push(Candidate { compressor, start: point, bits_before: bits, bits, rate: 0 });
        }

        let mut best: Option<Route> = None;
        for candidate in &mut self.beam {
            self.trial_codes.clear();
            candidate.compressor.feed_without_trie(cell, &mut self.trial_codes);
            let codes = candidate.compressor.epoch_codes();
            let bits = candidate.bits_before + estimated_bits(self.widths, codes);
            let cell_bits = bits - candidate.bits;
            candidate.rate = if candidate.start == point { cell_bits } else { (candidate.rate + cell_bits) / 2 };
            candidate.bits = bits;
            let may_clear = candidate.start > 0 || codes >= min_first_epoch;
            if may_clear && best.is_none_or(|best| bits < best.bits) {
                best = Some(Route { bits, from: candidate.start, clearing: Clearing::Never });
            }
        }

        // Narrow epochs can win only on a cell that the best dictionary makes larger.
        if let (Some(here), Some(best)) = (route_here, &mut best)
            && best.bits.saturating_sub(here.bits) > 8 * cell.len() as u64
        {
            let bits = here.bits + self.bits_in_narrow_epochs(cell, offset);
            if bits < best.bits {
                *best = Route { bits, from: point, clearing: Clearing::BeforeWidening };
            }
        }
        self.routes.push(best);
        self.narrow_beam();
    }

    /// The bits that `cell` takes if it is cleared before every widening.
    fn bits_in_narrow_epochs(&mut self, cell: &[u8], offset: u64) -> u64 {
        let mut compressor = self.spare_compressor();
        compressor.reset_to_narrow_epochs(offset);
        self.trial_codes.clear();
        compressor.feed(cell, &mut self.trial_codes);
        let last_epoch = self.widths.closed_bits(compressor.epoch_codes());
        self.spare_compressors.push(compressor);
        cleared_bits(self.widths, &self.trial_codes, Bookmark::default()) + last_epoch
    }

    /// Drops the least promising candidate once the beam is full. The one that is cheapest so far is dropped last.
    fn narrow_beam(&mut self) {
        if self.beam.len() < BEAM_WIDTH {
            return;
        }
        let point = self.routes.len() - 1;
        let fewest_bits = self.beam.iter().map(|candidate| candidate.bits).min().unwrap_or(0);
        let badness = |candidate: &Candidate| {
            let is_behind = candidate.bits > fewest_bits;
            (is_behind, candidate.bits + HORIZON_CELLS * candidate.rate)
        };
        let past_grace = (0..self.beam.len()).filter(|&index| point - self.beam[index].start > GRACE_CELLS);
        if let Some(worst) = past_grace.max_by_key(|&index| badness(&self.beam[index])) {
            self.spare_compressors.push(self.beam.remove(worst).compressor);
        }
    }

    fn spare_compressor(&mut self) -> Compressor<u16> {
        self.spare_compressors.pop().unwrap_or_else(|| Compressor::new(self.widths, ClearPolicy::Never))
    }
}

/// The bits that an epoch of `codes` greedy codes is likely to take when it is parsed flexibly.
fn estimated_bits(widths: CodeWidths, codes: u64) -> u64 {
    let saved_codes = codes.saturating_sub(widths.codes_to_fill()) / CODES_PER_SAVED_CODE;
    widths.closed_bits(codes - saved_codes)
}
