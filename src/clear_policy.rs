//! The clear policies and their spellings. `lzw/compress/clear.rs` applies them.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// When the compressor empties its dictionary. Decoders need not know.
///
/// It parses from, and prints as, the command line's spelling, such as `ratio:10`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClearPolicy {
    /// When the output since the last clear exceeds the input. The classic format's default.
    Expansion,
    /// When ncompress would. The default for .Z.
    Unix,
    /// When the dictionary is full.
    Full,
    /// When the ratio since the last clear is this many percent (1 to 100) worse than its best.
    Ratio(u8),
    /// The same, for the ratio since the previous check.
    Recent(u8),
    /// Never: a full dictionary stays as it is.
    Never,
    /// When a fresh dictionary promises to cost fewer bits. The default in a frame and for independent segments.
    Adaptive,
}

impl ClearPolicy {
    const DEFAULT_PERCENT: u8 = 5;

    /// Every policy, with its default percentage.
    pub fn all() -> impl Iterator<Item = Self> {
        let percent = Self::DEFAULT_PERCENT;
        [
            Self::Expansion,
            Self::Unix,
            Self::Adaptive,
            Self::Full,
            Self::Ratio(percent),
            Self::Recent(percent),
            Self::Never,
        ]
        .into_iter()
    }

    /// Checks the percentage, if the policy has one.
    pub(crate) fn validated(self) -> Result<Self, Error> {
        match self {
            Self::Ratio(percent) | Self::Recent(percent) if !(1..=100).contains(&percent) => {
                Err(Error::options("the percentage must be 1 to 100"))
            }
            _ => Ok(self),
        }
    }
}

impl FromStr for ClearPolicy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut parts = text.splitn(2, ':');
        let name = parts.next().unwrap_or_default();
        let argument = parts.next();
        let percent = argument.map_or(Self::DEFAULT_PERCENT, |digits| digits.parse().unwrap_or(0));
        let policy = match (name, argument) {
            ("expansion", None) => Self::Expansion,
            ("unix", None) => Self::Unix,
            ("adaptive", None) => Self::Adaptive,
            ("full", None) => Self::Full,
            ("never", None) => Self::Never,
            ("ratio", _) => Self::Ratio(percent),
            ("recent", _) => Self::Recent(percent),
            _ => {
                return Err(Error::options(
                    "the policies are expansion, unix, adaptive, full, ratio[:PCT], recent[:PCT] and never",
                ));
            }
        };
        policy.validated()
    }
}

impl fmt::Display for ClearPolicy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Expansion => write!(f, "expansion"),
            Self::Unix => write!(f, "unix"),
            Self::Adaptive => write!(f, "adaptive"),
            Self::Full => write!(f, "full"),
            Self::Ratio(percent) => write!(f, "ratio:{percent}"),
            Self::Recent(percent) => write!(f, "recent:{percent}"),
            Self::Never => write!(f, "never"),
        }
    }
}
