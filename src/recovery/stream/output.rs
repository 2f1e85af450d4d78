//! The output of a stream, while it can still be corrected.
//!
//! Damage shows some codes after it begins, so the latest codes are held back. And the findings of an epoch wait for
//! its end, since only then is it known where the output is exact again.

use std::ops::Range;

use crate::Error;
use crate::lzw::{CodeReader, CodeWidths, Cursor, PrefixTable};
use crate::recovery::filler;
use crate::recovery::finding::Event;
use crate::recovery::sink::Sink;
use crate::recovery::tar::TarFollower;
use crate::recovery::view::View;
use crate::recovery::{Finding, Grade};

/// The codes that are held back. Garbage does not go unnoticed for this long, even with a dictionary of random bytes.
const HELD_CODES: usize = 8192;
/// Further findings in one epoch are merged into the last.
const MAX_WAITING_FINDINGS: usize = 4096;
/// It is written for a phrase that is unknown, whatever its length was.
const UNKNOWN: u8 = b'?';

pub(super) struct PendingOutput<'a, 'w> {
    pub(super) sink: &'a mut Sink<'w>,
    tar: TarFollower,
    /// Whether any finding so far has a worse grade than sound.
    has_doubt: bool,
    table: PrefixTable,
    held: Vec<u16>,
    buffer: Vec<u8>,
    /// The offsets in the output at which the stream and the present epoch began.
    stream_start: u64,
    epoch_start: u64,
    waiting: Vec<Finding>,
    /// Whether the dictionary may have wrong or unknown entries, which makes the rest of the epoch doubtful.
    is_dictionary_doubtful: bool,
}

impl<'a, 'w> PendingOutput<'a, 'w> {
    pub(super) fn new(sink: &'a mut Sink<'w>) -> Self {
        Self {
            stream_start: sink.written(),
            sink,
            tar: TarFollower::default(),
            has_doubt: false,
            table: PrefixTable::default(),
            held: Vec::new(),
            buffer: vec![0; 2 * PrefixTable::MAX_SPACE],
            epoch_start: 0,
            waiting: Vec::new(),
            is_dictionary_doubtful: false,
        }
    }

    /// The length of the output, without the codes that are held back.
    pub(super) fn len(&self) -> u64 {
        self.sink.written()
    }

    /// The length of the phrase of `code`, or 0 if it has no entry yet.
    pub(super) fn phrase_len(&self, code: u16) -> u64 {
        self.table.known_len(code).unwrap_or(0) as u64
    }

    pub(super) fn held(&self) -> &[u16] {
        &self.held
    }

    pub(super) fn hold(&mut self, codes: &[u16]) {
        self.held.extend_from_slice(codes);
    }

    /// The place of the oldest code that is held back, if the `reader` stands behind the latest.
    pub(super) fn oldest_held(&self, reader: CodeReader) -> CodeReader {
        reader.at(reader.index() - self.held.len() as u64)
    }

    /// Drops the held codes that reach beyond `position`. The `reader` stands behind the latest, and so does the result.
    pub(super) fn drop_from(&mut self, position: u64, mut reader: CodeReader) -> CodeReader {
        while !self.held.is_empty() && reader.at(reader.index() - 1).code_end() > position {
            self.held.pop();
            reader = reader.at(reader.index() - 1);
        }
        reader
    }

    /// Writes the codes that no longer need to be held back.
    pub(super) fn write_oldest(&mut self) -> Result<(), Error> {
        if self.held.len() < 2 * HELD_CODES { Ok(()) } else { self.write_all_but(HELD_CODES as u64) }
    }

    pub(super) fn write_all_but(&mut self, latest: u64) -> Result<(), Error> {
        let count = (self.held.len() as u64).saturating_sub(latest) as usize;
        let mut done = 0;
        while done < count {
            let mut cursor = Cursor::new(&mut self.buffer, 0);
            done += self.table.decode(&self.held[done..count], &mut cursor);
            let bytes = &cursor.buffer[..cursor.position];
            self.tar.feed(bytes);
            self.sink.write(bytes)?;
        }
        self.held.drain(..count);
        Ok(())
    }

    /// Goes on at the `next` code, after codes that are left out. The entries made before the index `known` stay.
    pub(super) fn skip_to(&mut self, known: u64, next: CodeReader) {
        debug_assert!(self.held.is_empty());
        let widths = next.widths();
        self.table.skip_to(widths.choices(known) as usize, widths.choices(next.index()) as usize, UNKNOWN);
        self.is_dictionary_doubtful |= known < widths.codes_to_fill();
    }

