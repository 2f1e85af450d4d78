//! The parts that several methods use.

pub(super) mod huffman;
pub(super) mod lzw_codec;
pub(super) mod matching;
pub(super) mod output;
