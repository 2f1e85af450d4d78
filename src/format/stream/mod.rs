//! What the classic and .Z formats share: one long stream of codes, with CLEAR among them.

mod packer;
mod reader;
mod splitter;
mod unpacker;
mod writer;

pub(super) use packer::Packer;
pub(super) use reader::StreamReader;
pub(crate) use unpacker::{Stop, Unpacker};
pub(crate) use writer::Strategy;
