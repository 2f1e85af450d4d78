//! LZW compression in three formats: the classic `.lzw` stream, Unix `compress` (`.Z`), and a
//! checked container (`.lzwf`) that offers other variants of LZW, and also LZSS and Huffman coding.
//!
//! [`compress`] and [`decompress`] work on slices:
//!
//! ```
//! use lzwzip::{DecodeOptions, Options};
//!
//! let packed = lzwzip::compress(b"ABABC\n", &Options::new())?;
//! assert_eq!(packed, [0xe4, 0x12, 0x14, 0x04, 0x86, 0x0a]);
//! assert_eq!(lzwzip::decompress(&packed, &DecodeOptions::new())?, b"ABABC\n");
//! # Ok::<(), lzwzip::Error>(())
//! ```
//!
//! [`Encoder`] and [`Decoder`] work on streams of any length, in constant memory. The decoder
//! detects the format:
//!
//! ```
//! use std::io::{Read, Write};
//! use lzwzip::{DecodeOptions, Decoder, Encoder, Format, Options};
//!
//! let mut encoder = Encoder::new(Vec::new(), &Options::new().format(Format::Unix))?;
//! encoder.write_all(b"to be or not to be")?;
//! let dot_z = encoder.finish()?;
//!
//! let mut text = String::new();
//! Decoder::new(dot_z.as_slice(), &DecodeOptions::new()).read_to_string(&mut text)?;
//! assert_eq!(text, "to be or not to be");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`SeekableDecoder`] reads any part of the content without expanding the rest. [`raw`] has the coders for the LZW
//! streams inside TIFF, GIF and PDF. [`recovery`] notices damage, and gets the data back.
//!
//! No thread is started unless the options ask for one, and the output depends neither on the
//! number of threads nor on how the input is split among calls.
//!
//! The default `cli` feature is for the binary alone; a library user turns it off.

#![forbid(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations, unreachable_pub)]

// To read the source, start at `lzw/mod.rs`. It has the algorithm, a glossary and a map.
mod bits;
mod clear_policy;
mod codes;
mod decoder;
mod encoder;
mod error;
mod file_format;
mod format;
mod lzw;
mod method;
mod options;
mod parallel;
pub mod raw;
pub mod recovery;
mod report;
mod seekable_decoder;
#[cfg(test)]
mod testing;

pub use clear_policy::ClearPolicy;
pub use codes::{CodeInfo, Codes, Meaning};
pub use decoder::{Decoder, decompress, inspect};
pub use encoder::{Encoder, compress};
pub use error::{Error, FramePart};
pub use file_format::Format;
pub use method::Method;
pub use options::{DecodeOptions, Effort, Options};
pub use report::{Event, Stats, Warning};
pub use seekable_decoder::SeekableDecoder;

/// Has the tests compile the README's example.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// Has the tests compile the example of the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/ranges.md")]
struct RangesPage;
