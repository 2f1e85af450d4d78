//! What recovery reports about a stretch of the input, and the words for it.

use std::fmt;
use std::ops::Range;

use super::{Grade, Reason, TarFault};
use crate::Warning;

/// What [`recover`](super::recover) found in one stretch of the input, and what it did.
///
/// It prints as one line with the offsets, which is meant for the person who has to act on it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The bytes of the input that it is about. Damage may reach a little beyond them.
    pub input: Range<u64>,
    /// The bytes of the output that are doubtful or stand in for lost ones. If there are none, it is empty,
    /// and lies where the stretch belongs.
    pub output: Range<u64>,
    /// Where in the output the stretch belongs.
    pub(super) place: u64,
    /// Whether the doubtful bytes end where an epoch is known to begin. Elsewhere their end is an estimate.
    pub(super) is_exact_after: bool,
    pub(super) event: Event,
}

/// What was found, with the words for it.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(super) enum Event {
    #[error("damaged and left out, so content is missing")]
    Gap,
    #[error("damaged and left out, and ? stands for each later part that depends on what is missing")]
    GapWithUnknowns,
    #[error("wrong codes, too few to cut out, were decoded")]
    WrongCodes,
    #[error("nothing could be read, so content may be missing")]
    Unreadable,
    #[error("the input is cut short, so content is lost")]
    Truncated,
    #[error("a block is lost, and zeros stand for it")]
    BlockLost,
    #[error("blocks may be missing or out of order")]
    BlocksMissing,
    #[error("a frame that should have {0} bytes ends")]
    WrongTotal(u64),
    #[error("this byte was changed to fit the checksum, which nothing confirms, in the stored block")]
    UnconfirmedRepair,

    #[error("only zeros, which may be padding or an unfinished download")]
    DoubtfulZeros,
    #[error("pages of zeros, which were decoded but very likely stand for lost content")]
    ZeroedPages,
    #[error("bytes that look like the padding of XMODEM")]
    XmodemPadding,
    #[error("the stream {}", Reason::NotGreedy)]
    NotGreedy,
    #[error("the stream {0}")]
    Tar(TarFault),
    #[error("{0}")]
    Warning(Warning),
    #[error("the header is wrong; the codes have {0} bits, and the first is doubtful")]
    OtherWidth(u32),

    #[error("one wrong byte was repaired, and a checksum confirms it")]
    Repaired,
    #[error("a header or a check is damaged, which costs no content")]
    ContentIntact,
    #[error("added between two records, whose checksums show that nothing is missing")]
    AddedBytes,
    #[error("{0} was skipped")]
    Wrapper(&'static str),
    #[error("another stream begins")]
    Joined,
    #[error("only zeros, so the last {0} NULs of the stream's output may be padding")]
    PossiblePadding(u64),
    #[error("{}", Warning::TrailingZeros)]
    ZerosAfterFrame,
    #[error(
        "a transfer in text mode put a CR before each LF; these were taken out, and later offsets do not count them"
    )]
    TextMode,
}

impl Finding {
    /// A finding that belongs at `place` in the output, and makes none of that doubtful.
    pub(super) fn new(event: Event, input: Range<u64>, place: u64) -> Self {
        Self { input, output: place..place, place, is_exact_after: false, event }
    }

    /// Whether some content is known to be missing or wrong. Other findings tell of a repair, or of a doubt.
    #[must_use]
    pub fn is_loss(&self) -> bool {
        self.grade() == Grade::Damaged
    }

    /// What it makes of the output. That is sound if the finding only tells of something that was put right or noticed.
    #[must_use]
    pub fn grade(&self) -> Grade {
        use Event::*;
        match &self.event {
            Gap | GapWithUnknowns | WrongCodes | Unreadable | Truncated | BlockLost | BlocksMissing | WrongTotal(_)
            | UnconfirmedRepair => Grade::Damaged,
            // Every byte of an archive that only ends early has been decoded, and none of them is in doubt.
            Tar(fault) if fault.is_cut => Grade::Sound,
            DoubtfulZeros | ZeroedPages | XmodemPadding | NotGreedy | Tar(_) | Warning(_) | OtherWidth(_) => {
                Grade::Doubtful
            }
            Repaired | ContentIntact | AddedBytes | Wrapper(_) | Joined | PossiblePadding(_) | ZerosAfterFrame
            | TextMode => Grade::Sound,
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.input {
            Range { start, end } if end > start + 1 => write!(f, "input offsets {start} to {end}: ")?,
            Range { start, .. } => write!(f, "input offset {start}: ")?,
        }
        write!(f, "{}", self.event)?;
        if self.is_loss() || self.event == Event::Joined {
            write!(f, " at output offset {}", self.place)?;
        }
        let Range { start, end } = self.output;
        if self.output.is_empty() {
            Ok(())
        } else if self.is_exact_after {
            write!(f, "; the output is doubtful from offset {start}, and exact again from {end}")
        } else {
            write!(f, "; the output is doubtful from offset {start} to {end}")
        }
    }
}
