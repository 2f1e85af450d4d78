//! The decoder for every dialect.

use std::fmt;

use super::blank::BlankEpoch;
use super::unpacker::Unpacker;
use super::{Dialect, Progress, Stats, Status};
use crate::Error;
use crate::lzw::{Decompressor, InvalidCode, Stop};

/// The most output of an epoch that is kept for decoding in place. With the tables, a decoder stays below 512 KiB.
const MAX_SPACE: usize = 256 << 10;
/// The output that a new decoder has space for, unless its stream is known to be shorter. It holds an epoch of a
/// photograph.
const FIRST_SPACE: usize = MAX_SPACE / 16;
/// The most codes that are unpacked before they are decoded: a whole epoch, if codes have up to 12 bits.
const MAX_CODES_AT_ONCE: usize = 4096;
/// This many codes are unpacked even for a short piece of output, since each batch has a fixed cost.
const MIN_CODES_AT_ONCE: usize = 256;

/// Decodes one stream after another, whole or in pieces.
///
/// It takes what real files do: no first CLEAR, several in a row, one that comes late or never, and
/// bytes after END. It never changes a byte of the output beyond those that it reports as written.
/// However far a stream expands, it allocates less than 512 KiB, or 2 MiB if codes can be wider than 12 bits.
pub struct Decoder {
    dialect: Dialect,
    unpacker: Unpacker,
    /// The latest codes that were unpacked. The first `decoded_codes` of them have been decoded.
    codes: Vec<u16>,
    decoded_codes: usize,
    /// What follows those codes in the stream.
    after_codes: Result<Stop, InvalidCode>,
    /// The present epoch, for as long as it is one run. The decompressor then knows nothing of it.
    blank: Option<BlankEpoch>,
    decompressor: Decompressor,
    /// How much of the decompressor's output the caller has had.
    delivered: usize,
    plain_bytes: u64,
}

/// Whether there is output for the caller, or else why not.
#[derive(Clone, Copy)]
enum Supply {
    HasOutput,
    NeedsInput,
    Ended,
    Failed(InvalidCode),
}

