//! A short cut through periodic input, such as a run of zeros or an area of one colour.
//!
//! Phrases grow long there, and the main loop takes a look-up for each byte. But the phrases that start at the same
//! place in a *pattern* are all leading parts of one endless string. A *chain* lists them by length:
//!
//! ```text
//! pattern:   RGBRGBRGBRGB          chain:   R, RG, RGB, RGBR, RGBRG, ...
//! input:     RGBRGBRGx             it follows the pattern for 8 bytes, so the open phrase is the 8th of the chain
//! ```
//!
//! So the short cut only measures how far the input repeats itself. The main loop goes on from the phrase that it gives,
//! which is the one that the loop would have reached by itself.

use super::phrase::Phrase;

/// The length of a pattern. It is a multiple of every usual size of a pixel or a sample: 1, 2, 3, 4 and 6 bytes.
const PERIOD: usize = 12;
/// Input counts as periodic if this many bytes come again a period later. The short cut does not pay on less.
const PROBE: usize = 8;
/// The most patterns that are known at once. Each colour of an image takes one for each byte of a pixel.
const MAX_CHAINS: usize = 16;

/// Whether a phrase that begins with `first`, and goes on with `input`, starts in a periodic stretch.
#[inline(always)]
pub(super) fn starts_periodic(first: u8, input: &[u8]) -> bool {
    let Some(bytes) = input.first_chunk::<{ PERIOD + PROBE }>() else { return false };
    bytes[..PROBE] == bytes[PERIOD..] && bytes[PERIOD - 1] == first
}

#[derive(Debug, Default)]
struct Chain {
    /// The bytes after the first. The last of them equals the first.
    pattern: [u8; PERIOD],
    /// Element `i` is the phrase of `i + 1` bytes. The table may have longer ones, which are added when they are met.
    phrases: Vec<Phrase>,
}

/// Where a phrase stands in a chain.
#[derive(Debug, Clone, Copy)]
struct Place {
    chain: usize,
    len: usize,
}

/// The chains of one epoch.
#[derive(Debug, Default)]
pub(super) struct Chains {
    /// The first `used` are valid. The others are kept for their memory.
    chains: Vec<Chain>,
    used: usize,
    /// The open phrase, if the last input ended within the short cut.
    interrupted: Option<Place>,
}

impl Chains {
    pub(super) fn clear(&mut self) {
        self.used = 0;
        self.interrupted = None;
    }

    /// Whether the last input ended within the short cut, so that the next can go on with it.
    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupted.is_some()
    }

    /// Extends the `open` phrase for as long as `input` follows a pattern, and returns the bytes taken. Either that
    /// phrase is a single byte that [`starts_periodic`], or the short cut [`is_interrupted`](Self::is_interrupted).
    /// `find` is the table's look-up.
    pub(super) fn extend(
        &mut self,
        open: &mut Phrase,
        input: &[u8],
        find: impl Fn(Phrase, u8) -> Option<Phrase>,
    ) -> usize {
        let interrupted = self.interrupted.take();
        let Some(first_period) = input.first_chunk::<PERIOD>() else { return 0 };
        let start = match interrupted {
            Some(place) if self.continues(place, first_period) => place,
            Some(_) => return 0,
            None => Place { chain: self.chain_for(*open, first_period), len: 1 },
        };
        let phrases = &mut self.chains[start.chain].phrases;
        debug_assert_eq!(phrases[start.len - 1].code, open.code);

        // Jump along the chain, and then add to it what the table has gained.
        let known = (phrases.len() - start.len).min(input.len());
        let mut taken = periodic_len(input, known);
        *open = phrases[start.len + taken - 1];
        while start.len + taken == phrases.len()
            && let Some(&byte) = input.get(taken)
            && (taken < PERIOD || byte == input[taken - PERIOD])
            && let Some(longer) = find(*open, byte)
        {
            phrases.push(longer);
            *open = longer;
            taken += 1;
        }
        if taken == input.len() {
            self.interrupted = Some(Place { len: start.len + taken, ..start });
        }
        taken
    }

    /// Whether the pattern goes on with `next_period` after the phrase at `place`.
    fn continues(&self, place: Place, next_period: &[u8; PERIOD]) -> bool {
        let mut expected = self.chains[place.chain].pattern;
        expected.rotate_left((place.len - 1) % PERIOD);
        expected == *next_period
    }

    /// The index of the chain that starts with the byte `root` and goes on with `pattern`. It is made if there is none.
    fn chain_for(&mut self, root: Phrase, pattern: &[u8; PERIOD]) -> usize {
        debug_assert_eq!(root.code, pattern[PERIOD - 1].into());
        if let Some(index) = self.chains[..self.used].iter().position(|chain| chain.pattern == *pattern) {
            return index;
        }
        if self.used == MAX_CHAINS {
            self.used = 0;
        }
        if self.used == self.chains.len() {
            self.chains.push(Chain::default());
        }
        let chain = &mut self.chains[self.used];
        chain.pattern = *pattern;
        chain.phrases.clear();
        chain.phrases.push(root);
        self.used += 1;
        self.used - 1
    }
}

