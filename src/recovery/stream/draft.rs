//! The output of a stream, while it can still be corrected.
//!
//! Damage shows some codes after it begins, so the latest codes are held back. And a finding is held back
//! until it is known where the output is exact again.

use std::ops::Range;

use super::phrases::Phrases;
use crate::Error;
use crate::lzw::CodeWidths;
use crate::recovery::Finding;
use crate::recovery::finding::Event;
use crate::recovery::sink::Sink;

/// The codes that are held back. Garbage does not go unnoticed for this long, even with a dictionary of random bytes.
const HELD_CODES: usize = 8192;
const WRITE_SIZE: usize = 128 << 10;
/// Further findings in one epoch are merged into the last.
const MAX_OPEN_FINDINGS: usize = 4096;

pub(super) struct Draft {
    phrases: Phrases,
    held: Vec<u16>,
    bytes: Vec<u8>,
    /// The offset in the output at which the present epoch began.
    epoch_start: u64,
    /// The findings that make the rest of the epoch doubtful.
    open: Vec<Finding>,
}

impl Draft {
    pub(super) fn new() -> Self {
        Self { phrases: Phrases::new(), held: Vec::new(), bytes: Vec::new(), epoch_start: 0, open: Vec::new() }
    }

    pub(super) fn phrases(&self) -> &Phrases {
        &self.phrases
    }

    pub(super) fn held(&self) -> &[u16] {
        &self.held
    }

    pub(super) fn hold(&mut self, codes: &[u16]) {
        self.held.extend_from_slice(codes);
    }

    pub(super) fn drop_latest(&mut self, count: usize) {
        self.held.truncate(self.held.len().saturating_sub(count));
    }

    /// The length of the output, without the codes that are held back.
    pub(super) fn len(&self, sink: &Sink<'_>) -> u64 {
        sink.written() + self.bytes.len() as u64
    }

    /// Expands the codes that no longer need to be held back.
    pub(super) fn expand_oldest(&mut self, sink: &mut Sink<'_>) -> Result<(), Error> {
        if self.held.len() < 2 * HELD_CODES { Ok(()) } else { self.expand_all_but(HELD_CODES, sink) }
    }

    pub(super) fn expand_all_but(&mut self, latest: usize, sink: &mut Sink<'_>) -> Result<(), Error> {
        let count = self.held.len().saturating_sub(latest);
        for &code in &self.held[..count] {
            self.phrases.expand(code, &mut self.bytes);
            if self.bytes.len() >= WRITE_SIZE {
                sink.write(&self.bytes)?;
                self.bytes.clear();
            }
        }
        self.held.drain(..count);
        Ok(())
    }

    /// Passes everything on.
    pub(super) fn flush(&mut self, sink: &mut Sink<'_>) -> Result<(), Error> {
        self.expand_all_but(0, sink)?;
        sink.write(&self.bytes)?;
        self.bytes.clear();
        Ok(())
    }

    /// See [`Phrases::jump_to`]. No code is being held back.
    pub(super) fn jump_to(&mut self, widths: CodeWidths, known: u64, index: u64) {
        debug_assert!(self.held.is_empty());
        self.phrases.jump_to(widths, known, index);
    }

    /// Writes the mark for one unknown code, which has this `index`.
    pub(super) fn skip_code(&mut self, widths: CodeWidths, index: u64, sink: &mut Sink<'_>) -> Result<(), Error> {
        self.expand_all_but(0, sink)?;
        self.bytes.push(b'?');
        self.phrases.jump_to(widths, index, index + 1);
        Ok(())
    }

    pub(super) fn start_epoch(&mut self, widths: CodeWidths, sink: &Sink<'_>) {
        self.jump_to(widths, 0, 0);
        self.epoch_start = self.len(sink);
    }

    /// Expands the rest of the epoch, and reports the findings that waited for its end.
    pub(super) fn end_epoch(&mut self, is_last: bool, sink: &mut Sink<'_>) -> Result<(), Error> {
        self.expand_all_but(0, sink)?;
        let end = self.len(sink);
        for mut finding in self.open.drain(..) {
            finding.output.end = end;
            finding.is_last = is_last;
            sink.report(&finding);
        }
        Ok(())
    }

    /// Notes that codes in `input` show that something is wrong. The cause may be an entry that was made long
    /// before, so the whole epoch is doubtful.
    pub(super) fn doubt_epoch(&mut self, input: Range<u64>, sink: &mut Sink<'_>) -> Result<(), Error> {
        match self.open.last_mut() {
            Some(last) if last.event == Event::WrongCodes => last.input.end = input.end,
            Some(_) => {}
            None => {
                self.expand_all_but(0, sink)?;
                let mut finding = Finding::new(Event::WrongCodes, input, self.len(sink));
                finding.output.start = self.epoch_start;
                self.open.push(finding);
            }
        }
        Ok(())
    }

    /// Reports a finding at once, if neither it nor an earlier one makes the rest of the epoch doubtful.
    pub(super) fn report(&mut self, finding: Finding, sink: &mut Sink<'_>) {
        if self.open.is_empty() && finding.event != Event::GapWithUnknowns {
            sink.report(&finding);
        } else if let Some(last) = self.open.get_mut(MAX_OPEN_FINDINGS - 1) {
            last.input.end = finding.input.end;
        } else {
            self.open.push(finding);
        }
    }
}
