//! The check for bytes that the caller pushes in. It works beside a decoder, whose fast paths know nothing of the rule.

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, ErrorKind, Read, Write};
use std::panic::AssertUnwindSafe;

use super::Inspection;
use crate::recovery::{Report, Verdict};
use crate::{DecodeOptions, Error};

/// The most that is copied at once, however much the caller gives.
const PIECE: usize = 64 << 10;

/// The bytes that have been given and not read. It would block until it is closed.
#[derive(Default)]
struct Queue {
    bytes: VecDeque<u8>,
    is_closed: bool,
}

impl Read for Queue {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let must_wait = self.bytes.is_empty() && !self.is_closed;
        if must_wait { Err(ErrorKind::WouldBlock.into()) } else { self.bytes.read(buffer) }
    }
}

/// Checks a .Z or .lzw stream as [`check`](super::check) does, but is given the compressed bytes, like a hasher.
///
/// It is meant to work beside a decoder. So frames always pass, since the decoder verifies their checksums.
pub struct Checker {
    inspection: AssertUnwindSafe<Inspection<Queue>>,
    /// How the check has ended, once further bytes can change nothing.
    outcome: AssertUnwindSafe<Option<Result<(), Error>>>,
}

impl Checker {
    /// A checker at the start of a stream.
    #[must_use]
    pub fn new() -> Self {
        let inspection = Inspection::new(Queue::default(), &DecodeOptions::new());
        Self { inspection: AssertUnwindSafe(inspection), outcome: AssertUnwindSafe(None) }
    }

    /// Takes the next bytes of the stream. Writing them does the same.
    pub fn update(&mut self, bytes: &[u8]) {
        bytes.chunks(PIECE).for_each(|piece| self.advance(|queue| queue.bytes.extend(piece)));
    }

    /// The report on a stream that ends with the bytes so far.
    #[must_use]
    pub fn report(mut self) -> Report {
        self.advance(|queue| queue.is_closed = true);
        let error = self.outcome.0.and_then(Result::err);
        self.inspection.0.report(error.filter(|error| !matches!(error, Error::NarrowNineBit)))
    }

    /// The short form of the [`report`](Self::report). It leaves a stream that is cut short to the decoder.
    #[must_use]
    pub fn finish(self) -> Verdict {
        Verdict::of(&self.report())
    }

    fn advance(&mut self, change: impl FnOnce(&mut Queue)) {
        if self.outcome.is_none() {
            change(&mut self.inspection.input.reader_mut().inner);
            let outcome = self.inspection.run(false);
            *self.outcome = Some(outcome).filter(|outcome| !outcome.as_ref().is_err_and(Error::is_transient));
        }
    }
}

impl Default for Checker {
    fn default() -> Self {
        Self::new()
    }
}

impl Write for Checker {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").finish_non_exhaustive()
    }
}