    /// Writes the mark for the one unknown code in front of which `reader` stands.
    pub(super) fn skip_code(&mut self, reader: CodeReader) -> Result<(), Error> {
        self.write_all_but(0)?;
        self.skip_to(reader.index(), reader.after_code());
        self.sink.write(&[UNKNOWN])
    }

    /// Begins an epoch. Unless its start `is_exact`, the findings that wait cover it too.
    pub(super) fn start_epoch(&mut self, widths: CodeWidths, is_exact: bool) -> Result<(), Error> {
        self.write_all_but(0)?;
        if is_exact {
            self.end_epoch(true)?;
        }
        self.table.clear(widths);
        self.epoch_start = self.len();
        self.is_dictionary_doubtful = !is_exact;
        Ok(())
    }

    /// Writes the rest of the epoch, and reports its findings. What follows it may be known to be `exact`.
    pub(super) fn end_epoch(&mut self, exact_follows: bool) -> Result<(), Error> {
        self.write_all_but(0)?;
        let end = self.len();
        for mut finding in self.waiting.drain(..) {
            if self.is_dictionary_doubtful || finding.output.end >= end {
                finding.output.end = end;
                finding.is_exact_after = exact_follows;
            }
            self.sink.report(&finding);
        }
        Ok(())
    }

    /// Adds a finding, to be reported at the end of the epoch.
    pub(super) fn add(&mut self, finding: Finding) {
        self.has_doubt |= finding.grade() != Grade::Sound;
        match self.waiting.get_mut(MAX_WAITING_FINDINGS - 1) {
            Some(last) => {
                last.input.end = finding.input.end;
                last.output.end = finding.output.end;
            }
            None => self.waiting.push(finding),
        }
    }

    /// Adds a finding that belongs at the present end of the output.
    pub(super) fn note(&mut self, event: Event, input: Range<u64>) {
        self.add(Finding::new(event, input, self.len()));
    }

    /// Notes that codes in `input` show that something is wrong. The cause may be an entry that was made long
    /// before, so the whole epoch is doubtful.
    pub(super) fn doubt_epoch(&mut self, input: Range<u64>) -> Result<(), Error> {
        self.write_all_but(0)?;
        match self.waiting.last_mut() {
            Some(last) if last.event == Event::WrongCodes => last.input.end = input.end,
            // Unknown entries explain it.
            Some(_) if self.is_dictionary_doubtful => {}
            _ => {
                let output = self.epoch_start..self.len();
                self.add(Finding { output, ..Finding::new(Event::WrongCodes, input, self.len()) });
            }
        }
        self.is_dictionary_doubtful = true;
        Ok(())
    }

    /// Doubts the codes that were read from the filler in `input`, behind which the `reader` stands.
    pub(super) fn doubt_filler(&mut self, event: Event, input: Range<u64>, reader: CodeReader) -> Result<(), Error> {
        // The code at its edge may have been changed in part.
        let codes = 1 + filler::codes_within(&input, reader);
        // Only a run of zeros can be longer than what is held back. Its codes give one byte each, but for the first.
        let written_codes = codes.saturating_sub(self.held.len() as u64);
        let written_bytes = if written_codes == 0 { 0 } else { written_codes + u64::from(reader.widths().capacity()) };
        self.write_all_but(codes)?;
        let start = self.len().saturating_sub(written_bytes).max(self.epoch_start);
        self.write_all_but(0)?;
        self.add(Finding { output: start..self.len(), ..Finding::new(event, input, start) });
        Ok(())
    }

    /// Ends a stream whose bytes end with `view`, and whose codes at `end`. It says what its end and its content show.
    pub(super) fn finish(&mut self, view: View<'_>, end: CodeReader) -> Result<(), Error> {
        let zeros = view.zeros_from()..view.end();
        let nuls = filler::codes_within(&zeros, end);
        self.write_all_but(0)?;
        let len = self.len() - self.stream_start;
        // A single NUL ends many a sound stream.
        if filler::may_be_unfinished(&zeros, end, len, &self.tar) || (nuls > 1 && !view.ends_cleanly(end)) {
            self.doubt_filler(Event::DoubtfulZeros, zeros.clone(), end)?;
        } else if !view.ends_cleanly(end) {
            self.note(Event::Truncated, zeros.end..zeros.end);
        } else if nuls > 1 && self.tar.end_marker().is_none() {
            self.note(Event::PossiblePadding(nuls), zeros.clone());
        }
        if let Some(fault) = self.tar.fault().filter(|_| !self.has_doubt) {
            self.note(Event::Tar(fault), zeros.end..zeros.end);
        }
        self.end_epoch(false)
    }
}
