//! Compressors whose sound output is not quite greedy, as `docs/recovery.md` describes them.

use std::collections::HashMap;

use lzwzip::Format;

use super::super::inputs::Rng;
use super::stream::Bits;

const CLEAR: u32 = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Writer {
    /// compress 2.0 has no CLEAR, and never finds an entry that ends in a byte above 127.
    Version2,
    /// In compress 3.0 to 4.1, one new entry in so many overwrites that for NUL NUL.
    Version4(usize),
    /// At one phrase in so many, it tries every cut, and takes the one after which the next phrase reaches farthest.
    Optimiser(usize),
    /// One phrase in so many is a single byte, for no reason. No real writer is like that.
    Careless(usize),
    /// No phrase is longer than this.
    ShortPhrases(usize),
}

struct Output {
    bits: Bits,
    is_unix: bool,
    width: u32,
    codes_of_width: u32,
}

impl Output {
    fn put(&mut self, code: u32) {
        self.bits.put(code, self.width);
        self.codes_of_width += 1;
    }

    /// A .Z stream first fills its group of eight codes.
    fn set_width(&mut self, width: u32) {
        while self.is_unix && !self.codes_of_width.is_multiple_of(8) {
            self.put(0);
        }
        self.width = width;
        self.codes_of_width = 0;
    }
}

/// The codes of the phrases with which `text` begins, from the shortest to the longest.
fn matches(entries: &HashMap<(u32, u8), u32>, text: &[u8]) -> Vec<u32> {
    let mut codes = vec![u32::from(text[0])];
    while let Some(&code) = text.get(codes.len()).and_then(|&byte| entries.get(&(codes[codes.len() - 1], byte))) {
        codes.push(code);
    }
    codes
}

impl Writer {
    /// `max_bits` is at least 10. Unless it is version 2.0, it now and then clears a full dictionary.
    pub fn compress(self, mut text: &[u8], format: Format, max_bits: u32, rng: &mut Rng) -> Vec<u8> {
        let has_clear = self != Self::Version2;
        let mut out = Output { bits: Bits::new(format), is_unix: format == Format::Unix, width: 9, codes_of_width: 0 };
        match format {
            Format::Unix => out.bits.put(0x9d_1f | max_bits << 16 | u32::from(has_clear) << 23, 24),
            _ => out.bits.put(max_bits - 9, 3),
        }
        let first_phrase = 256 + u32::from(has_clear);
        let mut entries = HashMap::new();
        let mut next_code = first_phrase;
        while !text.is_empty() {
            let codes = matches(&entries, text);
            let len = self.phrase_len(&entries, text, codes.len(), rng);
            out.put(codes[len - 1]);
            text = &text[len..];
            let Some(&byte) = text.first() else { break };
            if next_code == 1 << out.width && out.width < max_bits {
                out.set_width(out.width + 1);
            }
            if next_code < 1 << max_bits {
                if matches!(self, Self::Version4(one_in) if rng.below(one_in) == 0) {
                    entries.remove(&(0, 0));
                }
                if self != Self::Version2 || byte < 128 {
                    entries.entry((codes[len - 1], byte)).or_insert(next_code);
                }
                next_code += 1;
            } else if has_clear && rng.below(4 << max_bits) == 0 {
                out.put(CLEAR);
                out.set_width(9);
                entries.clear();
                next_code = first_phrase;
            }
        }
        out.bits.bytes
    }

    fn phrase_len(self, entries: &HashMap<(u32, u8), u32>, text: &[u8], longest: usize, rng: &mut Rng) -> usize {
        match self {
            Self::Optimiser(one_in) if longest < text.len() && rng.below(one_in) == 0 => {
                let lens = longest.saturating_sub(30).max(1)..=longest;
                lens.max_by_key(|&len| len + matches(entries, &text[len..]).len()).unwrap()
            }
            Self::Careless(one_in) if rng.below(one_in) == 0 => 1,
            Self::ShortPhrases(limit) => longest.min(limit),
            _ => longest,
        }
    }
}