impl Decoder {
    /// A decoder at the start of a stream.
    #[must_use]
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            unpacker: Unpacker::new(dialect),
            codes: Vec::new(),
            decoded_codes: 0,
            after_codes: Ok(Stop::NeedsInput),
            blank: Some(BlankEpoch::default()),
            decompressor: Decompressor::new(dialect.widths(), MAX_SPACE),
            delivered: 0,
            plain_bytes: 0,
        }
    }

    /// Begins a new stream, and abandons the present one.
    pub fn reset(&mut self) {
        self.unpacker = Unpacker::new(self.dialect);
        self.codes.clear();
        self.decoded_codes = 0;
        self.after_codes = Ok(Stop::NeedsInput);
        self.blank = Some(BlankEpoch::default());
        self.decompressor.reset(self.dialect.widths());
        self.delivered = 0;
        self.plain_bytes = 0;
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
        self.decompressor.reserve((output.len() + Decompressor::SLACK).min(FIRST_SPACE));
        let (written, supply) = self.fill(&mut stream, output);
        if written < output.len() {
            self.expect_end(supply)?;
        }
        Ok(written)
    }

    /// Decodes a whole stream of unknown size up to its END. It appends at most `limit` bytes to
    /// `output`, and returns how many.
    ///
    /// # Errors
    /// [`Error::BadCode`], [`Error::OutputLimit`], [`Error::OutOfMemory`], or [`Error::Truncated`] if
    /// there is no END. What came before has been appended.
    pub fn decode_to_vec(&mut self, mut stream: &[u8], output: &mut Vec<u8>, limit: usize) -> Result<usize, Error> {
        self.reset();
        self.decompressor.reserve(FIRST_SPACE);
        let mut appended = 0;
        loop {
            let supply = self.refill(&mut stream, limit - appended);
            if !matches!(supply, Supply::HasOutput) {
                return self.expect_end(supply).map(|()| appended);
            }
            if appended == limit {
                return Err(Error::OutputLimit { limit: limit as u64 });
            }
            let len = self.waiting_bytes().min(limit - appended);
            output.try_reserve(len).map_err(|_| Error::OutOfMemory)?;
            match &self.blank {
                Some(blank) => output.resize(output.len() + len, blank.byte()),
                None => output.extend_from_slice(&self.decompressor.output()[self.delivered..][..len]),
            }
            self.note_delivery(len);
            appended += len;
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
    /// let mut decoder = Decoder::new(Dialect::pdf(true));
    /// let mut pixels = Vec::new();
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
        self.decompressor.reserve(FIRST_SPACE);
        let mut rest = input;
        let (written, supply) = self.fill(&mut rest, output);
        let status = match supply {
            Supply::Ended => Status::Done,
            Supply::NeedsInput => Status::NeedsInput,
            Supply::Failed(invalid) if written == 0 => return Err(invalid.into_error(None)),
            Supply::Failed(_) | Supply::HasOutput => Status::OutputFull,
        };
        Ok(Progress { consumed: input.len() - rest.len(), written, status })
    }

    /// Whether END has been read, and all the data before it has been written.
    ///
    /// After a [`decode_into`](Self::decode_into) that filled its output, this tells a stream that ends there from one
    /// that has more data, junk, or no END.
    #[must_use]
    pub fn has_ended(&self) -> bool {
        let is_all_written = self.decoded_codes == self.codes.len() && self.waiting_bytes() == 0;
        is_all_written && matches!(self.after_codes, Ok(Stop::End))
    }

    /// The figures for the present stream.
    #[must_use]
    pub fn stats(&self) -> Stats {
        Stats {
            plain_bytes: self.plain_bytes,
            packed_bytes: self.unpacker.consumed(),
            codes: self.unpacker.reader().codes(),
            clears: self.unpacker.reader().clears(),
        }
    }

    /// The error for input that ends where the decoder is now.
    pub(super) fn truncated(&self) -> Error {
        Error::Truncated { offset: self.unpacker.consumed(), second_header: None }
    }

    /// Writes as much as it can. Returns how much that was, and whether more is waiting.
    fn fill(&mut self, input: &mut &[u8], output: &mut [u8]) -> (usize, Supply) {
        let mut written = 0;
        loop {
            let free = &mut output[written..];
            let supply = self.refill(input, free.len());
            if free.is_empty() || !matches!(supply, Supply::HasOutput) {
                return (written, supply);
            }
            let len = self.waiting_bytes().min(free.len());
            match &self.blank {
                Some(blank) => free[..len].fill(blank.byte()),
                None => free[..len].copy_from_slice(&self.decompressor.output()[self.delivered..][..len]),
            }
            self.note_delivery(len);
            written += len;
        }
    }

    /// Decodes until some output is waiting, if the input allows that. The caller wants up to `wanted` bytes.
    #[inline]
    fn refill(&mut self, input: &mut &[u8], wanted: usize) -> Supply {
        while self.waiting_bytes() == 0 {
            self.decompressor.discard_output();
            self.delivered = 0;
            if self.decoded_codes == self.codes.len() {
                match self.after_codes {
                    Err(invalid) => return Supply::Failed(invalid),
                    Ok(Stop::End) => return Supply::Ended,
                    Ok(Stop::NeedsInput) if input.is_empty() => return Supply::NeedsInput,
                    Ok(Stop::NeedsInput | Stop::Limit) => {}
                    Ok(Stop::Clear) => {
                        self.decompressor.clear();
                        self.blank = Some(BlankEpoch::default());
                    }
                }
                self.unpack(input, wanted);
            }
            self.decode_codes();
        }
        Supply::HasOutput
    }

    /// Takes the next codes of one epoch. A code gives at least a byte, so many more than `wanted` would be of no use.
    fn unpack(&mut self, input: &mut &[u8], wanted: usize) {
        let limit = wanted.saturating_add(1).clamp(MIN_CODES_AT_ONCE, MAX_CODES_AT_ONCE);
        self.codes.clear();
        self.codes.reserve(MAX_CODES_AT_ONCE);
        self.decoded_codes = 0;
        self.after_codes = self.unpacker.unpack(input, &mut self.codes, limit);
    }

    /// Decodes as many of the unpacked codes as the buffer has space for.
    fn decode_codes(&mut self) {
        let codes = &self.codes[self.decoded_codes..];
        if codes.is_empty() {
            return;
        }
        if let Some(blank) = &mut self.blank {
            let first_phrase = self.unpacker.reader().widths().first_phrase as u16;
            let end_epoch = matches!(self.after_codes, Ok(Stop::Clear | Stop::End));
            if blank.extend(codes, end_epoch, first_phrase) {
                self.decoded_codes = self.codes.len();
                return;
            }
            // The run has ended, so the decompressor learns its codes. They are briefly put in `codes`, to save allocating.
            let new_codes = self.codes.len();
            self.codes.extend(blank.codes(first_phrase));
            if self.codes.len() > new_codes {
                self.decompressor.learn(&self.codes[new_codes..]);
                self.codes.truncate(new_codes);
            }
            self.blank = None;
        }
        self.decoded_codes += self.decompressor.decode(&self.codes[self.decoded_codes..]);
    }

    /// The bytes that have been decoded, and that the caller has not had.
    #[inline]
    fn waiting_bytes(&self) -> usize {
        match &self.blank {
            Some(blank) => blank.waiting_bytes(),
            None => self.decompressor.output().len() - self.delivered,
        }
    }

    #[inline]
    fn note_delivery(&mut self, len: usize) {
        match &mut self.blank {
            Some(blank) => blank.take_bytes(len),
            None => self.delivered += len,
        }
        self.plain_bytes += len as u64;
    }

    fn expect_end(&self, supply: Supply) -> Result<(), Error> {
        match supply {
            Supply::Ended => Ok(()),
            Supply::Failed(invalid) => Err(invalid.into_error(None)),
            Supply::NeedsInput | Supply::HasOutput => Err(self.truncated()),
        }
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("dialect", &self.dialect).field("stats", &self.stats()).finish_non_exhaustive()
    }
}