/// For how many bytes, up to `limit`, `input` repeats its first period. It has at least that period.
#[inline]
fn periodic_len(input: &[u8], limit: usize) -> usize {
    const WORD: usize = size_of::<u128>();
    let mut len = PERIOD;
    while len < limit
        && let Some(&next) = input[len..].first_chunk::<WORD>()
        && let Some(&earlier) = input[len - PERIOD..].first_chunk::<WORD>()
    {
        if next != earlier {
            let difference = u128::from_le_bytes(next) ^ u128::from_le_bytes(earlier);
            return limit.min(len + difference.trailing_zeros() as usize / 8);
        }
        len += WORD;
    }
    while len < limit && input[len] == input[len - PERIOD] {
        len += 1;
    }
    len.min(limit)
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::lzw::{CodeTable, FIRST_PHRASE};
    use crate::testing::scrambled;

    const CAPACITY: u32 = 1 << 12;

    /// The textbook compressor, without the last code.
    fn plain_codes(input: &[u8]) -> Vec<u16> {
        let mut dictionary = HashMap::new();
        let mut codes = Vec::new();
        let mut open = u16::from(input[0]);
        for &byte in &input[1..] {
            if let Some(&longer) = dictionary.get(&(open, byte)) {
                open = longer;
                continue;
            }
            let next_code = FIRST_PHRASE + dictionary.len() as u32;
            if next_code < CAPACITY {
                dictionary.insert((open, byte), next_code as u16);
            }
            codes.push(open);
            open = byte.into();
        }
        codes
    }

    /// Stretches of pixels of `pixel_len` bytes, each in one of a few colours.
    fn areas(pixel_len: usize, colours: u64) -> Vec<u8> {
        let area = |index: u64| {
            let colour = scrambled(1 + (scrambled(index) >> 32) % colours).to_be_bytes();
            colour[..pixel_len].repeat((scrambled(index + 1000) >> 56) as usize + 1)
        };
        (0..900).flat_map(area).collect()
    }

    #[test]
    fn chains_are_used_and_give_the_codes_of_the_textbook() {
        for (pixel_len, colours) in [(1, 1), (1, 40), (2, 3), (3, 1), (3, 9), (4, 2), (6, 2)] {
            let input = areas(pixel_len, colours);
            for piece_len in [5, 50, 1001, usize::MAX] {
                let mut table = CodeTable::<u16>::new(FIRST_PHRASE, CAPACITY, input.len());
                let mut open = Phrase::root(input[0]);
                let mut codes = Vec::new();
                for mut piece in input[1..].chunks(piece_len) {
                    while !piece.is_empty() {
                        piece = &piece[table.parse(&mut open, piece, usize::MAX, &mut codes)..];
                    }
                }
                assert!(codes == plain_codes(&input), "{colours} colours of {pixel_len} bytes, {piece_len} at a time");
                let longest_chain = table.chains.chains.iter().map(|chain| chain.phrases.len()).max().unwrap_or(0);
                assert_eq!(longest_chain > PERIOD, piece_len > PERIOD + PROBE);
            }
        }
    }
}
