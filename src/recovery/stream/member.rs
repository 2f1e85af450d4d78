//! The input as one stream sees it. Where files were joined, it ends at the header of a .Z stream or a frame.
//!
//! Headers are looked for ahead of the codes, since a short stream could pass for codes of the one before it.

use std::ops::Range;

use super::probe::{PROBE_LEN, Prober};
use crate::Error;
use crate::format::{frame, unix};
use crate::recovery::frame::FrameDecoder;
use crate::recovery::rule::Layout;
use crate::recovery::view::View;
use crate::recovery::window::Window;

/// How much of the input is there beyond the present place. No reading that is tried goes farther.
pub(super) const LOOK_AHEAD: u64 = 1 << 20;

/// The header of the next file.
#[derive(Debug, Clone, Copy)]
pub(super) struct Join {
    pub(super) offset: u64,
    pub(super) next: Joined,
    /// Where the zeros before the header begin.
    zeros_from: u64,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Joined {
    UnixStream(Layout),
    Frame,
}

pub(super) struct Member<'a, 'r> {
    window: &'a mut Window<'r>,
    prober: Prober,
    /// No header lies between the stream's own and this offset.
    searched_to: u64,
    join: Option<Join>,
}

impl<'a, 'r> Member<'a, 'r> {
    pub(super) fn new(window: &'a mut Window<'r>, offset: u64) -> Self {
        Self { window, prober: Prober::new(), searched_to: offset, join: None }
    }

    /// Goes on to the stream whose codes begin at `offset`.
    pub(super) fn restart(&mut self, offset: u64) {
        self.searched_to = offset;
        self.join = None;
    }

    pub(super) fn join(&self) -> Option<Join> {
        self.join
    }

    /// Takes the header at the end of the stream for some of its codes after all.
    pub(super) fn dismiss_join(&mut self) {
        self.join = None;
    }

    /// The input, also beyond the end of the stream.
    pub(super) fn whole_view(&self) -> View<'_> {
        self.window.view()
    }

    pub(super) fn view(&self) -> View<'_> {
        let view = self.window.view();
        match self.join {
            Some(join) => View::with_zeros_from(view.slice(view.start()..join.offset), view.start(), join.zeros_from),
            None => view,
        }
    }

    /// Whether the stream has no byte at `offset`.
    pub(super) fn ends_by(&self, offset: u64) -> bool {
        self.join.map_or(self.window.ends_by(offset), |join| join.offset <= offset)
    }

    /// Makes `offset` the present place.
    pub(super) fn slide_to(&mut self, offset: u64) -> Result<(), Error> {
        self.window.slide_to(offset, LOOK_AHEAD + PROBE_LEN)?;
        let view = self.window.view();
        let limit = view.end().min(offset + LOOK_AHEAD);
        self.searched_to = self.searched_to.max(view.start());
        while self.join.is_none() && self.searched_to < limit {
            let Some(distance) = find_any_magic(view.slice(self.searched_to..limit + 1)) else {
                self.searched_to = limit;
                break;
            };
            let offset = self.searched_to + distance;
            self.searched_to = offset + 1;
            let next = match FrameDecoder::header_at(view, offset) {
                Some(_) => Some(Joined::Frame),
                None => self.prober.unix_stream_at(view, offset).map(Joined::UnixStream),
            };
            self.join = next.map(|next| Join { offset, next, zeros_from: view.until(offset).zeros_from() });
        }
        Ok(())
    }

    /// The first zeroed pages of the stream that end after `offset`, as far as the input has been read.
    pub(super) fn zeroed_pages_after(&self, offset: u64) -> Option<Range<u64>> {
        self.window.zeroed_pages_after(offset)
    }

    /// Slides to the first byte from `offset` on that is not zero, or to the end. Returns its offset.
    pub(super) fn skip_zeros(&mut self, offset: u64) -> Result<u64, Error> {
        let end = self.window.skip_zeros(offset)?;
        self.slide_to(end)?;
        Ok(end)
    }
}

/// The offset of the first two bytes that may begin a .Z stream or a frame.
fn find_any_magic(bytes: &[u8]) -> Option<u64> {
    let is_magic = |pair: &[u8]| pair == unix::MAGIC || pair == &frame::MAGIC[..2];
    bytes.windows(2).position(is_magic).map(|offset| offset as u64)
}
