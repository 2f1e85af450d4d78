//! Finds where decoding can begin, and with which layout.

use std::ops::Range;

use super::probe::{Prober, Rule, classic_header_before, find_magic};
use crate::Format;
use crate::recovery::rule::Layout;
use crate::recovery::view::View;

/// No compressor begins a classic stream with this many zeros.
const ZEROS: [u8; 16] = [0; 16];
/// A classic stream that breaks the rule from its start has to be valid for this many bytes to be taken for one.
const VALID_LEN: u64 = 2048;

/// The start of an epoch.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Start {
    pub(crate) layout: Layout,
    /// In bits from the start of the input.
    pub(super) position: u64,
    /// The offset of the header, if this is the first epoch of a stream.
    pub(crate) header: Option<u64>,
}

impl Start {
    pub(super) fn after_header(layout: Layout, offset: u64) -> Self {
        Self { layout, position: layout.after_header(offset), header: Some(offset) }
    }

    /// The first byte that belongs to the epoch or its header.
    pub(crate) fn offset(self) -> u64 {
        self.header.unwrap_or(self.position / 8)
    }
}

pub(crate) struct StartFinder {
    pub(super) prober: Prober,
    /// The only format that is looked for, if there is one.
    only: Option<Format>,
}

impl StartFinder {
    pub(crate) fn new(only: Option<Format>) -> Self {
        Self { prober: Prober::new(), only }
    }

    fn accepts(&self, format: Format) -> bool {
        self.only.is_none_or(|only| only == format)
    }

    /// The stream with which the input begins, if it begins with one.
    pub(crate) fn at_beginning(&mut self, view: View<'_>) -> Option<Start> {
        let bytes = view.rest(0);
        if let Some(layout) = Layout::of_unix_header(bytes) {
            return self.accepts(Format::Unix).then(|| Start::after_header(layout, 0));
        }
        if !self.accepts(Format::Classic) || bytes.len() < 2 || bytes.starts_with(&ZEROS) {
            return None;
        }
        let start = Start::after_header(Layout::of_classic_header(bytes)?, 0);
        let is_stream = self.prober.confirms(view, start.layout, start.position, Rule::Holds)
            || self.prober.reach(view, start.layout, start.position, VALID_LEN, Rule::Ignored).is_sound();
        is_stream.then_some(start)
    }

    /// The first stream or epoch that begins within the bytes at `offsets`.
    pub(crate) fn find(&mut self, view: View<'_>, offsets: Range<u64>) -> Option<Start> {
        let header = self.find_unix_header(view, offsets.clone());
        let end = header.map_or(offsets.end, Start::offset);
        let own_view = header.map_or(view, |_| view.until(end));
        self.find_epoch(own_view, offsets.start..end, None, Rule::Holds).or(header)
    }

    fn find_unix_header(&mut self, view: View<'_>, mut offsets: Range<u64>) -> Option<Start> {
        while self.accepts(Format::Unix) {
            let offset = offsets.start + find_magic(view.slice(offsets.start..offsets.end + 1))?;
            if let Some(layout) = self.prober.unix_stream_at(view, offset) {
                return Some(Start::after_header(layout, offset));
            }
            offsets.start = offset + 1;
        }
        None
    }

    /// The first epoch that begins within the bytes at `offsets`. It probably has the layout `likely`.
    pub(super) fn find_epoch(
        &mut self,
        view: View<'_>,
        mut offsets: Range<u64>,
        likely: Option<Layout>,
        rule: Rule,
    ) -> Option<Start> {
        let mut first = None;
        for format in [Format::Unix, Format::Classic] {
            // Without the rule, text could pass for an epoch in some format.
            let is_wanted = self.accepts(format) && (rule == Rule::Holds || likely.is_some_and(|l| l.format == format));
            if is_wanted && let Some(position) = self.prober.find_epoch(view, format, offsets.clone(), rule) {
                let layout = likely.filter(|likely| likely.format == format).unwrap_or(Layout::new(format, 16));
                first = Some(Start { layout, position, header: None });
                offsets.end = position / 8;
            }
        }
        first.map(|start| self.settle_layout(view, start, rule))
    }

    /// Settles the width of an epoch that was found by its codes, and whether a classic header stands before it.
    fn settle_layout(&mut self, view: View<'_>, start: Start, rule: Rule) -> Start {
        let Start { layout, position, .. } = start;
        if let Some(in_header) = classic_header_before(view, layout, position)
            && self.prober.best_layout(view, in_header, position, rule) == in_header
        {
            return Start::after_header(in_header, position / 8);
        }
        Start { layout: self.prober.best_layout(view, layout, position, rule), ..start }
    }
}
