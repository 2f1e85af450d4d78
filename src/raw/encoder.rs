//! The encoder for every dialect. It clears where libtiff and giflib do, and so writes their bytes.

use std::fmt;

use super::ratio_check::RatioCheck;
use super::{Dialect, Progress, Stats, Status};
use crate::Error;
use crate::bits::{BitWriter, Lsb, Msb};
use crate::lzw::{CodeTable, CodeWidths, FIRST_PHRASE, Phrase};

/// libtiff clears when the next entry would get this code. giflib writes two codes more.
const TIFF_TABLE_END: u32 = 4094;
const GIF_TABLE_END: u32 = 4096;
/// The most input that is encoded before its output is passed on. This bounds the memory.
const STEP: usize = 32 << 10;

/// Encodes one stream after another, whole or in pieces. The bytes do not depend on the pieces.
pub struct Encoder {
    dialect: Dialect,
    widths: CodeWidths,
    /// The most codes in an epoch.
    epoch_len: u64,
    table: CodeTable<u16>,
    codes: Vec<u16>,
    writer: Writer,
    /// Whole bytes that wait for room in the caller's output, from `pending_start` on.
    pending: Vec<u8>,
    pending_start: usize,
    state: State,
}

/// All that belongs to one stream.
#[derive(Default)]
struct State {
    /// The phrase being extended. There is none before the first byte.
    open: Option<Phrase>,
    /// The codes written in this epoch.
    index: u64,
    ratio: RatioCheck,
    is_finished: bool,
    stats: Stats,
}

enum Writer {
    Msb(BitWriter<Msb>),
    Lsb(BitWriter<Lsb>),
}

impl Writer {
    fn put_all(&mut self, codes: &[u16], width: u32) {
        match self {
            Self::Msb(writer) => writer.put_all(codes, width),
            Self::Lsb(writer) => writer.put_all(codes, width),
        }
    }

    /// Moves the whole bytes to `out`, and a padded last one if the stream `is_finished`. Returns how many.
    fn drain_into(&mut self, out: &mut Vec<u8>, is_finished: bool) -> usize {
        let before = out.len();
        match self {
            Self::Msb(writer) if is_finished => writer.finish_into(out),
            Self::Lsb(writer) if is_finished => writer.finish_into(out),
            Self::Msb(writer) => writer.drain_into(out),
            Self::Lsb(writer) => writer.drain_into(out),
        }
        out.len() - before
    }

    fn reset(&mut self) {
        match self {
            Self::Msb(writer) => writer.reset(),
            Self::Lsb(writer) => writer.reset(),
        }
    }
}

impl Encoder {
    /// An encoder at the start of a stream.
    #[must_use]
    pub fn new(dialect: Dialect) -> Self {
        let widths = dialect.widths();
        let epoch_len = if dialect.is_gif() { GIF_TABLE_END } else { TIFF_TABLE_END } - widths.first_phrase;
        let mut encoder = Self {
            dialect,
            widths,
            epoch_len: epoch_len.into(),
            table: CodeTable::new(FIRST_PHRASE, widths.capacity().max(FIRST_PHRASE + epoch_len), 0),
            codes: Vec::new(),
            writer: if dialect.is_lsb_first() {
                Writer::Lsb(BitWriter::default())
            } else {
                Writer::Msb(BitWriter::default())
            },
            pending: Vec::new(),
            pending_start: 0,
            state: State::default(),
        };
        encoder.reset();
        encoder
    }

    /// Begins a new stream, and abandons the present one.
    pub fn reset(&mut self) {
        self.writer.reset();
        self.pending.clear();
        (self.pending_start, self.state) = (0, State::default());
        self.put_clear();
    }

    /// Encodes a whole stream, and appends it to `output`.
    ///
    /// # Errors
    /// [`Error::BadSymbol`] for a byte that is too large for a GIF dialect. Nothing is appended then.
    pub fn encode_into(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        self.reset();
        self.check_symbols(input)?;
        let mut written = 0;
        for step in input.chunks(STEP) {
            self.feed(step, input.len() as u64);
            written += self.writer.drain_into(output, false);
        }
        self.put_end();
        self.state.stats.packed_bytes = (written + self.writer.drain_into(output, true)) as u64;
        Ok(())
    }

