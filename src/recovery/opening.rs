//! Recognises what a transfer has done to a whole file: a header in front of it, or a CR before each LF.
//!
//! Either is believed only if the start of the input is damaged as it is, and reads better without it.

use std::io::{self, BufReader, Bytes, Read};
use std::iter::Peekable;

use super::frame::HeaderRecord;
use super::stream::{CLASSIC_PROOF_LEN, Searcher};
use super::view::View;
use super::{Reason, check};
use crate::{DecodeOptions, Error};

/// This much of the input is judged. A frame may need more.
const HEAD_LEN: u64 = 256 << 10;
/// MacBinary has a header of this size, and pads each fork of the file to a multiple of it.
const MAC_BINARY_BLOCK: u64 = 128;

/// A header in front of the compressed data.
#[derive(Debug, Clone, Copy)]
pub(super) struct Wrapper {
    pub(super) kind: &'static str,
    pub(super) len: u64,
    /// The offsets at which the data and the whole file end, if the header gives them.
    pub(super) ends: Option<(u64, u64)>,
}

#[derive(Default)]
pub(super) struct Opening {
    /// The first bytes of the input, as they are.
    pub(super) head: Vec<u8>,
    pub(super) is_whole: bool,
    pub(super) has_added_crs: bool,
    /// Its offsets do not count added CRs.
    pub(super) wrapper: Option<Wrapper>,
}

impl Opening {
    pub(super) fn read(reader: &mut dyn Read, searcher: &mut Searcher) -> Result<Self, Error> {
        let mut opening = Self::default();
        opening.extend(reader, HEAD_LEN)?;
        opening.wrapper = opening.find_wrapper(&opening.head, searcher);
        if !has_dos_line_ends(&opening.head) {
            return Ok(opening);
        }
        if let Some(len) = first_block_len(&without_added_crs(&opening.head)) {
            // An eighth more is enough for the CRs, since a payload with so many LFs would have been compressed further.
            opening.extend(reader, len + len / 8)?;
        }
        let undone = without_added_crs(&opening.head);
        let wrapper = opening.find_wrapper(&undone, searcher);
        let order = opening.soundness(&undone, wrapper).cmp(&opening.soundness(&opening.head, opening.wrapper));
        // A header whose own lines end in CR LF speaks for a transfer as text.
        if order.is_gt() || (order.is_eq() && wrapper.is_some_and(|wrapper| wrapper.ends.is_none())) {
            opening.has_added_crs = true;
            opening.wrapper = wrapper;
        }
        Ok(opening)
    }

    /// Reads up to `count` more bytes. A terminal gives more input after its end, so that is not asked again.
    fn extend(&mut self, reader: &mut dyn Read, count: u64) -> Result<(), Error> {
        if !self.is_whole {
            let appended = reader.take(count).read_to_end(&mut self.head).map_err(Error::Read)?;
            self.is_whole = (appended as u64) < count;
        }
        Ok(())
    }

    fn find_wrapper(&self, head: &[u8], searcher: &mut Searcher) -> Option<Wrapper> {
        let wrapper = mac_binary_header(head).or_else(|| text_header(head))?;
        searcher.start_at(View::new(head, 0), wrapper.len)?;
        (self.soundness(head, None) < (u64::MAX, true)).then_some(wrapper)
    }

    /// How far the data in `head` can be decoded, and whether it keeps the greedy rule. Better compares as greater.
    fn soundness(&self, head: &[u8], wrapper: Option<Wrapper>) -> (u64, bool) {
        let data = &head[wrapper.map_or(0, |wrapper| wrapper.len as usize)..];
        let Ok(report) = check(data, &DecodeOptions::new().narrow_nine_bit(true)) else { return (0, false) };
        let decodes_to = match report.reasons.first() {
            Some(Reason::Undecodable(Error::Truncated { .. })) if !self.is_whole => u64::MAX,
            Some(Reason::Undecodable(error)) => error.offset().unwrap_or(0),
            _ => u64::MAX,
        };
        let is_break = |reason: &Reason| matches!(reason, Reason::BreaksRule { .. } | Reason::NotGreedy);
        (decodes_to, !report.reasons.iter().any(is_break))
    }
}

/// The most that the first block takes, if `head` begins a frame.
fn first_block_len(head: &[u8]) -> Option<u64> {
    Some(HeaderRecord::at(View::new(head, 0), 0)?.fields().ok()??.block_size() as u64)
}

/// Lines of ASCII, such as the header of a mail, after which the text soon ends.
fn text_header(head: &[u8]) -> Option<Wrapper> {
    let text_len = head.iter().take_while(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()).count();
    let len = 1 + head[..text_len].iter().rposition(|&byte| byte == b'\n')?;
    let is_binary_next = ((text_len - len) as u64) < CLASSIC_PROOF_LEN;
    is_binary_next.then_some(Wrapper { kind: "a header of text", len: len as u64, ends: None })
}

fn mac_binary_header(head: &[u8]) -> Option<Wrapper> {
    let header: &[u8; MAC_BINARY_BLOCK as usize] = head.first_chunk()?;
    // The second byte is the length of a name, and the other three are fixed.
    let is_header = (1..=63).contains(&header[1]) && [header[0], header[74], header[82]] == [0; 3];
    let number = |bytes: &[u8]| bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
    // These are the lengths of the data, the resource fork and the comment.
    let lens = [number(&header[83..87]), number(&header[87..91]), number(&header[99..101])];
    let file_end = MAC_BINARY_BLOCK + lens.iter().map(|len| len.next_multiple_of(MAC_BINARY_BLOCK)).sum::<u64>();
    let ends = (lens[0] > 0).then_some((MAC_BINARY_BLOCK + lens[0], file_end));
    is_header.then_some(Wrapper { kind: "a MacBinary header", len: MAC_BINARY_BLOCK, ends })
}

/// Whether `bytes` have an LF, and every LF follows a CR.
fn has_dos_line_ends(bytes: &[u8]) -> bool {
    let mut line_feeds = (0..bytes.len()).filter(|&index| bytes[index] == b'\n').peekable();
    line_feeds.peek().is_some() && line_feeds.all(|index| bytes[..index].ends_with(b"\r"))
}

fn without_added_crs(bytes: &[u8]) -> Vec<u8> {
    BufReader::new(WithoutAddedCrs::new(bytes)).bytes().flatten().collect()
}

/// Reads its input without each CR that comes before an LF.
pub(super) struct WithoutAddedCrs<R: Read>(Peekable<Bytes<BufReader<R>>>);

impl<R: Read> WithoutAddedCrs<R> {
    pub(super) fn new(reader: R) -> Self {
        Self(BufReader::new(reader).bytes().peekable())
    }
}

impl<R: Read> Read for WithoutAddedCrs<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        for (count, place) in buffer.iter_mut().enumerate() {
            let Some(byte) = self.0.next().transpose()? else { return Ok(count) };
            let ends_line = byte == b'\r' && self.0.next_if(|next| matches!(next, Ok(b'\n'))).is_some();
            *place = if ends_line { b'\n' } else { byte };
        }
        Ok(buffer.len())
    }
}
