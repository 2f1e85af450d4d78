//! The verdict of a check, with its reasons.

use std::fmt;

use super::TarFault;
use crate::{Error, Stats, Warning};

/// How far something can be trusted. A worse grade compares as greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Grade {
    /// Nothing speaks against it.
    Sound,
    /// It shows what a sound file can show, but seldom does.
    Doubtful,
    /// It shows what no known writer makes.
    Damaged,
}

impl fmt::Display for Grade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sound => "sound",
            Self::Doubtful => "doubtful",
            Self::Damaged => "damaged",
        })
    }
}

/// A way of checking an input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// Those of a frame. They notice any damage.
    Checksums,
    /// No phrase of a .lzw or .Z stream ends before it has to. This misses most flipped bits, and half of all cuts.
    GreedyRule,
    /// The content is a tar archive, in which each header gives the place of the next.
    TarHeaders,
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Checksums => "checksums",
            Self::GreedyRule => "greedy rule",
            Self::TarHeaders => "tar headers",
        })
    }
}

/// Something that speaks against an input. Offsets count its compressed bytes.
///
/// It prints as the words that follow the name of a file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// A decoder fails with this error.
    #[error(transparent)]
    Undecodable(Error),
    /// A phrase ends where no known writer would end it.
    #[error("is damaged at or before byte offset {offset}")]
    #[non_exhaustive]
    BreaksRule {
        /// Where that first happens. The damage begins there or before.
        offset: u64,
    },
    /// Phrases end too soon all over the stream, so that the greedy rule says nothing about it.
    #[error("is damaged, or cannot be checked because its compressor was not greedy")]
    NotGreedy,
    /// Whole pages of 4,096 bytes hold only zeros, as a failed disk leaves them. They may be content.
    #[error("has a page of zeros at byte offset {offset}, so it is very likely damaged")]
    #[non_exhaustive]
    ZeroedPages {
        /// Where the first such page begins.
        offset: u64,
    },
    /// The input ends in 64 KiB or more of zeros, as an unfinished download does. They may be content or padding.
    #[error("has only zeros from byte offset {offset} on, which may be an unfinished download")]
    #[non_exhaustive]
    EndsInZeros {
        /// Where the zeros begin.
        offset: u64,
    },
    /// The input ends in the bytes with which XMODEM fills its last packet.
    #[error("has only bytes 0x1A from byte offset {offset} on, which look like the padding of XMODEM")]
    #[non_exhaustive]
    XmodemPadding {
        /// Where they begin.
        offset: u64,
    },
    /// The content is a broken tar archive. It may have been so before it was compressed.
    #[error("{0}")]
    Tar(TarFault),
    /// A decoder gives this warning.
    #[error("{0}")]
    Warning(Warning),
}

impl Reason {
    /// What it makes of the input.
    #[must_use]
    pub fn grade(&self) -> Grade {
        match self {
            Self::Undecodable(_) | Self::BreaksRule { .. } => Grade::Damaged,
            _ => Grade::Doubtful,
        }
    }

    /// The place in the input that it is about, if there is one.
    #[must_use]
    pub fn offset(&self) -> Option<u64> {
        match *self {
            Self::Undecodable(ref error) => error.offset(),
            Self::BreaksRule { offset }
            | Self::ZeroedPages { offset }
            | Self::EndsInZeros { offset }
            | Self::XmodemPadding { offset } => Some(offset),
            Self::NotGreedy | Self::Tar(_) | Self::Warning(_) => None,
        }
    }
}

/// The verdict on an input: its [grade](Self::grade), and the reasons for that.
///
/// It prints as one line of all the reasons.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The gravest comes first. A sound input has none.
    pub reasons: Vec<Reason>,
    /// The checks that applied.
    pub checked_by: Vec<Check>,
    /// The figures, as far as the input could be read.
    pub stats: Stats,
}

impl Report {
    /// The worst grade among the reasons.
    #[must_use]
    pub fn grade(&self) -> Grade {
        self.reasons.iter().map(Reason::grade).max().unwrap_or(Grade::Sound)
    }

    /// The first place in the input that a reason is about.
    #[must_use]
    pub fn offset(&self) -> Option<u64> {
        self.reasons.iter().filter_map(Reason::offset).min()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, others)) = self.reasons.split_first() else { return write!(f, "shows no damage") };
        write!(f, "{first}")?;
        others.iter().try_for_each(|reason| write!(f, "; {reason}"))
    }
}
