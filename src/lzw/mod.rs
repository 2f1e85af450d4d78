//! The LZW algorithm. It turns bytes into codes and back, and knows no file format.

mod clear;
mod code;
mod code_table;
mod compressor;
mod decompressor;
mod flexible;
mod frozen;
mod in_place;
mod independent;
mod layout;
mod parse;
mod prefix_table;
mod search;
mod sequential;

pub(crate) use clear::Rule;
pub(crate) use code::{CLEAR, Code, FIRST_PHRASE};
pub(crate) use code_table::{CodeTable, Key, Phrase};
pub(crate) use compressor::Compressor;
pub(crate) use decompressor::Decompressor;
pub(crate) use in_place::InPlace;
pub(crate) use independent::Independent;
pub(crate) use layout::Layout;
pub(crate) use parse::{Bookmark, MarkKind, Parse};
pub(crate) use search::Search;
pub(crate) use sequential::Sequential;
