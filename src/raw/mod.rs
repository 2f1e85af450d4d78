//! The LZW code streams inside TIFF, GIF and PDF.
//!
//! A stream is one TIFF strip or tile, one GIF image's data without its sub-block lengths, or one PDF
//! `LZWDecode` stream. Containers and predictors are the caller's. The coders start no threads, and
//! allocate nothing once they have seen a stream of the same kind.
//!
//! One call codes one whole stream:
//!
//! ```
//! use lzwzip::raw::{Decoder, Dialect, Encoder};
//!
//! let strip = [45, 45, 45, 45, 45, 65, 45, 45, 45, 66];
//! let mut packed = Vec::new();
//! Encoder::new(Dialect::TIFF).encode_into(&strip, &mut packed)?;
//! assert_eq!(packed, [0x80, 0x0b, 0x60, 0x50, 0x22, 0x0c, 0x0c, 0x85, 0x01]);
//!
//! let mut pixels = [0; 10];
//! assert_eq!(Decoder::new(Dialect::TIFF).decode_into(&packed, &mut pixels)?, 10);
//! assert_eq!(pixels, strip);
//! # Ok::<(), lzwzip::Error>(())
//! ```
//!
//! [`Decoder::decode`] and [`Encoder::encode`] take input and give output in pieces of any size. [`Reader`] and
//! [`Writer`] do the same behind [`std::io::Read`] and [`std::io::Write`].

// These formats differ from the classic one only in their bit order, alphabet, END code, widths and
// clears. A `CodeWidths` describes all but the last, so the coders are those of `lzw/`.

mod adapters;
mod blank;
mod codes;
mod decoder;
mod dialect;
mod encoder;
mod ratio_check;
mod unpacker;

pub use adapters::{Reader, Writer};
pub use codes::Codes;
pub use decoder::Decoder;
pub use dialect::Dialect;
pub use encoder::Encoder;

/// The bytes that may follow END in a whole stream, such as the line end before a PDF's `endstream`. More of them
/// suggest a false END, as when the codes are wider than the dialect says.
pub const MAX_TRAILER_LEN: usize = 16;

/// What one call with a piece of input and a piece of output has done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Progress {
    /// The bytes taken from the start of the input. The rest has to be given again.
    pub consumed: usize,
    /// The bytes written at the start of the output.
    pub written: usize,
    /// Why the call returned.
    pub status: Status,
}

/// Why a coder has stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// All the input has been taken, and all the output that it settles has been written.
    NeedsInput,
    /// More is waiting, so the call has to be repeated with the rest of the input. Either the output
    /// is full, or the next call will return an error.
    OutputFull,
    /// The whole stream has been coded, with its END code.
    Done,
}

/// Figures about the stream so far.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The bytes that a decoder has written, or that an encoder has taken.
    pub plain_bytes: u64,
    /// The bytes that a decoder has taken, or that an encoder has written.
    pub packed_bytes: u64,
    /// The codes that stand for data. A decoder may have read some beyond its output.
    pub codes: u64,
    /// The CLEAR codes, the first included.
    pub clears: u64,
}
