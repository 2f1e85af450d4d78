//! The names of the three file formats.

use std::fmt;

/// A file format.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The stream of the C lzwzip, `.lzw`. It has no checksum.
    #[default]
    Classic,
    /// Unix `compress`, `.Z`. It has no checksum.
    Unix,
    /// The container of checked, independent blocks, `.lzwf`.
    Frame,
}

impl Format {
    /// The usual ending of a file name, with its dot.
    #[must_use]
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Classic => ".lzw",
            Self::Unix => ".Z",
            Self::Frame => ".lzwf",
        }
    }
}

/// Prints the name that `-F` takes: `lzw`, `z` or `frame`.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Classic => "lzw",
            Self::Unix => "z",
            Self::Frame => "frame",
        })
    }
}
