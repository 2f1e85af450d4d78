//! The list of methods, with what the frame needs to know about each.

use super::codecs::lzmw;
use super::{Codec, Method};
use crate::ClearPolicy;

/// A method without its parameters. The numbers are written to files and never change.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    #[default]
    Lzw = 1,
    LzwFixed = 2,
    LzwLru = 3,
    LzwPrune = 4,
    LzwHuffman = 5,
    Lzmw = 6,
    Lzap = 7,
    Lzss = 8,
    Huffman = 9,
}

impl Kind {
    pub(super) const ALL: [Self; 9] = {
        use Kind::*;
        [Lzw, LzwFixed, LzwLru, LzwPrune, LzwHuffman, Lzmw, Lzap, Lzss, Huffman]
    };

    pub(crate) fn id(self) -> u8 {
        self as u8
    }

    pub(crate) fn from_id(id: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.id() == id)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Lzw => "lzw",
            Self::LzwFixed => "lzw-fixed",
            Self::LzwLru => "lzw-lru",
            Self::LzwPrune => "lzw-prune",
            Self::LzwHuffman => "lzw-huffman",
            Self::Lzmw => "lzmw",
            Self::Lzap => "lzap",
            Self::Lzss => "lzss",
            Self::Huffman => "huffman",
        }
    }

    pub(crate) fn default_bits(self) -> u32 {
        match self {
            Self::LzwFixed | Self::Lzss => 12,
            Self::Lzap => 22,
            _ => 16,
        }
    }

    /// Whether it has a CLEAR code.
    pub(crate) fn can_clear(self) -> bool {
        matches!(self, Self::Lzw | Self::LzwFixed | Self::LzwHuffman)
    }

    /// The base-2 logarithm of a block size that lets a dictionary of `2^bits` codes fill.
    pub(crate) fn block_log(self, bits: u32) -> u32 {
        match self {
            // These two take a place in their dictionary for every byte.
            Self::Lzap | Self::Lzss => bits.max(20),
            Self::Huffman => 20,
            _ => (bits + 4).clamp(20, 26),
        }
    }

    /// About the most memory that encoding a block of `len` bytes takes.
    pub(crate) fn encoder_memory(self, len: usize) -> usize {
        8 * len + if self == Self::Lzmw { lzmw::trie_memory(len) } else { 0 }
    }

    /// Makes a codec to decode with. That needs only the width, since a payload has every parameter that matters.
    pub(crate) fn decoder(self, bits: u32) -> Box<dyn Codec> {
        Method::new(self).codec(bits, ClearPolicy::Never)
    }
}
