//! The decompressor's fast path for an epoch whose whole output stays in one buffer.
//!
//! An entry is a phrase with the first byte of the next, and those lie side by side in the output.
//! So the prefix table shrinks to where each phrase starts, and learning one is a single store.

use std::cell::Cell;
use std::ops::Range;

use crate::lzw::{CLEAR, Code, CodeWidths, FIRST_PHRASE};

/// The sizes of the fixed copy that writes most phrases: the usual one, and one for repetitive data.
const SHORT_COPY: usize = 16;
const LONG_COPY: usize = 32;
/// The codes between two choices of that size.
const RUN: usize = 512;
/// Every byte value, and room to copy from the last.
const ALPHABET: usize = 256 + LONG_COPY;

#[derive(Debug)]
pub(crate) struct InPlace {
    capacity: usize,
    /// By code: where its entry starts in the output. It ends where the next one starts, inclusive.
    /// The single bytes are in the scratch space, so that they are copied like any phrase.
    starts: Vec<u32>,
    len: usize,
    has_long_phrases: bool,
}

impl InPlace {
    /// The bytes at the end of the output that [`decode`](Self::decode) overwrites, even if it fails.
    /// Nothing else may keep content there.
    pub(crate) const SCRATCH: usize = LONG_COPY + ALPHABET;

    /// For a layout with a CLEAR code.
    pub(crate) fn new(widths: CodeWidths) -> Self {
        let (capacity, len) = (widths.capacity() as usize, FIRST_PHRASE as usize);
        Self { capacity, starts: vec![0; len], len, has_long_phrases: false }
    }

    /// Starts a new epoch.
    pub(crate) fn clear(&mut self) {
        self.len = FIRST_PHRASE as usize;
    }

    /// Decodes the next valid codes into `out`, which has the epoch so far before `position`.
    /// Returns the new position, or `None` if they do not fit before the [`SCRATCH`](Self::SCRATCH) space.
    pub(crate) fn decode<C: Code>(&mut self, codes: &[C], out: &mut [u8], mut position: usize) -> Option<usize> {
        let limit = out.len().checked_sub(Self::SCRATCH)?;
        debug_assert!(position <= limit);
        self.lay_out_alphabet(out);
        for run in codes.chunks(RUN) {
            let end = if self.has_long_phrases {
                self.decode_run::<C, LONG_COPY>(run, out, position)?
            } else {
                self.decode_run::<C, SHORT_COPY>(run, out, position)?
            };
            self.has_long_phrases = end - position > run.len() * SHORT_COPY / 2;
            position = Some(end).filter(|&end| end <= limit)?;
        }
        Some(position)
    }

    fn lay_out_alphabet(&mut self, out: &mut [u8]) {
        let start = out.len() - ALPHABET;
        out[start..][..256].copy_from_slice(&std::array::from_fn::<u8, 256, _>(|byte| byte as u8));
        if self.starts[0] != start as u32 {
            self.starts[..=CLEAR as usize].iter_mut().zip(start as u32..).for_each(|(entry, place)| *entry = place);
        }
    }

    /// A result beyond the limit may have overwritten the alphabet, and is of no use.
    #[inline(never)]
    fn decode_run<C: Code, const COPY: usize>(
        &mut self,
        codes: &[C],
        out: &mut [u8],
        position: usize,
    ) -> Option<usize> {
        let (growing, frozen) = codes.split_at(codes.len().min(self.capacity + 1 - self.len));
        let (first, end) = (self.len, self.len + growing.len());
        if self.starts.len() < end {
            self.starts.resize(end, 0);
        }
        self.len = end;
        let starts = Cell::from_mut(&mut self.starts[..end]).as_slice_of_cells();
        let mut position = position as u32;
        for (start, &code) in starts[first..].iter().zip(growing) {
            start.set(position);
            position = write::<COPY>(starts, code.index(), out, position)?;
        }
        for &code in frozen {
            position = write::<COPY>(starts, code.index(), out, position)?;
        }
        Some(position as usize)
    }
}

#[inline(always)]
fn write<const COPY: usize>(starts: &[Cell<u32>], code: usize, out: &mut [u8], position: u32) -> Option<u32> {
    let (last, first) = (starts.get(code + 1)?.get(), starts[code].get());
    let len = last.wrapping_sub(first).wrapping_add(u32::from(code >= CLEAR as usize));
    let (from, to) = (first as usize, position as usize);
    if len > COPY as u32 || last == position {
        return write_long(from..from + len as usize - 1, out, to);
    }
    let bytes: [u8; COPY] = *out.get(from..from + COPY)?.first_chunk()?;
    out.get_mut(to..to + COPY)?.copy_from_slice(&bytes);
    Some(position + len)
}

/// The byte after `body` goes last, since it may be the first of this very copy.
#[inline(never)]
fn write_long(body: Range<usize>, out: &mut [u8], to: usize) -> Option<u32> {
    let last = Some(to + body.len()).filter(|&last| last < out.len())?;
    out.copy_within(body.clone(), to);
    out[last] = out[body.end];
    Some(last as u32 + 1)
}
