//! Everything that can go wrong.

use std::{fmt, io};

/// Why compressing or decompressing failed. Offsets count bytes of the compressed stream, from 0.
///
/// The [`Read`](io::Read) and [`Write`](io::Write) methods return an [`io::Error`]. It is the inner
/// reader's or writer's own, or else it holds one of these for [`io::Error::downcast`] to give back.
/// A [`Decoder`](crate::Decoder) that is read again after a lasting error repeats only its kind and text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options are out of range or contradict each other.
    #[error("{reason}")]
    #[non_exhaustive]
    InvalidOptions {
        /// What is wrong with them, in words.
        reason: String,
    },

    /// The inner reader failed.
    #[error("cannot read")]
    Read(#[source] io::Error),

    /// The inner writer failed.
    #[error("cannot write")]
    Write(#[source] io::Error),

    /// A code names a phrase that is not in the dictionary.
    #[error("invalid code {code} at byte offset {offset}: {}{}", why_invalid(*highest, *is_first), blame_join(*second_header))]
    #[non_exhaustive]
    BadCode {
        /// The byte in which the code starts.
        offset: u64,
        /// The code that was found.
        code: u32,
        /// The highest code that could have stood there.
        highest: u32,
        /// Whether it is the first code since the start or a CLEAR.
        is_first: bool,
        /// The offset of what looks like another .Z header shortly before it. Streams cannot be joined.
        second_header: Option<u64>,
    },

    /// A stream of codes ends where no compressor ends one.
    #[error("the stream is truncated at byte offset {offset}{}", blame_join(*second_header))]
    #[non_exhaustive]
    Truncated {
        /// The length of the stream.
        offset: u64,
        /// The same as in [`BadCode`](Self::BadCode).
        second_header: Option<u64>,
    },

    /// A byte to be encoded is not in the alphabet of a [`raw::Dialect`](crate::raw::Dialect).
    #[error("the byte {value} at offset {offset} does not fit in the {bits} bits of a symbol")]
    #[non_exhaustive]
    BadSymbol {
        /// Its offset in the input.
        offset: u64,
        /// The byte.
        value: u8,
        /// The bits of a symbol.
        bits: u32,
    },

    /// The input is in another format than the one asked for, or in none that this crate reads.
    #[error("this is {found} data, not {expected}")]
    #[non_exhaustive]
    WrongFormat {
        /// What the input is, such as `gzip`.
        found: &'static str,
        /// What would have been accepted.
        expected: &'static str,
    },

    /// A .Z header gives a width outside 9 to 16.
    #[error("the .Z header gives a width of {bits} bits at byte offset 2; only 9 to 16 exist")]
    #[non_exhaustive]
    BadWidth {
        /// The width in the header.
        bits: u32,
    },

    /// A 9-bit .Z file whose codes do not widen. See [`DecodeOptions::narrow_nine_bit`](crate::DecodeOptions::narrow_nine_bit).
    #[error(
        "this 9-bit .Z file is damaged or never widens its codes, as ncompress -b 9 writes them, which can lose data"
    )]
    NarrowNineBit,

    /// A frame is cut short or fails a check.
    #[error("{part} of the frame, at byte offset {offset}, {fault}")]
    #[non_exhaustive]
    DamagedFrame {
        /// Which part it is.
        part: FramePart,
        /// Where that part starts.
        offset: u64,
        /// What is wrong with it, in words.
        fault: &'static str,
        /// Whether the input ends within that part.
        is_truncated: bool,
    },

    /// A frame has a version that this release does not know.
    #[error("unknown frame version {version}: the file is damaged or needs a newer lzwzip")]
    #[non_exhaustive]
    UnknownVersion {
        /// The version in the header.
        version: u8,
    },

    /// A frame names a method that this release does not know.
    #[error("unknown method {method} in the frame: the file is damaged or needs a newer lzwzip")]
    #[non_exhaustive]
    UnknownMethod {
        /// The number of the method.
        method: u8,
    },

    /// A frame's header asks for larger blocks or a larger dictionary than the format allows.
    #[error("the frame asks for {what} of 2^{asked}, past the limit of 2^{limit}")]
    #[non_exhaustive]
    MemoryLimit {
        /// What is too large, in words.
        what: &'static str,
        /// The base-2 logarithm of the size in the header.
        asked: u32,
        /// The base-2 logarithm of the limit.
        limit: u32,
    },

    /// The system has too little memory for these options or this stream.
    #[error("out of memory")]
    OutOfMemory,

    /// The stream holds more than [`DecodeOptions::max_output`](crate::DecodeOptions::max_output) bytes.
    #[error("the stream decodes to more than the limit of {limit} bytes")]
    #[non_exhaustive]
    OutputLimit {
        /// The limit that was set.
        limit: u64,
    },
}

fn why_invalid(highest: u32, is_first: bool) -> String {
    if is_first {
        "the dictionary is empty, so only a byte can stand here".into()
    } else {
        format!("the dictionary ends at {highest}")
    }
}

fn blame_join(second_header: Option<u64>) -> String {
    let blame = |offset| format!("; a second .Z header at byte offset {offset} suggests that two files were joined");
    second_header.map(blame).unwrap_or_default()
}

/// A place in a frame. Blocks count from 1, through all the frames of a stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FramePart {
    /// The header.
    Header,
    /// A block.
    Block(u64),
    /// The end record, with the number of the block before it.
    End(u64),
}

impl fmt::Display for FramePart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Header => write!(f, "the header"),
            Self::Block(number) => write!(f, "block {number}"),
            Self::End(number) => write!(f, "the end record after block {number}"),
        }
    }
}

impl Error {
    /// The place in the input that it is about, if there is one.
    #[must_use]
    pub fn offset(&self) -> Option<u64> {
        match *self {
            Self::BadCode { offset, .. }
            | Self::Truncated { offset, .. }
            | Self::BadSymbol { offset, .. }
            | Self::DamagedFrame { offset, .. } => Some(offset),
            Self::BadWidth { .. } => Some(2),
            _ => None,
        }
    }

    /// Whether it shows that the input is damaged, and not that something else keeps it from being read.
    pub(crate) fn is_damage(&self) -> bool {
        matches!(
            self,
            Self::BadCode { .. } | Self::Truncated { .. } | Self::BadWidth { .. } | Self::DamagedFrame { .. }
        )
    }

    pub(crate) fn options(reason: impl Into<String>) -> Self {
        Self::InvalidOptions { reason: reason.into() }
    }

    /// Whether the reader only has nothing to give for now, so that reading again can succeed.
    pub(crate) fn is_transient(&self) -> bool {
        matches!(self, Self::Read(inner) if matches!(inner.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut))
    }

    /// Asks the system for `bytes` and gives them back. The collections abort when memory runs
    /// out, so this comes before work that needs a lot of it.
    pub(crate) fn check_memory(bytes: usize) -> Result<(), Self> {
        let mut probe = Vec::<u8>::new();
        probe.try_reserve_exact(bytes).map_err(|_| Self::OutOfMemory)?;
        // Once glibc sees a large block freed, it clears smaller ones by hand instead of mapping fresh pages.
        std::hint::black_box(&mut probe).shrink_to(1);
        Ok(())
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Read(inner) | Error::Write(inner) => return inner,
            Error::InvalidOptions { .. } => io::ErrorKind::InvalidInput,
            Error::Truncated { .. } | Error::DamagedFrame { is_truncated: true, .. } => io::ErrorKind::UnexpectedEof,
            Error::OutOfMemory => io::ErrorKind::OutOfMemory,
            Error::OutputLimit { .. } => io::ErrorKind::FileTooLarge,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
