//! What the classic and .Z formats share: one long stream of codes, with CLEAR among them.
//!
//! Here the core meets the threads. `encode/` has a strategy for each effort, and `decode/` shares a stream's epochs out.

mod decode;
mod encode;
mod unpacker;

pub(super) use decode::{StreamReader, StreamSeeker, sum_phrase_lengths};
pub(crate) use encode::Strategy;
pub(super) use encode::{Packer, StreamHeader};
pub(crate) use unpacker::Unpacker;
