//! What the library tells its caller besides bytes and errors.

use std::fmt;

use crate::Format;

/// Something that happened while compressing. See [`Encoder::on_event`](crate::Encoder::on_event).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The codes of a classic or .Z stream grew by a bit.
    #[non_exhaustive]
    Widened {
        /// Bytes read so far, the look-ahead byte included.
        bytes_in: u64,
        /// Bits written so far, the header included.
        bits_out: u64,
    },
    /// The dictionary of a classic or .Z stream was cleared.
    #[non_exhaustive]
    Cleared {
        /// Bytes read so far, the look-ahead byte included.
        bytes_in: u64,
        /// Bits written so far, the header included and this CLEAR left out.
        bits_out: u64,
    },
    /// A block of a frame was written.
    #[non_exhaustive]
    Block {
        /// Counted from 1.
        number: u64,
        /// The name of its method, or `stored`.
        method: &'static str,
        /// The size of its content.
        bytes_in: u64,
        /// The size of its record.
        bytes_out: u64,
        /// How often its dictionary was cleared or pruned.
        clears: u64,
    },
}

/// A reason to doubt a stream that was decoded nevertheless.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// A .Z header has reserved flags set.
    ReservedFlags,
    /// A 9-bit .Z file was read without widening its codes.
    NarrowNineBit,
    /// Zeros follow the last frame, as tar and tapes add them.
    TrailingZeros,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ReservedFlags => "the .Z header has reserved flags set",
            Self::TrailingZeros => "zeros after the last frame were taken for padding",
            Self::NarrowNineBit => {
                "read with 9-bit codes throughout; if ncompress before 5.1 wrote it, the data is wrong"
            }
        })
    }
}

/// Figures about a stream. They are complete once all of it has been written or read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The format. A decoder knows it once it has read the header.
    pub format: Format,
    /// The dictionary holds `2^max_bits` codes. An empty classic stream does not say.
    pub max_bits: Option<u32>,
    /// The name of the (first) frame's method, or `best` if each block has its own.
    pub method: Option<&'static str>,
    /// The size of the content.
    pub plain_bytes: u64,
    /// The size of the stream.
    pub packed_bytes: u64,
    /// The codes or, in a frame, the method's tokens. Clears are not counted here.
    pub codes: u64,
    /// How often the dictionary was cleared or pruned.
    pub clears: u64,
    /// The blocks of a frame.
    pub blocks: u64,
}

/// What has been learnt about a stream that is being read.
#[derive(Debug, Default)]
pub(crate) struct StreamInfo {
    pub(crate) stats: Stats,
    pub(crate) warnings: Vec<Warning>,
}
