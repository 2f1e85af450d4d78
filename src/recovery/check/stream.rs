//! Checks a .lzw or .Z stream. The caller's thread unpacks the codes, and any thread holds whole epochs to the rule.

use std::mem;

use super::batch::Batch;
use super::content::Content;
use crate::format::{DecoderConfig, Input, Unpacker};
use crate::lzw::Stop;
use crate::parallel::{Job, Pipeline};
use crate::recovery::filler::{self, Scanner};
use crate::recovery::{Check, Reason, Report};
use crate::{Error, Format};

/// This many codes are unpacked at once. They stay in the first-level cache.
const CODES_AT_ONCE: usize = 4096;
/// A batch for another thread takes further epochs until it has this many codes and CLEARs.
const ENOUGH_CODES: usize = 32 << 10;
/// No compressor begins a classic stream with this many zeros.
const IMPOSSIBLE_ZEROS: u64 = 4;

pub(super) struct StreamCheck {
    unpacker: Unpacker,
    content: Content,
    max_output: u64,
    /// The codes that have not been judged. In the end it has the breaks of all batches.
    batch: Batch,
    pipeline: Pipeline<Batch>,
}

impl StreamCheck {
    pub(super) fn new(unpacker: Unpacker, config: DecoderConfig) -> Self {
        let mut pipeline = Pipeline::new(config.threads);
        pipeline.limit(usize::MAX, Batch::MEMORY);
        let content = Content::new(unpacker.reader().widths());
        let batch = Batch::new(unpacker.reader());
        Self { unpacker, content, max_output: config.max_output, batch, pipeline }
    }

    /// Checks the codes up to the end or an error. It can go on after the input would have blocked.
    pub(super) fn run(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        loop {
            let stop = self.take_codes(input)?;
            let can_hand_over = self.batch.start.index() == 0 && self.batch.codes.len() < Batch::MAX_CODES;
            if stop == Stop::End {
                return Ok(());
            } else if self.pipeline.is_serial() || !can_hand_over {
                self.batch.run(self.pipeline.scratch());
            } else if stop == Stop::Clear && self.batch.codes.len() + self.batch.epoch_ends.len() >= ENOUGH_CODES {
                self.hand_over();
            }
        }
    }

    /// Adds the next codes of one epoch to the batch.
    fn take_codes(&mut self, input: &mut Input<'_>) -> Result<Stop, Error> {
        let codes = &mut self.batch.codes;
        let start = codes.len();
        let outcome = self.unpacker.unpack(input, codes, start + CODES_AT_ONCE);
        self.content.follow(&codes[start..]);
        if self.content.len > self.max_output {
            return Err(Error::OutputLimit { limit: self.max_output });
        }
        if let Ok(Stop::Clear) = outcome {
            self.content.clear();
            self.batch.epoch_ends.push(codes.len());
        }
        outcome
    }

    /// Gives the batch, which has whole epochs, to the threads.
    fn hand_over(&mut self) {
        let start = self.unpacker.reader();
        let judged = if self.pipeline.is_full() { self.pipeline.pop() } else { None };
        let next = Batch { start, ..judged.unwrap_or_else(|| Batch::new(start)) };
        self.pipeline.push(mem::replace(&mut self.batch, next));
    }

    /// Completes the `report` on a stream that has been read to its end, or to the error that the report has.
    pub(super) fn conclude<R>(mut self, input: &Scanner<R>, report: &mut Report) {
        self.batch.epoch_ends.push(self.batch.codes.len());
        self.batch.run(self.pipeline.scratch());
        let mut breaks = self.batch.breaks;
        while let Some(judged) = self.pipeline.pop() {
            breaks.merge(&judged.breaks);
        }
        let end = self.unpacker.reader();
        let zeros = input.final_zeros();
        let fails_at = report.offset();
        let Content { len, tar, .. } = self.content;
        report.stats.plain_bytes = len;
        report.stats.codes = end.codes();
        report.stats.clears = end.clears();

        let is_blank = report.stats.format == Format::Classic && zeros.start == 0 && zeros.end >= IMPOSSIBLE_ZEROS;
        let first_break = if is_blank { Some(0) } else { breaks.first_offset(zeros.start) };
        let data_len = fails_at.unwrap_or(zeros.start).min(zeros.start);
        let is_habit = first_break.is_some() && breaks.show_habit(data_len, fails_at.is_some(), len > end.codes());
        if !is_habit {
            report.checked_by.push(Check::GreedyRule);
            report.reasons.extend(first_break.map(|offset| Reason::BreaksRule { offset }));
        }
        if tar.applies() {
            report.checked_by.push(Check::TarHeaders);
        }
        // These two doubts add nothing to known damage.
        if report.reasons.is_empty() {
            report.reasons.extend(input.zeroed_pages.first().map(|pages| Reason::ZeroedPages { offset: pages.start }));
            report.reasons.extend(is_habit.then_some(Reason::NotGreedy));
        }
        if filler::may_be_unfinished(&zeros, end, len, &tar) {
            report.reasons.push(Reason::EndsInZeros { offset: zeros.start });
        }
        let is_read_to_end = input.has_ended && fails_at.is_none_or(|offset| offset >= zeros.end);
        report.reasons.extend(tar.fault().filter(|fault| is_read_to_end || !fault.is_cut).map(Reason::Tar));
    }
}
