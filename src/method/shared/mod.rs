//! The parts that several methods use.

pub(super) mod arithmetic;
pub(super) mod huffman;
pub(super) mod lzw_codec;
pub(super) mod matching;
pub(super) mod mixing;
pub(super) mod output;
