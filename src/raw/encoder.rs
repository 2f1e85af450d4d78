//! The encoder for every dialect. It clears where libtiff and giflib do, and so writes their bytes.

use std::fmt;

use super::ratio_check::RatioCheck;
use super::{Dialect, Progress, Stats, Status};
use crate::Error;
use crate::lzw::{CodeTable, CodeWidths, CodeWriter, Phrase};

/// libtiff clears while this many codes are still free. giflib uses them all.
const TIFF_UNUSED_CODES: u32 = 2;
/// The most input that is encoded before its output is passed on. This bounds the memory.
const STEP: usize = 32 << 10;

/// Encodes one stream after another, whole or in pieces. The bytes do not depend on the pieces.
pub struct Encoder {
    dialect: Dialect,
    widths: CodeWidths,
    /// The most codes in an epoch.
    epoch_len: u64,
    table: CodeTable<u16>,
    /// The phrase being extended. There is none before the first byte.
    open: Option<Phrase>,
    ratio: RatioCheck,
    /// The codes that have been found and not yet written.
    codes: Vec<u16>,
    writer: CodeWriter,
    /// Whole bytes of the stream. Those from `settled_start` on have not been passed to the caller.
    settled: Vec<u8>,
    settled_start: usize,
    is_finished: bool,
    stats: Stats,
}

impl Encoder {
    /// An encoder at the start of a stream.
    #[must_use]
    pub fn new(dialect: Dialect) -> Self {
        let widths = dialect.widths();
        let table_end = if dialect.is_gif() { widths.capacity() } else { widths.capacity() - TIFF_UNUSED_CODES };
        let mut encoder = Self {
            dialect,
            widths,
            epoch_len: (table_end - widths.first_phrase).into(),
            table: CodeTable::new(widths.first_phrase, widths.capacity(), 0),
            open: None,
            ratio: RatioCheck::default(),
            codes: Vec::new(),
            writer: CodeWriter::new(widths),
            settled: Vec::new(),
            settled_start: 0,
            is_finished: false,
            stats: Stats::default(),
        };
        encoder.put_clear();
        encoder
    }

    /// Begins a new stream, and abandons the present one.
    pub fn reset(&mut self) {
        self.open = None;
        self.ratio = RatioCheck::default();
        self.writer.reset();
        self.settled.clear();
        self.settled_start = 0;
        self.is_finished = false;
        self.stats = Stats::default();
        self.put_clear();
    }

    /// Encodes a whole stream, and appends it to `output`.
    ///
    /// # Errors
    /// [`Error::BadSymbol`] for a byte that is too large for a GIF dialect. Nothing is appended then.
    pub fn encode_into(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        self.reset();
        self.check_symbols(input)?;
        let start = output.len();
        for step in input.chunks(STEP) {
            self.feed(step, input.len() as u64);
            self.writer.drain_into(output);
        }
        self.put_end();
        self.writer.drain_into(output);
        self.stats.packed_bytes = (output.len() - start) as u64;
        Ok(())
    }

