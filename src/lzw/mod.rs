//! The LZW algorithm. It turns bytes into codes and back, and knows no file format.

mod code;
mod compress;
mod decompress;
mod widths;

pub(crate) use code::{CLEAR, Code, FIRST_PHRASE};
pub(crate) use compress::{CodeTable, Compressor, Independent, Key, MarkKind, Parse, Phrase, Rule, Search, Sequential};
pub(crate) use decompress::{Decompressor, InPlace};
pub(crate) use widths::Layout;
