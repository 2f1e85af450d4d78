//! Finds where decoding can begin.

use std::ops::Range;

use super::LEADING_ZEROS;
use super::probe::Prober;
use super::scorer::Scorer;
use crate::Format;
use crate::format::{classic, frame, unix};
use crate::lzw::{CodeReader, CodeWidths};
use crate::recovery::frame::is_header;
use crate::recovery::view::View;

/// A classic stream has no magic. After a wrapper or a frame, it has to begin with this many sound bytes.
pub(crate) const CLASSIC_PROOF_LEN: u64 = 32;
/// A stream is confirmed within this many bytes of its header.
const CONFIRMING_LEN: u64 = 128;

/// A place where decoding can begin.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Start {
    /// The offset of a frame's header, or of a record whose header is lost.
    Frame(u64),
    Record(u64),
    /// A stream, with the offset of its header.
    Stream(u64, CodeReader),
    /// A later epoch of a stream.
    Epoch(CodeReader),
}

impl Start {
    pub(crate) fn offset(self) -> u64 {
        match self {
            Self::Frame(offset) | Self::Record(offset) | Self::Stream(offset, _) => offset,
            Self::Epoch(reader) => reader.offset(),
        }
    }
}

/// What all the searches of one input share.
pub(crate) struct Searcher {
    pub(super) prober: Prober,
    pub(super) scorer: Scorer,
    /// The only format that is looked for, if there is one.
    only: Option<Format>,
}

impl Searcher {
    pub(crate) fn new(only: Option<Format>) -> Self {
        Self { prober: Prober::new(), scorer: Scorer::default(), only }
    }

    pub(crate) fn accepts(&self, format: Format) -> bool {
        self.only.is_none_or(|only| only == format)
    }

    /// The frame or stream that begins at `offset`, where one is expected.
    pub(crate) fn start_at(&mut self, view: View<'_>, offset: u64) -> Option<Start> {
        let bytes = view.rest(offset);
        if is_header(view, offset) {
            return self.accepts(Format::Frame).then_some(Start::Frame(offset));
        }
        if let Some([flags, ..]) = bytes.strip_prefix(&unix::MAGIC) {
            let reader =
                CodeReader::new(unix::widths_in_header(*flags).ok()?, 8 * offset + u64::from(unix::HEADER_BITS));
            return self.accepts(Format::Unix).then_some(Start::Stream(offset, reader));
        }
        if bytes.len() < 2 || bytes.starts_with(&[0; LEADING_ZEROS as usize + 1]) || !self.accepts(Format::Classic) {
            return None;
        }
        let reader = CodeReader::new(classic::widths_in_header(bytes[0]), 8 * offset + u64::from(classic::HEADER_BITS));
        let is_stream = if offset == 0 {
            self.prober.confirms(view, reader) || self.prober.shows_habit(view, offset)
        } else {
            self.prober.read(view, reader, CLASSIC_PROOF_LEN).stop.is_none()
        };
        is_stream.then_some(Start::Stream(offset, reader))
    }

    /// The first header or epoch that begins within the bytes at `offsets`. An epoch probably has the `likely` widths.
    pub(crate) fn find(&mut self, view: View<'_>, offsets: Range<u64>, likely: Option<CodeWidths>) -> Option<Start> {
        let Some(header) = self.find_header(view, offsets.clone()) else {
            return self.find_epoch(view, offsets, likely);
        };
        self.find_epoch(view.until(header.offset()), offsets.start..header.offset(), likely).or(Some(header))
    }

    /// The first header of a .Z stream or a frame within the bytes at `offsets`.
    pub(super) fn find_header(&mut self, view: View<'_>, offsets: Range<u64>) -> Option<Start> {
        magics(view, offsets).find_map(|offset| {
            let start = self.start_at(view, offset)?;
            let Start::Stream(_, reader) = start else { return Some(start) };
            // A short stream may have another after it.
            let next = magics(view, reader.offset()..offset + CONFIRMING_LEN).next();
            let own_view = next.map_or(view, |next| View::new(view.slice(offset..next), offset));
            (view.rest(offset)[2] & unix::RESERVED == 0 && self.prober.confirms(own_view, reader)).then_some(start)
        })
    }

    /// The first epoch that begins within the bytes at `offsets`.
    pub(super) fn find_epoch(
        &mut self,
        view: View<'_>,
        mut offsets: Range<u64>,
        likely: Option<CodeWidths>,
    ) -> Option<Start> {
        let mut first = None;
        for (format, usual) in [(Format::Unix, unix::widths(16, true)), (Format::Classic, CodeWidths::variable(16))] {
            let widths = likely.filter(|likely| likely.grouped == usual.grouped).unwrap_or(usual);
            if self.accepts(format)
                && let Some(reader) = self.prober.find_epoch(view, widths, offsets.clone())
            {
                first = Some(Start::Epoch(reader));
                offsets.end = reader.offset();
            }
        }
        first
    }
}

/// The `offsets` at which the magic of a .Z stream or a frame begins.
fn magics(view: View<'_>, offsets: Range<u64>) -> impl Iterator<Item = u64> {
    let pairs = (offsets.start..).zip(view.slice(offsets.start..offsets.end + 1).windows(2));
    pairs.filter_map(|(offset, pair)| (pair == unix::MAGIC || pair == &frame::MAGIC[..2]).then_some(offset))
}
