//! The codes of a stream that is being decoded. A fault ends them, and is reported only after their output.

use super::events::EventFinder;
use super::indexer::Indexer;
use crate::format::{Input, Observer, Unpacker};
use crate::lzw::{CodeWidths, Stop};
use crate::{Error, Stats};

pub(super) struct CodeStream {
    unpacker: Unpacker,
    has_ended: bool,
    fault: Option<Error>,
    events: Option<EventFinder>,
    indexer: Option<Indexer>,
}

impl CodeStream {
    pub(super) fn new(unpacker: Unpacker, observer: Option<Observer>) -> Self {
        let events = observer.map(|observer| EventFinder::new(unpacker.reader().widths(), observer));
        Self { unpacker, has_ended: false, fault: None, events, indexer: None }
    }

    /// Goes on from another place in the same stream.
    pub(super) fn resume(&mut self, unpacker: Unpacker) {
        self.unpacker = unpacker;
        self.has_ended = false;
        self.fault = None;
    }

    /// The indexer that follows the codes. The first call makes it, and so comes before any code is taken.
    pub(super) fn indexer(&mut self) -> &mut Indexer {
        self.indexer.get_or_insert_with(|| Indexer::new(self.unpacker))
    }

    pub(super) fn unpacker(&self) -> Unpacker {
        self.unpacker
    }

    pub(super) fn widths(&self) -> CodeWidths {
        self.unpacker.reader().widths()
    }

    pub(super) fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Appends the next codes of one epoch to `codes`, until that has `limit`. It fails only if the reader would block,
    /// and can then be called again.
    pub(super) fn take(&mut self, input: &mut Input<'_>, codes: &mut Vec<u16>, limit: usize) -> Result<Stop, Error> {
        loop {
            match self.take_buffered(input, codes, limit) {
                Stop::NeedsInput => self.read_more(input)?,
                stop => return Ok(stop),
            }
        }
    }

    /// The same as [`take`](Self::take), but it never reads, and so never waits.
    pub(super) fn take_buffered(&mut self, input: &mut Input<'_>, codes: &mut Vec<u16>, limit: usize) -> Stop {
        let reader_before = self.unpacker.reader();
        let codes_before = codes.len();
        let outcome = if self.has_ended { Ok(Stop::End) } else { self.unpacker.unpack_buffered(input, codes, limit) };
        let stop = outcome.unwrap_or_else(|fault| {
            self.fault = Some(fault);
            Stop::End
        });
        self.has_ended = stop == Stop::End;
        if let Some(events) = &mut self.events {
            events.report(reader_before, &codes[codes_before..], stop);
        }
        if let Some(indexer) = &mut self.indexer {
            indexer.follow(reader_before, &codes[codes_before..]);
        }
        stop
    }

    /// Waits for more input. It fails only if the reader would block. Any other failure ends the stream.
    pub(super) fn read_more(&mut self, input: &mut Input<'_>) -> Result<(), Error> {
        match input.read_more() {
            Err(fault) if !fault.is_transient() => {
                self.fault = Some(fault);
                self.has_ended = true;
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Sets the codes and the clears in `stats` to those that have been taken.
    pub(super) fn count_into(&self, stats: &mut Stats) {
        stats.codes = self.unpacker.reader().codes();
        stats.clears = self.unpacker.reader().clears();
    }

    /// Returns the fault that ended the stream, if one did.
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        self.fault.take().map_or(Ok(()), Err)
    }
}
