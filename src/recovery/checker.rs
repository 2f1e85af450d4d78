//! Applies the greedy rule to the bytes of a compressed stream as they come. It works beside a decoder, whose fast
//! paths therefore know nothing of the rule.

use std::fmt;
use std::io::{self, Write};

use super::rule::{Layout, Survey};
use super::view::View;
use super::zeroed_pages::PageScanner;
use crate::format::{frame, unix};

/// This much of a stream shows its layout. The 9-bit variants of .Z need the most.
const HEAD_LEN: usize = 512;
/// A code is judged only once this many bytes from its start are there, which hold the code after it too.
const LOOK_AHEAD: u64 = 16;
/// The most that is copied at once, however much the caller gives.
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
    /// Whole pages of 4,096 bytes hold only zeros. That is very likely the work of a failed disk, but it may be content.
    #[non_exhaustive]
    ZeroedPages {
        /// Where the first such page begins.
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
            Self::ZeroedPages { offset } => {
                write!(f, "has a page of zeros at byte offset {offset}, so it is very likely damaged")
            }
            Self::NotGreedy => write!(f, "cannot be checked for damage, since its compressor seems not to be greedy"),
        }
    }
}

/// Checks a .Z or .lzw stream for damage. Those formats have no checksum, so most damage decodes without an error.
///
/// It is given the compressed bytes, like a hasher, and expands nothing. It does not replace a decoder, which also
/// notices a stream that is cut short or in another format. Frames have checksums of their own, and always pass.
///
/// ```
/// use lzwzip::recovery::{Checker, Verdict};
/// use lzwzip::{DecodeOptions, Format, Options};
///
/// let text: String = (0..9000).map(|number| format!("{number} ")).collect();
/// let mut packed = lzwzip::compress(text.as_bytes(), &Options::new().format(Format::Unix))?;
/// packed[8192..8704].fill(0);
/// assert!(lzwzip::decompress(&packed, &DecodeOptions::new()).is_ok());
///
/// let mut checker = Checker::new();
/// checker.update(&packed);
/// assert!(matches!(checker.finish(), Verdict::Damaged { offset: 8190..8200, .. }));
/// # Ok::<(), lzwzip::Error>(())
/// ```
#[derive(Default)]
pub struct Checker {
    /// The bytes that have not been checked yet, and the offset of the first.
    bytes: Vec<u8>,
    start: u64,
    scanner: PageScanner,
    first_zeroed_page: Option<u64>,
    is_open: bool,
    /// There is none until the header has been read, nor for a stream to which the rule does not apply.
    survey: Option<Survey>,
}

impl Checker {
    /// A checker at the start of a stream.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the next bytes of the stream. Writing them does the same.
    pub fn update(&mut self, bytes: &[u8]) {
        for piece in bytes.chunks(PIECE) {
            self.feed(piece);
        }
    }

    /// The verdict on a stream that ends with the bytes so far.
    #[must_use]
    pub fn finish(mut self) -> Verdict {
        self.open();
        let Some(mut survey) = self.survey else { return Verdict::Passed };
        let view = View::with_zeros_from(&self.bytes, self.start, self.scanner.zeros_from());
        survey.advance(view, view.end());
        let verdict = survey.verdict(view);
        match self.first_zeroed_page {
            Some(offset) if !verdict.is_damage() => Verdict::ZeroedPages { offset },
            _ => verdict,
        }
    }

    fn feed(&mut self, piece: &[u8]) {
        self.scanner.scan(piece, |pages| self.first_zeroed_page = self.first_zeroed_page.or(Some(pages.start)));
        self.bytes.extend_from_slice(piece);
        if !self.is_open && self.bytes.len() < HEAD_LEN {
            return;
        }
        self.open();
        let view = View::with_zeros_from(&self.bytes, self.start, self.scanner.zeros_from());
        let mut checked_to = view.end();
        if let Some(survey) = &mut self.survey {
            survey.advance(view, view.end() - LOOK_AHEAD);
            checked_to = survey.next_offset().unwrap_or(checked_to).min(checked_to);
        }
        self.bytes.drain(..(checked_to - self.start) as usize);
        self.start = checked_to;
    }

    fn open(&mut self) {
        if !self.is_open {
            self.is_open = true;
            self.survey = checkable_layout(&self.bytes).map(|layout| Survey::new(layout, layout.after_header(0)));
        }
    }
}

impl Write for Checker {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").finish_non_exhaustive()
    }
}

/// The layout of a stream that begins with `head`, if the rule applies to it.
fn checkable_layout(head: &[u8]) -> Option<Layout> {
    if head.starts_with(&unix::MAGIC) {
        return Layout::of_unix_header(head).filter(|layout| !layout.stays_narrow(head));
    }
    if head.starts_with(&frame::MAGIC) {
        return None;
    }
    Layout::of_classic_header(head)
}
