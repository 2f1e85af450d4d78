//! Recognises a stream that was sent by FTP in text mode.

use std::io::Read;

use super::StartFinder;
use super::probe::{Reach, Rule};
use crate::recovery::line_ends::WithoutAddedCrs;
use crate::recovery::view::View;

/// Whether the stream that begins with `head` is damaged as it is, and reads farther without the CR before each LF.
pub(crate) fn reads_better_without_crs(head: &[u8], finder: &mut StartFinder) -> bool {
    let mut undone = Vec::new();
    if WithoutAddedCrs::new(head).read_to_end(&mut undone).is_err() {
        return false;
    }
    match (reach(head, finder), reach(&undone, finder)) {
        (Some(as_it_is), _) if as_it_is.is_sound() => false,
        (Some(as_it_is), Some(without)) => without.is_sound() || without.offset > as_it_is.offset,
        (None, Some(_)) => true,
        (_, None) => false,
    }
}

/// How far the first stream in `bytes` has valid codes.
fn reach(bytes: &[u8], finder: &mut StartFinder) -> Option<Reach> {
    let view = View::new(bytes, 0);
    let start = finder.at_beginning(view).or_else(|| finder.find(view, 0..view.end()))?;
    // Half of the bytes are enough, and leave out the place where a longer input was cut for this test.
    let len = if bytes.len() > super::decoder::STEP as usize { view.end() / 2 } else { view.end() + 1 };
    let reach = finder.prober.reach(view, start.layout, start.position, len, Rule::Ignored);
    // A later epoch is found wherever one happens to have no LF near its start.
    (start.header.is_some() || reach.is_sound()).then_some(reach)
}
