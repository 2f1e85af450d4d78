//! Takes codes out of a stream that arrives in pieces, which it does not keep.
//!
//! A code can begin in one piece and end in the next. So the last two bytes are held back, and are put side by side
//! with the start of the next piece, in the *seam*:
//!
//! ```text
//! seam:   [ held | held ][ the first bytes of the piece ... ]
//!                   ^ the next code
//! ```

use super::Dialect;
use crate::lzw::{CodeReader, InvalidCode, Stop};

/// A code of up to 16 bits that is not yet whole lies within this many bytes.
const HELD_BYTES: usize = 2;
/// The bytes of a piece that go into the seam. A GIF's sub-block fits, so it is unpacked in one go.
const SEAM_BYTES: usize = 256;

#[derive(Debug, Clone, Copy)]
pub(super) struct Unpacker {
    reader: CodeReader,
    /// Whether the first two bytes may yet show that this is an old TIFF stream.
    may_be_old_tiff: bool,
    /// The bytes that have been taken from the caller.
    consumed: u64,
    /// The last of them.
    held: [u8; HELD_BYTES],
}

impl Unpacker {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self {
            reader: CodeReader::new(dialect.widths(), 0),
            may_be_old_tiff: dialect == Dialect::TIFF,
            consumed: 0,
            held: [0; HELD_BYTES],
        }
    }

    /// Where it stands in the stream.
    #[inline]
    pub(super) fn reader(&self) -> &CodeReader {
        &self.reader
    }

    pub(super) fn consumed(&self) -> u64 {
        self.consumed
    }

    /// Appends phrase codes to `out` until it has `limit`, or something else comes. It moves `input`
    /// past every byte that it has used a bit of, and past all of them if it needs more.
    pub(super) fn unpack(&mut self, input: &mut &[u8], out: &mut Vec<u16>, limit: usize) -> Result<Stop, InvalidCode> {
        let piece = *input;
        if self.may_be_old_tiff {
            self.recognise_old_tiff(piece);
        }
        let outcome = self.read(piece, out, limit);
        let used = match outcome {
            Ok(Stop::NeedsInput) => piece.len(),
            _ => self.reader.position().div_ceil(8).saturating_sub(self.consumed) as usize,
        };
        for &byte in &piece[used.saturating_sub(HELD_BYTES)..used] {
            self.held = [self.held[1], byte];
        }
        self.consumed += used as u64;
        *input = &piece[used..];
        outcome
    }

    fn read(&mut self, piece: &[u8], out: &mut Vec<u16>, limit: usize) -> Result<Stop, InvalidCode> {
        let piece_start = 8 * self.consumed;
        if self.reader.position() < piece_start {
            let seam_len = piece.len().min(SEAM_BYTES);
            let mut seam = [0; HELD_BYTES + SEAM_BYTES];
            seam[..HELD_BYTES].copy_from_slice(&self.held);
            seam[HELD_BYTES..][..seam_len].copy_from_slice(&piece[..seam_len]);
            let skip = 8 * HELD_BYTES - (piece_start - self.reader.position()) as usize;
            let stop = self.reader.read(&seam[..HELD_BYTES + seam_len], skip, out, limit)?;
            if stop != Stop::NeedsInput || seam_len == piece.len() {
                return Ok(stop);
            }
        }
        self.reader.read(piece, (self.reader.position() - piece_start) as usize, out, limit)
    }

    /// An old TIFF stream begins with a CLEAR in the other bit order: a zero, and then an odd byte.
    fn recognise_old_tiff(&mut self, piece: &[u8]) {
        let start = match (self.consumed, piece) {
            (0, &[first, second, ..]) => [first, second],
            (1, &[second, ..]) => [self.held[1], second],
            _ => return,
        };
        self.may_be_old_tiff = false;
        if start[0] == 0 && start[1] % 2 == 1 {
            self.reader = CodeReader::new(Dialect::TIFF_OLD.widths(), 0);
        }
    }
}
