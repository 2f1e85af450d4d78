//! What recovery reports about a stretch of the input, and the words for it.

use std::fmt;
use std::ops::Range;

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
    /// Whether the output ends with the doubtful bytes.
    pub(super) is_last: bool,
    pub(super) event: Event,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    /// Garbage was left out of a stream, and its dictionary is whole.
    Gap,
    /// Garbage was left out of a stream, with the entries that it should have made.
    GapWithUnknowns,
    /// Codes are wrong, and were decoded as they are, since the faults are too few to show where garbage lies.
    WrongCodes,
    /// Nothing can be read from here to the end.
    Unreadable,
    StartMissing,
    Truncated,
    Unfinished,
    /// Zeros stand for a block.
    BlockLost,
    /// Blocks of unknown size are missing.
    BlocksMissing,
    /// The end record of a frame gives another size than was written.
    WrongTotal(u64),

    Repaired(Certainty),
    /// A check or a header is damaged, and the content is known to be right all the same.
    ContentIntact,
    Junk,
    Joined,
    Padding,
    EndsInZeros,
    /// Whole pages of zeros keep the greedy rule, and were decoded.
    ZeroedPages,
    TextMode,
    NotGreedy,
    NarrowNineBit,
    /// The codes have this width, and not the one in the header.
    OtherWidth(u32),
}

/// How sure it is that the repair of one byte gave the original.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Certainty {
    /// A second checksum agrees.
    Confirmed,
    /// It is right if only one byte was wrong, but nothing shows that.
    Unconfirmed,
    /// The repair of another byte would do as well.
    Ambiguous,
}

impl Finding {
    /// A finding that belongs at `place` in the output, and makes none of that doubtful.
    pub(super) fn new(event: Event, input: Range<u64>, place: u64) -> Self {
        Self { input, output: place..place, place, is_last: false, event }
    }

    /// Whether some content is known to be missing or wrong. Other findings tell of a repair, or of a doubt.
    #[must_use]
    pub fn is_loss(&self) -> bool {
        use Event::*;
        match self.event {
            Gap | GapWithUnknowns | WrongCodes | Unreadable | StartMissing | Truncated | Unfinished | BlockLost
            | BlocksMissing | WrongTotal(_) => true,
            Repaired(certainty) => certainty == Certainty::Ambiguous,
            ContentIntact | Junk | Joined | Padding | EndsInZeros | ZeroedPages | TextMode | NotGreedy
            | NarrowNineBit | OtherWidth(_) => false,
        }
    }

    fn write_doubt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Range { start, end } = self.output;
        match (self.output.is_empty(), self.is_last) {
            (true, true) => Ok(()),
            (true, false) => write!(f, "; the output is exact from there on"),
            (false, true) => write!(f, "; the output is doubtful from offset {start} to its end"),
            (false, false) => write!(f, "; the output is doubtful from offset {start}, and exact again from {end}"),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Range { start, end } = self.input;
        let place = self.place;
        if end > start + 1 {
            write!(f, "input offsets {start} to {end}: ")?;
        } else {
            write!(f, "input offset {start}: ")?;
        }
        match self.event {
            Event::Gap => write!(f, "damaged and left out, so content is missing at output offset {place}")?,
            Event::GapWithUnknowns => write!(
                f,
                "damaged and left out, so content is missing at output offset {place}, \
                 and ? stands for each later part that depends on it"
            )?,
            Event::WrongCodes => write!(f, "wrong codes, too few to cut out, were decoded at output offset {place}")?,
            Event::Unreadable => write!(f, "nothing could be read, so what follows output offset {place} is lost")?,
            Event::StartMissing => {
                write!(f, "the start of a stream is gone, so content may be missing at output offset {place}")?
            }
            Event::Truncated => write!(f, "the input is cut short, so what follows output offset {place} is lost")?,
            Event::Unfinished => {
                write!(f, "only zeros, as in an unfinished download, so what follows output offset {place} is lost")?;
            }
            Event::BlockLost => {
                let end = self.output.end;
                return write!(f, "a block is lost, and zeros stand for it at output offsets {place} to {end}");
            }
            Event::BlocksMissing => {
                return write!(
                    f,
                    "blocks may be missing or out of order at output offset {place}; \
                     each later block is exact, but its offset may not be"
                );
            }
            Event::WrongTotal(total) => {
                return write!(f, "the frame that ends at output offset {place} should have had {total} bytes");
            }
            Event::Repaired(Certainty::Unconfirmed) => {
                write!(f, "one wrong byte was repaired, in a stored block, where larger damage can pass for that")?
            }
            Event::Repaired(Certainty::Ambiguous) => {
                write!(f, "a stored block is damaged, and the repair of this byte is only one of several that fit")?;
            }
            Event::Repaired(Certainty::Confirmed) => {
                return write!(f, "one wrong byte was repaired; the output from offset {place} is exact");
            }
            Event::ContentIntact => {
                return write!(f, "damaged, but the content at output offset {place} passes its own checksum");
            }
            Event::Junk => return write!(f, "not compressed data, and skipped at output offset {place}"),
            Event::Joined => return write!(f, "another stream begins, at output offset {place}"),
            Event::Padding => return write!(f, "zeros were taken for padding, and left out at output offset {place}"),
            Event::EndsInZeros => write!(f, "only zeros, which were decoded but may be an unfinished download")?,
            Event::ZeroedPages => {
                write!(f, "pages of zeros, which were decoded but very likely stand for lost content")?;
            }
            Event::TextMode => {
                return write!(
                    f,
                    "a transfer in text mode put a CR before each LF; these were taken out, \
                     and further input offsets do not count them"
                );
            }
            Event::NotGreedy => {
                return write!(
                    f,
                    "this stream cannot be checked for damage, since its compressor seems not to be greedy"
                );
            }
            Event::NarrowNineBit => return write!(f, "{}", crate::Warning::NarrowNineBit),
            Event::OtherWidth(bits) => {
                return write!(f, "the header is wrong, and the codes were read with {bits} bits");
            }
        }
        self.write_doubt(f)
    }
}
