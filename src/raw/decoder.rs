//! The decoder for every dialect.

use std::fmt;

use super::unpacker::{Stop, Unpacker};
use super::{Dialect, Progress, Stats, Status};
use crate::Error;
use crate::lzw::{Decompressor, InPlace};
use crate::parallel::Job;

/// The most output of an epoch that is kept for decoding in place. Only long runs give more.
const MAX_ROOM: usize = 1 << 20;
/// The room that a new decoder starts with. It holds an epoch of a photograph.
const FIRST_ROOM: usize = 16 << 10;
/// The most codes that are unpacked before they are decoded: a whole epoch.
const BATCH_CODES: usize = 4096;

/// Decodes one stream after another, whole or in pieces.
///
/// It takes what real files do: no first CLEAR, several in a row, one that comes late or never, and
/// bytes after END. It never changes a byte of the output beyond those that it reports as written.
pub struct Decoder {
    dialect: Dialect,
    unpacker: Unpacker,
    decompressor: Decompressor,
    in_place: InPlace,
    /// How much of the decompressor's output the caller has had.
    delivered: usize,
    /// The END or invalid code that follows the codes in the decompressor.
    last: Option<Stop>,
    stats: Stats,
}

impl Decoder {
    /// A decoder at the start of a stream.
    #[must_use]
    pub fn new(dialect: Dialect) -> Self {
        let mut decompressor = Decompressor::new(Dialect::CORE_WIDTHS, MAX_ROOM);
        decompressor.reset(Dialect::CORE_WIDTHS, FIRST_ROOM);
        let (unpacker, in_place) = (Unpacker::new(dialect), InPlace::default());
        Self { dialect, unpacker, decompressor, in_place, delivered: 0, last: None, stats: Stats::default() }
    }

    /// Begins a new stream, and abandons the present one.
    pub fn reset(&mut self) {
        self.decompressor.reset(Dialect::CORE_WIDTHS, 0);
        (self.unpacker, self.delivered, self.last, self.stats) =
            (Unpacker::new(self.dialect), 0, None, Stats::default());
    }

    /// The same as [`reset`](Self::reset), for a stream in another dialect. The frames of one GIF can differ in theirs.
    pub fn reset_to(&mut self, dialect: Dialect) {
        self.dialect = dialect;
        self.reset();
    }

    /// Decodes a whole stream of known size, and returns the bytes written. Those are fewer than
    /// `output` holds only if END comes first.
    ///
    /// Once `output` is full, nothing more in the stream counts. So a missing or misshapen END, junk
    /// and surplus data are all harmless.
    ///
    /// # Errors
    /// [`Error::BadCode`], or [`Error::Truncated`] if the stream has neither enough data nor an END.
    /// What came before has been written, and [`stats`](Self::stats) says how much that is.
    pub fn decode_into(&mut self, mut stream: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        self.reset();
        let (written, stop) = self.fill(&mut stream, output);
        if written == output.len() { Ok(written) } else { self.expect_end(stop).map(|()| written) }
    }

    /// Decodes a whole stream of unknown size up to its END. It appends at most `limit` bytes to
    /// `output`, and returns how many.
    ///
    /// # Errors
    /// [`Error::BadCode`], [`Error::OutputLimit`], [`Error::OutOfMemory`], or [`Error::Truncated`] if
    /// there is no END. What came before has been appended.
    pub fn decode_to_vec(&mut self, mut stream: &[u8], output: &mut Vec<u8>, limit: usize) -> Result<usize, Error> {
        self.reset();
        let start = output.len();
        loop {
            let room = limit - (output.len() - start);
            if let Some(stop) = self.refill(&mut stream, room) {
                return self.expect_end(stop).map(|()| output.len() - start);
            }
            if room == 0 {
                return Err(Error::OutputLimit { limit: limit as u64 });
            }
            let bytes = self.take(room);
            output.try_reserve(bytes.len()).map_err(|_| Error::OutOfMemory)?;
            output.extend_from_slice(bytes);
        }
    }