    /// Goes on with the present stream, with pieces of input and output of any size. Call
    /// [`finish`](Self::finish) once all the input has been consumed.
    ///
    /// ```
    /// use lzwzip::raw::{Dialect, Encoder, Status};
    ///
    /// let (mut encoder, mut pixels, mut sub_blocks) = (Encoder::new(Dialect::gif(2)?), &[1; 500][..], Vec::new());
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
        if self.state.is_finished && !input.is_empty() {
            return Err(Error::options("the stream has been finished"));
        }
        let (mut consumed, mut written) = (0, 0);
        for step in input.chunks(STEP) {
            written += self.deliver(&mut output[written..]);
            if !self.pending.is_empty() {
                break;
            }
            match self.check_symbols(step) {
                Err(error) if consumed == 0 && written == 0 => return Err(error),
                Err(_) => break,
                Ok(()) => {}
            }
            self.feed(step, u64::MAX);
            consumed += step.len();
        }
        written += self.deliver(&mut output[written..]);
        let is_drained = self.pending.is_empty() && consumed == input.len();
        Ok(Progress { consumed, written, status: if is_drained { Status::NeedsInput } else { Status::OutputFull } })
    }

    /// Ends the stream. Call it until the status is [`Status::Done`].
    pub fn finish(&mut self, output: &mut [u8]) -> Progress {
        self.put_end();
        let written = self.deliver(output);
        Progress {
            consumed: 0,
            written,
            status: if self.pending.is_empty() { Status::Done } else { Status::OutputFull },
        }
    }

    /// The figures for the present stream.
    #[must_use]
    pub fn stats(&self) -> Stats {
        self.state.stats
    }

    fn check_symbols(&self, input: &[u8]) -> Result<(), Error> {
        let bits = self.dialect.symbol_bits();
        // The fold has no early exit, so it runs on whole vectors.
        if bits >= 8 || input.iter().fold(0, |any, byte| any | byte) >> bits == 0 {
            return Ok(());
        }
        let index = input.iter().take_while(|&byte| byte >> bits == 0).count();
        Err(Error::BadSymbol { offset: self.state.stats.plain_bytes + index as u64, value: input[index], bits })
    }

    /// Parses `input`, which is not empty, as a part of a stream of up to `stream_len` bytes.
    fn feed(&mut self, mut input: &[u8], stream_len: u64) {
        self.state.stats.plain_bytes += input.len() as u64;
        let mut open = self.state.open.unwrap_or_else(|| {
            self.table.clear_for(stream_len);
            self.state.ratio.read = 1;
            Phrase::root(input.split_off_first().copied().unwrap_or_default())
        });
        while !input.is_empty() {
            // Until a check is due, the parse needs no attention. From then on it stops at each code.
            let until_due = if self.dialect.is_gif() { u64::MAX } else { self.state.ratio.bytes_until_due() };
            let (len, limit) = match until_due {
                0 | 1 => (input.len(), 1),
                _ => ((until_due - 1).min(input.len() as u64) as usize, self.epoch_len - self.state.index),
            };
            let taken = self.table.parse(&mut open, &input[..len], limit as usize, &mut self.codes);
            (self.state.ratio.read, input) = (self.state.ratio.read + taken as u64, &input[taken..]);
            let is_due = until_due <= 1 && !self.codes.is_empty();
            self.put_codes();
            if self.state.index == self.epoch_len || (is_due && self.ratio_calls_for_clear()) {
                self.put_clear();
                self.table.clear();
            }
        }
        self.state.open = Some(open);
    }

    /// libtiff skips the check at a code after which it widens.
    fn ratio_calls_for_clear(&mut self) -> bool {
        let index = self.state.index;
        self.widths.next_widening(index - 1) != index && self.state.ratio.calls_for_clear(self.widths.bits(index))
    }

    /// Renumbers and writes the codes that have been found.
    fn put_codes(&mut self) {
        let offset = self.dialect.phrase_offset();
        for code in &mut self.codes {
            *code = if u32::from(*code) < FIRST_PHRASE { *code } else { code.wrapping_add(offset) };
        }
        self.widths.runs(self.state.index, &self.codes).for_each(|(run, width)| self.writer.put_all(run, width));
        self.state.index += self.codes.len() as u64;
        self.state.stats.codes += self.codes.len() as u64;
        self.codes.clear();
    }

    fn put_clear(&mut self) {
        let width = self.widths.width(std::mem::take(&mut self.state.index));
        self.writer.put_all(&[self.dialect.clear_code()], width);
        self.state.ratio.restart(width);
        self.state.stats.clears += 1;
    }

    fn put_end(&mut self) {
        if std::mem::replace(&mut self.state.is_finished, true) {
            return;
        }
        self.codes.extend(self.state.open.map(|phrase| phrase.code as u16));
        self.put_codes();
        // libtiff counts an entry for the last code too.
        if self.state.index == self.epoch_len && !self.dialect.is_gif() {
            self.put_clear();
        }
        self.writer.put_all(&[self.dialect.clear_code() + 1], self.widths.width(self.state.index));
    }

    /// Writes as many of the settled bytes as fit. `pending` is empty afterwards if that was all.
    fn deliver(&mut self, output: &mut [u8]) -> usize {
        self.writer.drain_into(&mut self.pending, self.state.is_finished);
        let count = output.len().min(self.pending.len() - self.pending_start);
        output[..count].copy_from_slice(&self.pending[self.pending_start..][..count]);
        self.pending_start += count;
        if self.pending_start == self.pending.len() {
            self.pending.clear();
            self.pending_start = 0;
        }
        self.state.stats.packed_bytes += count as u64;
        count
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("dialect", &self.dialect).field("stats", &self.stats()).finish_non_exhaustive()
    }
}
