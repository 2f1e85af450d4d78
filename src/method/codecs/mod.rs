//! One module for each method. A helper that only one method uses lives with it.

pub(super) mod huffman;
pub(super) mod lzap;
pub(super) mod lzmw;
pub(super) mod lzss;
pub(super) mod lzw;
pub(super) mod lzw_fixed;
pub(super) mod lzw_huffman;
pub(super) mod lzw_lru;
pub(super) mod lzw_prune;
