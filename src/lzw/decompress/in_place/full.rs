//! The in-place loop for a full dictionary, which no longer changes.

use super::{Extent, LONG_COPY, SHORT_COPY, WIDE_COPY};
use crate::lzw::Code;
use crate::lzw::decompress::Cursor;

/// The fast loop checks for space once for a *round* of this many codes. That makes decoding about 5% faster.
const ROUND: usize = 8;

/// Writes the phrases of `codes` as far as they fit, and returns how many. The `extents` point into `phrases`.
#[inline]
pub(super) fn write<C: Code>(
    extents: &[Extent],
    phrases: &[u8],
    codes: &[C],
    has_long_phrases: bool,
    out: &mut Cursor<'_>,
) -> usize {
    if has_long_phrases {
        write_with::<C, LONG_COPY>(extents, phrases, codes, out)
    } else {
        write_with::<C, SHORT_COPY>(extents, phrases, codes, out)
    }
}

#[inline(never)]
fn write_with<C: Code, const COPY: usize>(
    extents: &[Extent],
    phrases: &[u8],
    codes: &[C],
    out: &mut Cursor<'_>,
) -> usize {
    let mut count = 0;
    loop {
        count += write_short_phrases::<C, COPY>(extents, phrases, &codes[count..], out);
        if count == codes.len() || !write_any_phrase(extents, phrases, codes[count].index(), out) {
            return count;
        }
        count += 1;
    }
}

/// The fast loop. It stops at a phrase that does not [fit](Extent::fits) a copy of `COPY` bytes, and when too few codes
/// or too little space is left for a round. Returns how many phrases it wrote.
#[inline(never)]
fn write_short_phrases<C: Code, const COPY: usize>(
    extents: &[Extent],
    phrases: &[u8],
    codes: &[C],
    out: &mut Cursor<'_>,
) -> usize {
    let buffer = &mut *out.buffer;
    let Some(last_source) = phrases.len().checked_sub(COPY) else { return 0 };
    let mut position = out.position;
    let mut count = 0;
    'rounds: for round in codes.as_chunks::<ROUND>().0 {
        let Some(target) = buffer.get_mut(position..position + ROUND * COPY) else { break };
        let mut offset = 0;
        for (index, code) in round.iter().enumerate() {
            let phrase = extents[code.index()];
            if !phrase.fits::<COPY>() || phrase.start() > last_source {
                position += offset;
                count += index;
                break 'rounds;
            }
            debug_assert!(phrase.start() + phrase.short_len() <= phrases.len());
            target[offset..][..COPY].copy_from_slice(&phrases[phrase.start()..][..COPY]);
            offset += phrase.short_len();
        }
        position += offset;
        count += ROUND;
    }
    out.position = position;
    count
}

/// Writes a phrase of any length. Returns whether it fitted.
#[inline(always)]
fn write_any_phrase(extents: &[Extent], phrases: &[u8], code: usize, out: &mut Cursor<'_>) -> bool {
    let phrase = Extent::range_of(extents, code);
    let len = phrase.len();
    let free = &mut out.buffer[out.position..];
    if len <= WIDE_COPY
        && let Some(source) = phrases[phrase.start..].first_chunk::<WIDE_COPY>()
        && let Some(target) = free.first_chunk_mut()
    {
        *target = *source;
    } else if let Some(target) = free.get_mut(..len) {
        target.copy_from_slice(&phrases[phrase]);
    } else {
        return false;
    }
    out.position += len;
    true
}
