//! Undoes an FTP transfer in text mode, which puts a CR before every LF.

use std::io::{self, BufReader, Bytes, Read};
use std::iter::Peekable;

use super::StartFinder;
use super::probe::{Reach, Rule};
use crate::recovery::view::View;

/// Whether an input that begins with `head` is a stream that was sent in text mode.
///
/// Every LF must follow a CR, and the stream must be damaged as it is and read better without those.
pub(crate) fn was_sent_as_text(head: &[u8], finder: &mut StartFinder) -> bool {
    let line_feeds = head.iter().filter(|&&byte| byte == b'\n').count();
    let line_ends = head.windows(2).filter(|pair| pair == b"\r\n").count();
    if line_feeds == 0 || line_feeds != line_ends {
        return false;
    }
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

/// Reads its input without each CR that comes before an LF.
pub(crate) struct WithoutAddedCrs<R: Read> {
    bytes: Peekable<Bytes<BufReader<R>>>,
}

impl<R: Read> WithoutAddedCrs<R> {
    pub(crate) fn new(reader: R) -> Self {
        Self { bytes: BufReader::new(reader).bytes().peekable() }
    }
}

impl<R: Read> Read for WithoutAddedCrs<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        for (count, place) in buffer.iter_mut().enumerate() {
            let Some(byte) = self.bytes.next().transpose()? else { return Ok(count) };
            let ends_line = byte == b'\r' && self.bytes.next_if(|next| matches!(next, Ok(b'\n'))).is_some();
            *place = if ends_line { b'\n' } else { byte };
        }
        Ok(buffer.len())
    }
}
