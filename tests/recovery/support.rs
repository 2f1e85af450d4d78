//! Sound streams whose layout is known, the ways to damage them, and what comes back.

use std::io::{self, Read};

use lzwzip::recovery::{self, Checker, Grade, Report, Verdict};
use lzwzip::{Codes, DecodeOptions, Format, Meaning, Options};

use crate::common::inputs::{Rng, noise};
pub use crate::common::promises::has_in_order;
use crate::common::promises::{Recovered, try_recover};

pub const STREAM_FORMATS: [Format; 2] = [Format::Unix, Format::Classic];

pub fn verdict(mut packed: impl Read) -> Verdict {
    let mut checker = Checker::new();
    io::copy(&mut packed, &mut checker).unwrap();
    checker.finish()
}

pub fn report(packed: &[u8]) -> Report {
    recovery::check(packed, &DecodeOptions::new()).unwrap()
}

/// Whether `lzwzip -t` would fail.
pub fn is_noticed(packed: &[u8]) -> bool {
    report(packed).grade() == Grade::Damaged
}

pub fn recover(packed: &[u8]) -> Recovered {
    try_recover(packed).unwrap()
}

/// A place in a stream, and in its content.
#[derive(Debug, Clone, Copy, Default)]
pub struct Place {
    pub offset: usize,
    pub content: usize,
}

pub struct Stream {
    pub content: Vec<u8>,
    pub packed: Vec<u8>,
    /// Where each code begins.
    codes: Vec<Place>,
    /// Where each CLEAR begins.
    pub clears: Vec<Place>,
}

impl Stream {
    pub fn new(content: Vec<u8>, options: &Options) -> Self {
        let packed = lzwzip::compress(&content, options).unwrap();
        let mut codes = Vec::new();
        let mut clears = Vec::new();
        let mut decoded = 0;
        for code in Codes::new(packed.as_slice(), &DecodeOptions::new()).unwrap().map(Result::unwrap) {
            let place = Place { offset: code.bit_offset as usize / 8, content: decoded };
            codes.push(place);
            match code.meaning {
                Meaning::Phrase(phrase) => decoded += phrase.len(),
                _ => clears.push(place),
            }
        }
        Self { content, packed, codes, clears }
    }

    /// How much content the codes give that end before `offset`.
    pub fn content_before(&self, offset: usize) -> usize {
        let count = self.codes.partition_point(|code| code.offset < offset);
        self.codes[count.saturating_sub(1)].content
    }

    /// Where in the content the first epoch begins whose CLEAR comes from `offset` on, or the content's end.
    pub fn epoch_after(&self, offset: usize) -> usize {
        self.clears.iter().find(|clear| clear.offset >= offset).map_or(self.content.len(), |clear| clear.content)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Harm {
    FlippedBit,
    Garbled(usize),
    Zeroed(usize),
    Lost(usize),
    Added(usize),
}

impl Harm {
    pub const USUAL: [Self; 6] =
        [Self::FlippedBit, Self::Garbled(512), Self::Zeroed(4096), Self::Lost(1), Self::Lost(512), Self::Added(301)];

    /// How many bytes of the original it touches.
    pub fn reach(self) -> usize {
        match self {
            Self::FlippedBit => 1,
            Self::Garbled(len) | Self::Zeroed(len) | Self::Lost(len) => len,
            Self::Added(_) => 0,
        }
    }

    pub fn apply(self, packed: &[u8], offset: usize, rng: &mut Rng) -> Vec<u8> {
        let replacement = match self {
            Self::FlippedBit => vec![packed[offset] ^ 1 << rng.below(8)],
            Self::Garbled(len) | Self::Added(len) => noise(rng.word(), len),
            Self::Zeroed(len) => vec![0; len],
            Self::Lost(_) => Vec::new(),
        };
        [&packed[..offset], &replacement, &packed[offset + self.reach()..]].concat()
    }
}