    /// Goes on with the present stream, with pieces of input and output of any size. Call
    /// [`finish`](Self::finish) once all the input has been consumed.
    ///
    /// ```
    /// use lzwzip::raw::{Dialect, Encoder, Status};
    ///
    /// let mut encoder = Encoder::new(Dialect::gif(2)?);
    /// let mut pixels = &[1; 500][..];
    /// let mut sub_blocks = Vec::new();
    /// loop {
    ///     let mut block = [0; 255];
    ///     let progress = if pixels.is_empty() { encoder.finish(&mut block) } else { encoder.encode(pixels, &mut block)? };
    ///     pixels = &pixels[progress.consumed..];
    ///     sub_blocks.push(block[..progress.written].to_vec());
    ///     if progress.status == Status::Done {
    ///         break;
    ///     }
    /// }
    /// let mut whole = Vec::new();
    /// encoder.encode_into(&[1; 500], &mut whole)?;
    /// assert_eq!(sub_blocks.concat(), whole);
    /// # Ok::<(), lzwzip::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::BadSymbol`] for a byte that is too large for a GIF dialect, from a call that has taken
    /// and written nothing. [`Error::InvalidOptions`] for input after `finish` and before [`reset`](Self::reset).
    pub fn encode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        if !input.is_empty() {
            self.check_unfinished()?;
        }
        let mut consumed = 0;
        let mut written = 0;
        while consumed < input.len() {
            written += self.deliver(&mut output[written..]);
            if !self.settled_bytes().is_empty() {
                break;
            }
            match self.take_step(&input[consumed..]) {
                Ok(count) => consumed += count,
                Err(error) if consumed == 0 && written == 0 => return Err(error),
                // The next call meets the bad symbol again, and reports it then.
                Err(_) => break,
            }
        }
        written += self.deliver(&mut output[written..]);
        let is_drained = self.settled_bytes().is_empty() && consumed == input.len();
        Ok(Progress { consumed, written, status: if is_drained { Status::NeedsInput } else { Status::OutputFull } })
    }

    /// Ends the stream. Call it until the status is [`Status::Done`].
    pub fn finish(&mut self, output: &mut [u8]) -> Progress {
        self.put_end();
        let written = self.deliver(output);
        let status = if self.settled_bytes().is_empty() { Status::Done } else { Status::OutputFull };
        Progress { consumed: 0, written, status }
    }

    /// The figures for the present stream.
    #[must_use]
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// Encodes up to [`STEP`] bytes of `input`, and returns how many. If it fails, it has taken none.
    pub(super) fn take_step(&mut self, input: &[u8]) -> Result<usize, Error> {
        let step = &input[..input.len().min(STEP)];
        if !step.is_empty() {
            self.check_unfinished()?;
            self.check_symbols(step)?;
            self.feed(step, u64::MAX);
        }
        Ok(step.len())
    }

    /// The whole bytes of the stream that the caller has not had.
    pub(super) fn settled_bytes(&mut self) -> &[u8] {
        self.writer.drain_into(&mut self.settled);
        &self.settled[self.settled_start..]
    }

    /// Notes that the caller has had `count` of the [`settled_bytes`](Self::settled_bytes).
    pub(super) fn take_settled(&mut self, count: usize) {
        self.settled_start += count;
        self.stats.packed_bytes += count as u64;
        if self.settled_start == self.settled.len() {
            self.settled.clear();
            self.settled_start = 0;
        }
    }

    /// Writes the last code and END, unless that has been done.
    pub(super) fn put_end(&mut self) {
        if self.is_finished {
            return;
        }
        self.is_finished = true;
        self.codes.extend(self.open.map(|phrase| phrase.code as u16));
        self.put_codes();
        // libtiff counts an entry for the last code too.
        if self.writer.index() == self.epoch_len && !self.dialect.is_gif() {
            self.put_clear();
        }
        self.writer.put_control(self.widths.clear_code() + 1);
        self.writer.pad();
    }

    /// Copies as many of the settled bytes as fit, and returns how many.
    fn deliver(&mut self, output: &mut [u8]) -> usize {
        let settled = self.settled_bytes();
        let count = output.len().min(settled.len());
        output[..count].copy_from_slice(&settled[..count]);
        self.take_settled(count);
        count
    }

    fn check_unfinished(&self) -> Result<(), Error> {
        if self.is_finished { Err(Error::options("the stream has been finished")) } else { Ok(()) }
    }

    fn check_symbols(&self, input: &[u8]) -> Result<(), Error> {
        let bits = self.dialect.symbol_bits();
        // The fold has no early exit, so it runs on whole vectors.
        if bits >= u8::BITS || input.iter().fold(0, |any, byte| any | byte) >> bits == 0 {
            return Ok(());
        }
        let index = input.iter().take_while(|&byte| byte >> bits == 0).count();
        Err(Error::BadSymbol { offset: self.stats.plain_bytes + index as u64, value: input[index], bits })
    }

    /// Parses `input`, which is not empty, as a part of a stream of up to `stream_len` bytes.
    fn feed(&mut self, mut input: &[u8], stream_len: u64) {
        self.stats.plain_bytes += input.len() as u64;
        let mut open = match self.open {
            Some(open) => open,
            None => {
                self.table.clear_for(stream_len);
                self.ratio.count_bytes(1);
                let first = Phrase::root(input[0]);
                input = &input[1..];
                first
            }
        };
        while !input.is_empty() {
            // The ratio is checked at the first code after some byte. So the parse runs up to that byte without a
            // break, and then goes on by one code.
            let unchecked_bytes = if self.dialect.is_gif() { u64::MAX } else { self.ratio.bytes_before_check() };
            let is_check_due = unchecked_bytes == 0;
            let taken = if is_check_due {
                self.table.parse(&mut open, input, 1, &mut self.codes)
            } else {
                let len = unchecked_bytes.min(input.len() as u64) as usize;
                let codes_left = (self.epoch_len - self.writer.index()) as usize;
                self.table.parse(&mut open, &input[..len], codes_left, &mut self.codes)
            };
            input = &input[taken..];
            self.ratio.count_bytes(taken);

            let has_code_to_check = is_check_due && !self.codes.is_empty();
            self.put_codes();
            if self.writer.index() == self.epoch_len || (has_code_to_check && self.ratio_calls_for_clear()) {
                self.put_clear();
                self.table.clear();
            }
        }
        self.open = Some(open);
    }

    /// libtiff skips the check at a code after which it widens.
    fn ratio_calls_for_clear(&mut self) -> bool {
        let index = self.writer.index();
        let widens = self.widths.next_widening(index - 1) == index;
        !widens && self.ratio.calls_for_clear(self.widths.bits(index))
    }

    /// Writes the codes that have been found.
    fn put_codes(&mut self) {
        self.writer.put_codes(&self.codes);
        self.stats.codes += self.codes.len() as u64;
        self.codes.clear();
    }

    fn put_clear(&mut self) {
        self.ratio.restart(self.widths.width(self.writer.index()));
        self.writer.put_control(self.widths.clear_code());
        self.stats.clears += 1;
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("dialect", &self.dialect).field("stats", &self.stats()).finish_non_exhaustive()
    }
}
