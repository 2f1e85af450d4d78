//! The list of methods, with what the frame needs to know about each.

use super::codecs::lzmw;
use super::{Codec, Method};
use crate::ClearPolicy;

/// Blocks have at least 1 MiB. Smaller ones would spread over more threads, and compress less well.
const MIN_BLOCK_LOG: u32 = 20;
/// The format allows no block above 64 MiB.
const MAX_BLOCK_LOG: u32 = 26;
/// A block has 16 bytes for each code, which fills the dictionary and leaves time to use it.
const BYTES_PER_CODE_LOG: u32 = 4;
/// About the most memory that an encoder takes for each byte of a block, apart from its dictionary.
const ENCODER_MEMORY_PER_BYTE: usize = 8;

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

    /// Returns the base-2 logarithm of a block size that lets a dictionary of `2^bits` codes fill.
    pub(crate) fn block_log(self, bits: u32) -> u32 {
        match self {
            // For these two, `2^bits` is how many bytes back a match may lie.
            Self::Lzap | Self::Lzss => bits.max(MIN_BLOCK_LOG),
            Self::Huffman => MIN_BLOCK_LOG,
            _ => (bits + BYTES_PER_CODE_LOG).clamp(MIN_BLOCK_LOG, MAX_BLOCK_LOG),
        }
    }

    /// Returns about the most memory that encoding a block of `len` bytes takes.
    pub(crate) fn encoder_memory(self, len: usize, bits: u32) -> usize {
        let entries = len.min(1 << bits);
        let dictionary = match self {
            Self::Lzmw => lzmw::trie_memory(len),
            // These keep lists and counts beside the table, and rebuild it.
            Self::LzwLru | Self::LzwPrune => 56 * entries,
            Self::Huffman => 0,
            _ => 16 * entries,
        };
        ENCODER_MEMORY_PER_BYTE * len + dictionary
    }

    /// Makes a codec to decode with. That needs only the width, since a payload has every parameter that matters.
    pub(crate) fn decoder(self, bits: u32) -> Box<dyn Codec> {
        Method::new(self).codec(bits, ClearPolicy::Never)
    }
}
