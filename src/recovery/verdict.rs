//! The short form of a report.

use std::fmt;

use super::{Reason, Report};
use crate::Error;

/// What the codes alone say of a stream. A [`Report`] says more. Offsets count bytes of the compressed stream.
///
/// It prints as the rest of a sentence about the stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Nothing is wrong, as far as the check can tell. It misses most single flipped bits.
    Passed,
    /// The stream is damaged.
    #[non_exhaustive]
    Damaged {
        /// Where the damage first shows. It begins there or before.
        offset: u64,
    },
    /// No check gives this, since final zeros can always be padding. They give [`EndsInZeros`](Self::EndsInZeros).
    #[non_exhaustive]
    Unfinished {
        /// Where the zeros begin.
        offset: u64,
    },
    /// See [`Reason::EndsInZeros`].
    #[non_exhaustive]
    EndsInZeros {
        /// Where the zeros begin.
        offset: u64,
    },
    /// See [`Reason::ZeroedPages`].
    #[non_exhaustive]
    ZeroedPages {
        /// Where the first such page begins.
        offset: u64,
    },
    /// See [`Reason::NotGreedy`].
    NotGreedy,
}

impl Verdict {
    /// Whether the stream is known not to be what a compressor wrote.
    #[must_use]
    pub fn is_damage(self) -> bool {
        matches!(self, Self::Damaged { .. } | Self::Unfinished { .. })
    }

    pub(super) fn of(report: &Report) -> Self {
        let of_reason = |reason: &Reason| match *reason {
            Reason::Undecodable(Error::Truncated { .. } | Error::BadWidth { .. }) => None,
            Reason::Undecodable(_) => Some(Self::Damaged { offset: report.offset().unwrap_or(0) }),
            Reason::BreaksRule { offset } => Some(Self::Damaged { offset }),
            Reason::EndsInZeros { offset } => Some(Self::EndsInZeros { offset }),
            Reason::ZeroedPages { offset } => Some(Self::ZeroedPages { offset }),
            Reason::NotGreedy => Some(Self::NotGreedy),
            _ => None,
        };
        report.reasons.iter().find_map(of_reason).unwrap_or(Self::Passed)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Passed => Report::default().fmt(f),
            Self::Damaged { offset } => Reason::BreaksRule { offset }.fmt(f),
            Self::Unfinished { offset } | Self::EndsInZeros { offset } => Reason::EndsInZeros { offset }.fmt(f),
            Self::ZeroedPages { offset } => Reason::ZeroedPages { offset }.fmt(f),
            Self::NotGreedy => Reason::NotGreedy.fmt(f),
        }
    }
}
