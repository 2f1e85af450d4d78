//! The names of the three file formats.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::Error;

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
    /// The format that the ending of a file's `name` stands for, in any letter case. `.taz` is short for `.tar.Z`.
    #[must_use]
    pub fn of_name(name: impl AsRef<Path>) -> Option<Self> {
        let extension = name.as_ref().extension()?;
        let known = [("lzw", Self::Classic), ("Z", Self::Unix), ("taz", Self::Unix), ("lzwf", Self::Frame)];
        known.into_iter().find_map(|(known, format)| extension.eq_ignore_ascii_case(known).then_some(format))
    }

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

/// Takes the name that is printed, or `classic`, `Z` or `lzwf`.
impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "lzw" | "classic" => Ok(Self::Classic),
            "z" | "Z" => Ok(Self::Unix),
            "frame" | "lzwf" => Ok(Self::Frame),
            _ => Err(Error::options("the formats are lzw, z and frame")),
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