    /// Goes on with the present stream, with pieces of input and output of any size.
    ///
    /// Bytes after END are not consumed. If the input runs out with [`Status::NeedsInput`], the
    /// stream has no END, and all that it held has been written.
    ///
    /// ```
    /// use lzwzip::raw::{Decoder, Dialect, Status};
    ///
    /// let (mut decoder, mut pixels) = (Decoder::new(Dialect::pdf(true)), Vec::new());
    /// for mut piece in [0x80, 0x0b, 0x60, 0x50, 0x22, 0x0c, 0x0c, 0x85, 0x01].chunks(2) {
    ///     let mut buffer = [0; 3];
    ///     loop {
    ///         let progress = decoder.decode(piece, &mut buffer)?;
    ///         pixels.extend_from_slice(&buffer[..progress.written]);
    ///         piece = &piece[progress.consumed..];
    ///         if progress.status != Status::OutputFull {
    ///             break;
    ///         }
    ///     }
    /// }
    /// assert_eq!(pixels, b"-----A---B");
    /// # Ok::<(), lzwzip::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::BadCode`], from a call that has written nothing, once earlier calls have delivered all
    /// that came before the code. Every later call fails too.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        let mut rest = input;
        let (written, stop) = self.fill(&mut rest, output);
        let status = match stop {
            Stop::End => Status::Done,
            Stop::NeedsInput => Status::NeedsInput,
            Stop::Invalid(code) if written == 0 => return Err(self.unpacker.bad_code(code)),
            _ => Status::OutputFull,
        };
        Ok(Progress { consumed: input.len() - rest.len(), written, status })
    }

    /// The figures for the present stream.
    #[must_use]
    pub fn stats(&self) -> Stats {
        Stats { packed_bytes: self.unpacker.consumed(), ..self.stats }
    }

    /// Writes as much as it can, and says why that is not more. `Stop::Limit` means that the output is full.
    fn fill(&mut self, input: &mut &[u8], output: &mut [u8]) -> (usize, Stop) {
        let mut written = 0;
        loop {
            match self.refill(input, output.len() - written) {
                Some(stop) => return (written, stop),
                None if written == output.len() => return (written, Stop::Limit),
                None => {}
            }
            let bytes = self.take(output.len() - written);
            output[written..][..bytes.len()].copy_from_slice(bytes);
            written += bytes.len();
        }
    }

    /// Decodes until some output is waiting, or else says why there is none. The caller has `room` bytes to fill.
    fn refill(&mut self, input: &mut &[u8], room: usize) -> Option<Stop> {
        while self.delivered == self.decompressor.output().len() {
            if self.decompressor.is_done() {
                if self.last.is_some() {
                    return self.last;
                }
                // A code gives at least a byte, so more codes than that would be decoded in vain.
                if self.unpack(input, room.saturating_add(1).min(BATCH_CODES)) == Stop::NeedsInput
                    && self.decompressor.is_done()
                {
                    return Some(Stop::NeedsInput);
                }
            }
            self.decompressor.run(&mut self.in_place);
            self.delivered = 0;
        }
        None
    }

    /// Gives the decompressor up to `count` codes of one epoch.
    fn unpack(&mut self, input: &mut &[u8], count: usize) -> Stop {
        self.decompressor.discard_decoded();
        let (before, codes) = (self.decompressor.codes_done(), &mut self.decompressor.codes);
        let mut stop = self.unpacker.unpack(input, codes, before + count);
        while stop == Stop::Clear && codes.is_empty() {
            self.stats.clears += 1;
            stop = self.unpacker.unpack(input, codes, count);
        }
        self.stats.codes += (codes.len() - before) as u64;
        match stop {
            Stop::Clear => {
                self.decompressor.clears.push(codes.len());
                self.stats.clears += 1;
            }
            Stop::End | Stop::Invalid(_) => self.last = Some(stop),
            Stop::Limit | Stop::NeedsInput => {}
        }
        stop
    }

    /// Up to `most` bytes of the output that is waiting.
    fn take(&mut self, most: usize) -> &[u8] {
        let waiting = &self.decompressor.output()[self.delivered..];
        let len = waiting.len().min(most);
        self.delivered += len;
        self.stats.plain_bytes += len as u64;
        &waiting[..len]
    }

    fn expect_end(&self, stop: Stop) -> Result<(), Error> {
        match stop {
            Stop::End => Ok(()),
            Stop::Invalid(code) => Err(self.unpacker.bad_code(code)),
            _ => Err(Error::Truncated { offset: self.unpacker.consumed(), second_header: None }),
        }
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("dialect", &self.dialect).field("stats", &self.stats()).finish_non_exhaustive()
    }
}
