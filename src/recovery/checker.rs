//! A reader that passes a compressed stream through unchanged, and applies the greedy rule to it on the way.
//! It stands in front of a decoder, whose fast paths therefore know nothing of the rule.

use std::fmt;
use std::io::{self, Read};

use super::rule::{Layout, Survey};
use super::view::{View, len_without_final_zeros};
use crate::format::unix;

/// This much of a stream shows its layout. The 9-bit variants of .Z need the most.
const HEAD_LEN: usize = 512;
/// A code is judged only once this many bytes from its start are there, which hold the code after it too.
const LOOK_AHEAD: u64 = 16;
/// The most that is copied at once, however much the caller reads.
const PIECE: usize = 64 << 10;

/// What a [`Checker`] makes of a stream. Offsets count bytes of the compressed stream.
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
    /// The stream ends in 64 KiB or more of zeros that no compressor wrote, as an unfinished download does.
    #[non_exhaustive]
    Unfinished {
        /// Where the zeros begin.
        offset: u64,
    },
    /// The stream ends in 64 KiB or more of zeros that may be an unfinished download, and may be content.
    #[non_exhaustive]
    EndsInZeros {
        /// Where the zeros begin.
        offset: u64,
    },
    /// The stream cannot be checked, since its compressor does not seem to have been greedy.
    NotGreedy,
}

impl Verdict {
    /// Whether the stream is known not to be what a compressor wrote.
    #[must_use]
    pub fn is_damage(self) -> bool {
        matches!(self, Self::Damaged { .. } | Self::Unfinished { .. })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Passed => write!(f, "shows no damage"),
            Self::Damaged { offset } => write!(f, "is damaged at or before byte offset {offset}"),
            Self::Unfinished { offset } => {
                write!(f, "has only zeros from byte offset {offset} on, as an unfinished download does")
            }
            Self::EndsInZeros { offset } => {
                write!(f, "has only zeros from byte offset {offset} on, which may be an unfinished download")
            }
            Self::NotGreedy => write!(f, "cannot be checked for damage, since its compressor seems not to be greedy"),
        }
    }
}

/// Checks the .Z or .lzw stream that is read through it. Those formats have no checksum, so most damage decodes
/// without an error. Frames have checksums of their own, and always pass.
///
/// ```
/// use std::io;
/// use lzwzip::recovery::{Checker, Verdict};
/// use lzwzip::{DecodeOptions, Decoder, Format, Options};
///
/// let text: String = (0..9000).map(|number| format!("{number} ")).collect();
/// let mut packed = lzwzip::compress(text.as_bytes(), &Options::new().format(Format::Unix))?;
/// packed[8192..8704].fill(0);
///
/// let mut checker = Checker::new(packed.as_slice());
/// io::copy(&mut Decoder::new(&mut checker, &DecodeOptions::new()), &mut io::sink())?;
/// assert!(matches!(checker.finish(), Verdict::Damaged { offset: 8190..8200, .. }));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Checker<R> {
    reader: R,
    state: State,
}

impl<R> Checker<R> {
    /// A checker at the start of a stream.
    pub fn new(reader: R) -> Self {
        Self { reader, state: State::default() }
    }

    /// The verdict on what has been read. A stream that is cut short may pass; the decoder reports that if it shows.
    #[must_use]
    pub fn finish(self) -> Verdict {
        self.state.finish()
    }
}

impl<R: Read> Read for Checker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        for piece in buffer[..count].chunks(PIECE) {
            self.state.feed(piece);
        }
        Ok(count)
    }
}

impl<R> fmt::Debug for Checker<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").finish_non_exhaustive()
    }
}

#[derive(Default)]
struct State {
    /// The bytes that have not been checked yet, and the offset of the first.
    bytes: Vec<u8>,
    start: u64,
    zeros_from: u64,
    is_open: bool,
    /// There is none until the header has been read, nor for a stream to which the rule does not apply.
    survey: Option<Survey>,
}

impl State {
    fn feed(&mut self, piece: &[u8]) {
        let data_len = len_without_final_zeros(piece);
        if data_len > 0 {
            self.zeros_from = self.start + (self.bytes.len() + data_len) as u64;
        }
        self.bytes.extend_from_slice(piece);
        if !self.is_open && self.bytes.len() < HEAD_LEN {
            return;
        }
        self.open();
        let view = View::with_zeros_from(&self.bytes, self.start, self.zeros_from);
        let mut checked_to = view.end();
        if let Some(survey) = &mut self.survey {
            survey.advance(view, view.end() - LOOK_AHEAD);
            checked_to = survey.next_offset().unwrap_or(checked_to).min(checked_to);
        }
        self.bytes.drain(..(checked_to - self.start) as usize);
        self.start = checked_to;
    }

    fn finish(mut self) -> Verdict {
        self.open();
        let Some(mut survey) = self.survey else { return Verdict::Passed };
        let view = View::with_zeros_from(&self.bytes, self.start, self.zeros_from);
        survey.advance(view, view.end());
        survey.verdict(view)
    }

    fn open(&mut self) {
        if !self.is_open {
            self.is_open = true;
            self.survey = checkable_layout(&self.bytes).map(|layout| Survey::new(layout, layout.after_header(0)));
        }
    }
}

/// The layout of a stream that begins with `head`, if the rule applies to it.
fn checkable_layout(head: &[u8]) -> Option<Layout> {
    if head.starts_with(&unix::MAGIC) {
        return Layout::of_unix_header(head).filter(|layout| !layout.stays_narrow(head));
    }
    if head.starts_with(&crate::format::frame::MAGIC) {
        return None;
    }
    Layout::of_classic_header(head)
}
