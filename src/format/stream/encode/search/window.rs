//! The work of `--best` on one window: plan its sections, and parse each flexibly.

use super::plan::{Clearing, Planner, Section};
use super::{cleared_bits, close_epoch};
use crate::ClearPolicy;
use crate::format::chunker::Chunk;
use crate::lzw::{Bookmark, CodeBuffer, CodeWidths, Compressor};
use crate::parallel::Job;

pub(in crate::format::stream::encode) struct Window {
    widths: CodeWidths,
    baseline: ClearPolicy,
    pub(super) chunk: Chunk,
    /// Allocating is a small part of the work on a window, so this memory is not kept for the next.
    pub(super) parsed: Option<ParsedWindow>,
}

pub(super) struct ParsedWindow {
    /// The codes of all phrases but the last, which is still open in `compressor`.
    pub(super) codes: CodeBuffer<u16>,
    pub(super) compressor: Compressor<u16>,
    pub(super) section_ends: Vec<SectionEnd>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct SectionEnd {
    /// Its offset in the window's input.
    pub(super) offset: usize,
    /// Its place in the window's codes, just before the section's last code and the CLEAR after that.
    pub(super) bookmark: Bookmark,
    /// The bits of the window up to here, with that code and that CLEAR.
    pub(super) bits: u64,
}

impl Window {
    pub(super) fn new(widths: CodeWidths, baseline: ClearPolicy) -> Self {
        Self { widths, baseline, chunk: Chunk::default(), parsed: None }
    }

    /// Parses the window with a CLEAR between each two of the `sections`.
    fn parse_sections(&self, sections: &[Section]) -> ParsedWindow {
        let mut compressor = Compressor::new(self.widths, ClearPolicy::Never);
        let mut codes = CodeBuffer::default();
        codes.codes.reserve(self.chunk.bytes.len());
        let mut section_ends = Vec::new();
        let mut start = 0;
        let mut bits = 0;
        for section in sections {
            let offset = self.chunk.offset + start as u64;
            if start > 0 {
                close_epoch(compressor.open_code(), offset, &mut codes);
            }
            match section.clearing {
                Clearing::Never => compressor.reset(ClearPolicy::Never, offset),
                Clearing::BeforeWidening => compressor.reset_to_narrow_epochs(offset),
            }
            let first_code = codes.end();
            compressor.feed_flexibly(&self.chunk.bytes[start..section.end], &mut codes);
            bits += cleared_bits(self.widths, &codes, first_code);
            bits += self.widths.closed_bits(compressor.epoch_codes());
            section_ends.push(SectionEnd { offset: section.end, bookmark: codes.end(), bits });
            start = section.end;
        }
        ParsedWindow { codes, compressor, section_ends }
    }

    /// Parses a window that is the whole stream as the default effort does.
    fn parse_with_baseline(&self) -> ParsedWindow {
        let mut compressor = Compressor::new(self.widths, self.baseline);
        let mut codes = CodeBuffer::default();
        compressor.feed(&self.chunk.bytes, &mut codes);
        ParsedWindow { codes, compressor, section_ends: Vec::new() }
    }

    /// The bits of a stream that consists of this window.
    fn bits_as_stream(&self, parsed: &ParsedWindow) -> u64 {
        let last_epoch = self.widths.bits(parsed.compressor.epoch_codes());
        cleared_bits(self.widths, &parsed.codes, Bookmark::default()) + last_epoch
    }
}

impl AsMut<Chunk> for Window {
    fn as_mut(&mut self) -> &mut Chunk {
        &mut self.chunk
    }
}

impl Job for Window {
    type Scratch = ();

    fn run(&mut self, (): &mut ()) {
        let sections = Planner::new(self.widths).plan(&self.chunk.bytes, self.chunk.offset);
        let mut parsed = self.parse_sections(&sections);
        let is_whole_stream = self.chunk.offset == 0 && self.chunk.is_last;
        if is_whole_stream {
            let baseline = self.parse_with_baseline();
            if self.bits_as_stream(&baseline) < self.bits_as_stream(&parsed) {
                parsed = baseline;
            }
        }
        self.parsed = Some(parsed);
    }
}
