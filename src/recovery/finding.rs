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

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Event {
    /// Garbage was left out of a stream, and its dictionary is whole.
    Gap,
    /// Garbage was left out of a stream, with the entries that it should have made.
    GapWithUnknowns,
    /// Codes are wrong, and were decoded as they are, since the faults are too few to show where garbage lies.
    WrongCodes,
    /// Bytes before or between streams could not be read.
    Unreadable,
    Truncated,
    /// Zeros stand for a block.
    BlockLost,
    /// Blocks of unknown size are missing.
    BlocksMissing,
    /// The end record of a frame gives another size than was written.
    WrongTotal(u64),
    /// One byte of a stored block was changed to fit its checksums.
    UnconfirmedRepair,

    /// The final zeros of a stream were decoded. They are too many for padding, or end within a code.
    DoubtfulZeros,
    /// Whole pages of zeros keep the greedy rule, and were decoded.
    ZeroedPages,
    XmodemPadding,
    NotGreedy,
    Tar(TarFault),
    Warning(Warning),
    /// The codes have this width, and not the one in the header. That damage may reach into the first of them.
    OtherWidth(u32),

    /// One wrong byte was put right, and a second checksum agrees.
    Repaired,
    /// A check or a header is damaged, and the content is known to be right all the same.
    ContentIntact,
    /// The record after these bytes goes on from the check of the record before them.
    AddedBytes,
    /// This kind of header stands in front of the compressed data.
    Wrapper(&'static str),
    Joined,
    /// The final zeros of a stream were decoded, and gave this many NULs.
    PossiblePadding(u64),
    ZerosAfterFrame,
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

    fn describe_event(&self) -> String {
        let place = self.place;
        let gap = format!("damaged and left out, so content is missing at output offset {place}");
        match &self.event {
            Event::Gap => gap,
            Event::GapWithUnknowns => format!("{gap}, and ? stands for each later part that depends on it"),
            Event::WrongCodes => format!("wrong codes, too few to cut out, were decoded at output offset {place}"),
            Event::Unreadable => format!("nothing could be read, so content may be missing at output offset {place}"),
            Event::Truncated => format!("the input is cut short, so what follows output offset {place} is lost"),
            Event::BlockLost => format!("a block is lost, and zeros stand for it at output offset {place}"),
            Event::BlocksMissing => {
                format!("blocks may be missing or out of order at output offset {place}, so later offsets may be wrong")
            }
            Event::WrongTotal(total) => {
                format!("the frame that ends at output offset {place} should have {total} bytes")
            }
            Event::UnconfirmedRepair => {
                "a stored block is damaged; this byte was changed to fit its checksum, which nothing confirms".into()
            }
            Event::DoubtfulZeros => "only zeros, which may be padding or an unfinished download".into(),
            Event::ZeroedPages => "pages of zeros, which were decoded but very likely stand for lost content".into(),
            Event::XmodemPadding => "bytes that look like the padding of XMODEM".into(),
            Event::NotGreedy => format!("the stream {}", Reason::NotGreedy),
            Event::Tar(fault) => format!("the stream {fault}"),
            Event::Warning(warning) => warning.to_string(),
            Event::Repaired => "one wrong byte was repaired, and a checksum confirms it".into(),
            Event::ContentIntact => "a header or a check is damaged, which costs no content".into(),
            Event::AddedBytes => "added between two records, whose checksums show that nothing is missing".into(),
            Event::Wrapper(kind) => format!("{kind} was skipped"),
            Event::Joined => format!("another stream begins, at output offset {place}"),
            Event::PossiblePadding(count) => {
                format!("only zeros, so the {count} NULs before output offset {place} may be padding")
            }
            Event::ZerosAfterFrame => Warning::TrailingZeros.to_string(),
            Event::TextMode => "a transfer in text mode put a CR before each LF; these were taken out, \
                                and further input offsets do not count them"
                .into(),
            Event::OtherWidth(bits) => {
                format!("the header is wrong; the codes have {bits} bits, and the first is doubtful")
            }
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.input {
            Range { start, end } if end > start + 1 => write!(f, "input offsets {start} to {end}: ")?,
            Range { start, .. } => write!(f, "input offset {start}: ")?,
        }
        f.write_str(&self.describe_event())?;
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
