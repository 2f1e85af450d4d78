//! Entropy coders, which the methods share.

pub(super) mod arithmetic;
pub(super) mod huffman;
pub(super) mod mixing;
