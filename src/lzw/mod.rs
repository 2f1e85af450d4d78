//! The LZW algorithm. It turns bytes into codes and back, and knows no file format.

mod code;
mod compress;
mod decompress;
mod widths;

pub(crate) use code::{CLEAR, Code, FIRST_PHRASE};
pub(crate) use compress::{
    ClearRule, CodeBuffer, CodeTable, Compressor, Independent, Key, MarkKind, Phrase, Search, Sequential,
};
pub(crate) use decompress::{Decompressor, InPlace, PrefixTable};
pub(crate) use widths::CodeWidths;
