//! The in-place loop for codes that each add an entry.

use std::cell::Cell;

use super::{Extent, WIDE_COPY};
use crate::lzw::Code;
use crate::lzw::decompress::Cursor;

/// Writes the phrases of `codes` as far as they fit, and returns how many. The first code completes the entry `newest`.
/// `extents` has space for an entry after that for each code.
#[inline(never)]
pub(super) fn decode<C: Code, const COPY: usize>(
    extents: &mut [Extent],
    newest: usize,
    codes: &[C],
    out: &mut Cursor<'_>,
) -> usize {
    debug_assert_eq!(extents.len(), newest + codes.len() + 1);
    extents[newest + 1..].fill(Extent::NOT_READY);
    let mut count = 0;
    loop {
        count += decode_short_phrases::<C, COPY>(extents, newest + count, &codes[count..], out);
        if count == codes.len() {
            return count;
        }
        match decode_any_phrase(extents, newest + count, &codes[count..], out) {
            0 => return count,
            decoded => count += decoded,
        }
    }
}

/// The fast loop. It stops at a phrase that does not [fit](Extent::fits) a copy of `COPY` bytes, in the KwKwK case, and
/// near the end of the buffer. Returns how many codes it decoded.
///
/// An entry is stored only after the look-up of the code that completes it. So a code that names it, the KwKwK case,
/// finds `NOT_READY` and leaves the loop.
///
/// The loop reads and writes the same two slices, which safe Rust allows through [`Cell`]s, at no cost.
#[inline(never)]
fn decode_short_phrases<C: Code, const COPY: usize>(
    extents: &mut [Extent],
    newest: usize,
    codes: &[C],
    out: &mut Cursor<'_>,
) -> usize {
    let extents = Cell::from_mut(extents).as_slice_of_cells();
    let buffer = Cell::from_mut(&mut *out.buffer).as_slice_of_cells();
    let Some(last_start) = buffer.len().checked_sub(COPY) else { return 0 };
    let mut position = out.position;
    let mut count = 0;
    let mut incomplete = extents[newest].replace(Extent::NOT_READY);
    for (code, new_extent) in codes.iter().zip(&extents[newest..]) {
        let phrase = extents[code.index()].get();
        if !phrase.fits::<COPY>() || phrase.start() > last_start || position > last_start {
            break;
        }
        debug_assert!(phrase.start() + phrase.short_len() <= position);
        copy::<COPY>(&buffer[phrase.start()..], &buffer[position..]);
        new_extent.set(incomplete);
        // The next entry is this phrase and one more byte, which the next code will put after it.
        incomplete = Extent::short(position, phrase.short_len() + 1);
        position += phrase.short_len();
        count += 1;
    }
    extents[newest + count].set(incomplete);
    out.position = position;
    count
}

/// Copies `LEN` bytes. All are read before any is written, so this compiles to one load and one store.
#[inline(always)]
fn copy<const LEN: usize>(source: &[Cell<u8>], target: &[Cell<u8>]) {
    let source = &source[..LEN];
    let bytes: [u8; LEN] = std::array::from_fn(|index| source[index].get());
    for (cell, byte) in target[..LEN].iter().zip(bytes) {
        cell.set(byte);
    }
}

/// Decodes the first of `codes`, or a whole run of one byte that begins with it. Returns how many codes that was, which
/// is 0 if the phrase does not fit.
#[inline(always)]
fn decode_any_phrase<C: Code>(extents: &mut [Extent], newest: usize, codes: &[C], out: &mut Cursor<'_>) -> usize {
    let position = out.position;
    // The length of a long entry follows from the start of the next one, so that start is set first.
    extents[newest + 1] = Extent::new(position, 0);
    let phrase = Extent::range_of(extents, codes[0].index());
    let len = phrase.len();
    if len > out.remaining() {
        return 0;
    }
    // In the KwKwK case the phrase ends with the first byte of its own copy.
    let is_kwkwk = phrase.end > position;
    if is_kwkwk && let Some(byte) = only_byte(&out.buffer[phrase.start..position]) {
        return decode_run(&mut extents[newest + 1..], codes, byte, len, out);
    }
    if len <= WIDE_COPY && WIDE_COPY <= out.remaining() {
        out.buffer.copy_within(phrase.start..phrase.start + WIDE_COPY, position);
    } else {
        out.buffer.copy_within(phrase.clone(), position);
    }
    if is_kwkwk {
        out.buffer[position + len - 1] = out.buffer[phrase.start];
    }
    extents[newest + 1] = Extent::new(position, len + 1);
    out.position += len;
    1
}

/// Decodes a run of `byte` whose first phrase is `len` long and fits. Returns how many codes it took.
///
/// In a run every code is a KwKwK case, and one higher than the last. Each copy would have to wait for the one before,
/// so this only sets the entries, and then writes all the phrases with one fill.
#[inline(always)]
fn decode_run<C: Code>(
    new_extents: &mut [Extent],
    codes: &[C],
    byte: u8,
    mut len: usize,
    out: &mut Cursor<'_>,
) -> usize {
    let first_code = codes[0].index();
    let mut end = out.position;
    let mut count = 0;
    for (extent, code) in new_extents.iter_mut().zip(codes) {
        if code.index() != first_code + count || end + len > out.buffer.len() {
            break;
        }
        *extent = Extent::new(end, len + 1);
        end += len;
        len += 1;
        count += 1;
    }
    out.buffer[out.position..end].fill(byte);
    out.position = end;
    count
}

/// The byte that `bytes` consist of, if they are all the same.
#[inline(always)]
fn only_byte(bytes: &[u8]) -> Option<u8> {
    let first = *bytes.first()?;
    // The fold has no early exit, so it runs on whole vectors.
    let differences = bytes.iter().fold(0, |differences, byte| differences | (byte ^ first));
    (differences == 0).then_some(first)
}
