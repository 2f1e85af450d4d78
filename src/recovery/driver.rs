//! Finds where something can be decoded, in whichever format, and hands over to that format's decoder.

use std::io::Read;

use super::finding::Event;
use super::frame::{self, Foothold, FrameDecoder, HEADER_LEN};
use super::line_ends::{WithoutAddedCrs, has_dos_line_ends};
use super::sink::Sink;
use super::stream::{self, LEADING_ZEROS, Start, StartFinder, StreamDecoder};
use super::window::Window;
use crate::format::detect::detect;
use crate::format::{DecoderConfig, Source};
use crate::{Error, Format};

/// This much of the input shows whether a stream was sent as text. A frame may need more.
const HEAD_LEN: u64 = 256 << 10;
/// The bytes that are searched at once, first for frames and then for streams. It is more than a usual block, since
/// a stored block can hold a .Z file, which must not be taken for the input.
const STEP: u64 = 5 << 20;
/// The bytes beyond a step that the search for streams may look at.
const LOOK_AHEAD: u64 = 1 << 20;

/// A place where decoding can begin.
enum Entry {
    Stream(Start),
    Frame(Foothold),
}

impl Entry {
    fn offset(&self) -> u64 {
        match self {
            Self::Stream(start) => start.offset(),
            Self::Frame(start) => start.offset,
        }
    }

    fn has_header(&self) -> bool {
        match self {
            Self::Stream(start) => start.header.is_some(),
            Self::Frame(start) => start.is_header,
        }
    }
}

struct Driver<'a, 'r, 'w> {
    window: Window<'r>,
    sink: &'a mut Sink<'w>,
    config: DecoderConfig,
    starts: StartFinder,
    frames: FrameDecoder,
}

pub(super) fn recover(reader: &mut dyn Read, sink: &mut Sink<'_>, config: DecoderConfig) -> Result<(), Error> {
    let mut head = Vec::new();
    let mut has_ended = extend(&mut head, reader, HEAD_LEN)?;
    if !has_ended && let Some(len) = frame::len_to_judge(&head) {
        has_ended = extend(&mut head, reader, len)?;
    }
    // A terminal gives more input after its end, so a reader that has ended is not asked again.
    let rest = reader.take(if has_ended { 0 } else { u64::MAX });
    let mut input: Box<dyn Read> = Box::new(head.as_slice().chain(rest));
    let detected = detect(&mut Source::new(head.as_slice()), config.format);
    let mut starts = StartFinder::new(config.format);
    let mut reads_better_without_crs = || match detected {
        Ok(Format::Frame) => frame::reads_better_without_crs(&head),
        _ => stream::reads_better_without_crs(&head, &mut starts),
    };
    if has_dos_line_ends(&head) && reads_better_without_crs() {
        let first = head.iter().position(|&byte| byte == b'\n').unwrap_or(1) as u64 - 1;
        sink.note(Event::TextMode, first..first);
        input = Box::new(WithoutAddedCrs::new(input));
    }
    let driver = Driver { window: Window::new(&mut input), sink, config, starts, frames: FrameDecoder::new() };
    driver.run(detected.err())
}

/// Appends up to `count` bytes to `head`. Returns whether the input ended before that.
fn extend(head: &mut Vec<u8>, reader: &mut dyn Read, count: u64) -> Result<bool, Error> {
    let appended = reader.take(count).read_to_end(head).map_err(Error::Read)?;
    Ok((appended as u64) < count)
}

impl Driver<'_, '_, '_> {
    /// Decodes the whole input. If nothing is found in it, `wrong_format` says what it is instead, if that is known.
    fn run(mut self, mut wrong_format: Option<Error>) -> Result<(), Error> {
        let mut offset = 0;
        loop {
            let entry = match self.entry_at(offset)? {
                Some(entry) => entry,
                None if self.window.ends_by(offset) => return Ok(()),
                None => match self.skip_to_entry(offset, wrong_format.take())? {
                    Some(entry) => entry,
                    None => return Ok(()),
                },
            };
            wrong_format = None;
            match entry {
                Entry::Frame(start) => offset = self.frames.decode(start, &mut self.window, self.sink)?,
                Entry::Stream(start) => {
                    let narrow = self.config.narrow_nine_bit;
                    match StreamDecoder::decode(start, &mut self.window, &mut self.starts, self.sink, narrow)? {
                        // The search moves on even if the bytes of a header also pass for the start of a stream.
                        Some(frame_offset) => offset = frame_offset.max(start.offset() + 1),
                        None => return Ok(()),
                    }
                }
            }
        }
    }

    fn accepts_frames(&self) -> bool {
        self.config.format.is_none_or(|format| format == Format::Frame)
    }

    /// What begins at `offset`, which is the start of the input, or the end of a frame or stream.
    fn entry_at(&mut self, offset: u64) -> Result<Option<Entry>, Error> {
        self.window.slide_to(offset, LOOK_AHEAD)?;
        if self.accepts_frames()
            && let Some(start) = FrameDecoder::header_at(self.window.view(), offset)
        {
            return Ok(Some(Entry::Frame(start)));
        }
        Ok(if offset == 0 { self.starts.at_beginning(self.window.view()).map(Entry::Stream) } else { None })
    }

    /// Searches from `offset` on, and reports what it skips. If it finds nothing, it fails with `wrong_format`.
    fn skip_to_entry(&mut self, offset: u64, wrong_format: Option<Error>) -> Result<Option<Entry>, Error> {
        let zeros_end = self.window.skip_zeros(offset)?;
        let Some(entry) = self.search(offset.max(zeros_end.saturating_sub(LEADING_ZEROS)))? else {
            if let Some(error) = wrong_format {
                return Err(error);
            }
            let is_padding = offset > 0 && self.window.ends_by(zeros_end);
            let event = if is_padding { Event::Padding } else { Event::Unreadable };
            self.sink.note_last(event, offset..self.window.end());
            return Ok(None);
        };
        let end = entry.offset();
        let event = if matches!(entry, Entry::Frame(_)) && !entry.has_header() && end == offset + HEADER_LEN as u64 {
            Event::ContentIntact
        } else if !entry.has_header() {
            Event::StartMissing
        } else if offset == 0 {
            Event::Junk
        } else if offset == end {
            Event::Joined
        } else if end <= zeros_end {
            Event::Padding
        } else {
            // After a frame, other bytes may be all that is left of another.
            Event::Gap
        };
        self.sink.note(event, offset..end);
        Ok(Some(entry))
    }

    fn search(&mut self, mut offset: u64) -> Result<Option<Entry>, Error> {
        // A stream that begins right here lies in no stored block, so it comes before the search for frames.
        self.window.slide_to(offset, LOOK_AHEAD)?;
        let first = self.starts.find(self.window.view(), offset..offset + LEADING_ZEROS + 1);
        if let Some(start) = first.filter(|start| start.header.is_some()) {
            return Ok(Some(Entry::Stream(start)));
        }
        while !self.window.ends_by(offset) {
            self.window.slide_to(offset, STEP + LOOK_AHEAD)?;
            let offsets = offset..offset + STEP;
            let frame = if self.accepts_frames() {
                self.frames.finder.find_any(&mut self.window, offsets.clone())?
            } else {
                None
            };
            if let Some(start) = frame {
                return Ok(Some(Entry::Frame(start)));
            }
            if let Some(start) = self.starts.find(self.window.view(), offsets) {
                return Ok(Some(Entry::Stream(start)));
            }
            offset += STEP;
        }
        Ok(None)
    }
}
