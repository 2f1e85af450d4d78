//! The code streams of TIFF, GIF and PDF, one bit and one phrase at a time, as `docs/image-streams.md` describes them.

use std::collections::HashMap;

use lzwzip::Format;

use super::stream::{Bits, places};

#[derive(Debug, Clone, Copy)]
pub struct Rules {
    pub is_lsb_first: bool,
    pub symbol_bits: u32,
    pub early: u32,
    pub max_bits: u32,
    pub is_gif: bool,
    /// Whether a decoder looks for the old variant of TIFF.
    detects_old: bool,
}

impl Rules {
    pub fn of(spelling: &str) -> Self {
        let (is_gif, detects_old) = (spelling.starts_with("gif"), spelling == "tiff");
        let (spelling, max_bits) = match spelling.split_once("max=") {
            Some((rest, bits)) => (&rest[..rest.len() - 1], bits.parse().unwrap()),
            None => (spelling, 12),
        };
        Self {
            max_bits,
            is_lsb_first: is_gif || spelling == "tiff-old",
            symbol_bits: spelling.strip_prefix("gif:bits=").map_or(8, |bits| bits.parse().unwrap()),
            early: u32::from(spelling == "tiff" || spelling == "pdf"),
            is_gif,
            detects_old,
        }
    }

    pub fn clear(self) -> u32 {
        1 << self.symbol_bits
    }

    pub fn bits(self) -> Bits {
        Bits::new(if self.is_lsb_first { Format::Unix } else { Format::Classic })
    }

    /// The width after a data code, once `next` is the code of the next entry that a decoder adds.
    pub fn widen(self, width: u32, next: u32) -> u32 {
        width + u32::from(next + self.early >= 1 << width && width < self.max_bits)
    }
}

/// How a stream ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    /// An END code, and the bytes up to its last bit.
    Code(u64),
    /// An invalid code, and the byte in which it starts.
    BadCode(u64),
    Missing,
    /// There is more output than the caller wanted.
    TooLong,
}

/// Stops once the output is past `limit` bytes.
pub fn decode(mut rules: Rules, bytes: &[u8], limit: usize) -> (Vec<u8>, End) {
    if rules.detects_old && matches!(bytes, [0, second, ..] if second % 2 == 1) {
        rules = Rules::of("tiff-old");
    }
    let first_phrase = rules.clear() as usize + 2;
    let mut phrases: Vec<Vec<u8>> = (0..first_phrase).map(|code| vec![code as u8]).collect();
    let (mut out, mut position, mut width, mut previous) = (Vec::new(), 0, rules.symbol_bits + 1, None::<Vec<u8>>);
    while out.len() <= limit {
        let (offset, mut code) = (position / 8, 0);
        for index in 0..width {
            let (to, from) = places(rules.is_lsb_first, index, width, position);
            let Some(byte) = bytes.get(position as usize / 8) else { return (out, End::Missing) };
            (code, position) = (code | u32::from(byte >> from & 1) << to, position + 1);
        }
        if code == rules.clear() + 1 {
            return (out, End::Code(position.div_ceil(8)));
        }
        if code == rules.clear() {
            phrases.truncate(first_phrase);
            (width, previous) = (rules.symbol_bits + 1, None);
            continue;
        }
        if let Some(mut entry) = previous.filter(|_| phrases.len() < 1 << rules.max_bits) {
            entry.push(phrases.get(code as usize).unwrap_or(&entry)[0]);
            phrases.push(entry);
        }
        let Some(phrase) = phrases.get(code as usize) else { return (out, End::BadCode(offset)) };
        out.extend(phrase);
        (width, previous) = (rules.widen(width, phrases.len() as u32), Some(phrase.clone()));
    }
    (out, End::TooLong)
}

/// Encodes as giflib does for GIF, and otherwise as libtiff does.
pub fn encode(rules: Rules, input: &[u8]) -> Vec<u8> {
    let (clear, mut out, mut width) = (rules.clear(), rules.bits(), rules.symbol_bits + 1);
    out.put(clear, width);
    let (mut phrases, mut next, mut phrase) = (HashMap::new(), clear + 2, None);
    let (mut read, mut bits, mut checkpoint, mut best) = (0_u64, u64::from(width), 10_000, 0);
    for byte in input.iter().copied().map(Some).chain([None]) {
        read += 1;
        let Some(code) = phrase else {
            phrase = byte.map(u32::from);
            continue;
        };
        if let Some(&longer) = byte.and_then(|byte| phrases.get(&(code, byte))) {
            phrase = Some(longer);
            continue;
        }
        out.put(code, width);
        bits += u64::from(width);
        let old_width = width;
        width = rules.widen(old_width, next);
        phrases.extend(byte.map(|byte| ((code, byte), next)));
        (next, phrase) = (next + 1, byte.map(u32::from));
        let mut clears = if rules.is_gif { next == 4096 && byte.is_some() } else { next + 2 == 1 << rules.max_bits };
        if !rules.is_gif && !clears && width == old_width && read >= checkpoint && byte.is_some() {
            let ratio = if read > 0x7f_ffff { read / (bits >> 8) } else { (read << 8) / bits };
            (checkpoint, clears) = (read + 10_000, ratio <= std::mem::replace(&mut best, ratio));
        }
        if clears {
            out.put(clear, width);
            phrases.clear();
            (read, bits, best, next, width) = (0, width.into(), 0, clear + 2, rules.symbol_bits + 1);
        }
    }
    out.put(clear + 1, width);
    out.bytes
}
