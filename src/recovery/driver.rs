//! Finds where something can be decoded, in whichever format, and hands over to that format's decoder.

use std::io::{self, Read};

use super::filler::MAX_PADDING;
use super::finding::Event;
use super::frame::{BlockReader, FrameDecoder, Place, is_header};
use super::opening::{Opening, WithoutAddedCrs};
use super::sink::Sink;
use super::stream::{LEADING_ZEROS, LOOK_AHEAD, Searcher, Start, StreamDecoder};
use super::window::Window;
use crate::format::detect::detect;
use crate::format::frame::record::HEADER_LEN;
use crate::format::{DecoderConfig, Source};
use crate::{Error, Format};

/// The bytes that are searched at once, first for frames and then for streams. It is more than a usual block, since
/// a stored block can hold a .Z file, which must not be taken for the input.
const STEP: u64 = 5 << 20;

struct Driver<'a, 'r, 'w> {
    window: &'a mut Window<'r>,
    sink: &'a mut Sink<'w>,
    config: DecoderConfig,
    searcher: Searcher,
    blocks: BlockReader,
    /// What the input is instead, if that is known and nothing has been found in it.
    wrong_format: Option<Error>,
}

pub(super) fn recover(reader: &mut dyn Read, sink: &mut Sink<'_>, config: DecoderConfig) -> Result<(), Error> {
    let mut searcher = Searcher::new(config.format);
    let Opening { head, is_whole, has_added_crs, wrapper } = Opening::read(reader, &mut searcher)?;
    let rest = reader.take(if is_whole { 0 } else { u64::MAX });
    let mut input: Box<dyn Read> = Box::new(head.as_slice().chain(rest));
    if has_added_crs {
        let first = head.iter().position(|&byte| byte == b'\n').unwrap_or(1) as u64 - 1;
        sink.note(Event::TextMode, first..first);
        input = Box::new(WithoutAddedCrs::new(input));
    }
    if let Some(wrapper) = wrapper {
        sink.note(Event::Wrapper(wrapper.kind), 0..wrapper.len);
    }

    let ends = wrapper.and_then(|wrapper| wrapper.ends);
    let mut data = input.take(ends.map_or(u64::MAX, |(data_end, _)| data_end));
    let mut window = Window::new(&mut data);
    let wrong_format = detect(&mut Source::new(head.as_slice()), config.format).err();
    let driver = Driver { window: &mut window, sink, config, searcher, blocks: BlockReader::default(), wrong_format };
    driver.run(wrapper.map_or(0, |wrapper| wrapper.len))?;

    // The input has to be as long as its wrapper says.
    let Some((data_end, file_end)) = ends else { return Ok(()) };
    if data.limit() > 0 {
        let end = data_end - data.limit();
        sink.note(Event::Truncated, end..end);
        return Ok(());
    }
    let end = data_end + io::copy(data.get_mut(), &mut io::sink()).map_err(Error::Read)?;
    if end > file_end {
        sink.note(Event::Unreadable, file_end..end);
    }
    Ok(())
}

impl Driver<'_, '_, '_> {
    /// Decodes the input from the offset `first` on.
    fn run(mut self, first: u64) -> Result<(), Error> {
        let mut offset = first;
        let mut follows_frame = false;
        loop {
            self.window.slide_to(offset, LOOK_AHEAD)?;
            let expected = self.searcher.start_at(self.window.view(), offset);
            let is_frame = matches!(expected, Some(Start::Frame(_)));
            if expected.is_some() && offset > first && !(is_frame && follows_frame) {
                self.sink.note(Event::Joined, offset..offset);
            }
            let start = if expected.is_some() { expected } else { self.search(offset, follows_frame)? };
            let Some(start) = start else { return self.wrong_format.map_or(Ok(()), Err) };
            self.wrong_format = None;
            follows_frame = matches!(start, Start::Frame(_) | Start::Record(_));
            offset = self.decode(start, offset)?;
        }
    }

    /// Decodes from `start` on, to which the input was skipped from `offset`. Returns the offset after what it decoded.
    fn decode(&mut self, start: Start, offset: u64) -> Result<u64, Error> {
        let Self { window, sink, searcher, .. } = self;
        let skipped = offset..start.offset();
        let is_only_header_lost = matches!(start, Start::Record(record) if record - offset == HEADER_LEN as u64);
        if !skipped.is_empty() && !matches!(start, Start::Epoch(_)) {
            sink.note(if is_only_header_lost { Event::ContentIntact } else { Event::Unreadable }, skipped);
        }
        match start {
            Start::Frame(header) => FrameDecoder::new(header, window, &mut self.blocks, sink).decode(true),
            Start::Record(record) => {
                FrameDecoder::new(record, window, &mut self.blocks, sink).decode(is_only_header_lost)
            }
            Start::Stream(header, reader) => StreamDecoder::new(reader, window, searcher, sink)
                .decode_from_header(header, self.config.narrow_nine_bit),
            Start::Epoch(reader) => StreamDecoder::new(reader, window, searcher, sink).decode_from_epoch(offset),
        }
    }

    /// Searches from `from` on. If it finds nothing, it reports the rest of the input.
    fn search(&mut self, from: u64, follows_frame: bool) -> Result<Option<Start>, Error> {
        let zeros_end = self.window.skip_zeros(from)?;
        let mut offset = from.max(zeros_end.saturating_sub(LEADING_ZEROS));
        while !self.window.ends_by(offset) {
            self.window.slide_to(offset, STEP + LOOK_AHEAD)?;
            let offsets = offset..offset + STEP;
            if self.searcher.accepts(Format::Frame)
                && let Some(start) = Place::unknown(0).find(self.window, offsets.clone())?
            {
                let begins_frame = is_header(self.window.view(), start);
                return Ok(Some(if begins_frame { Start::Frame(start) } else { Start::Record(start) }));
            }
            if let Some(start) = self.searcher.find(self.window.view(), offsets, None) {
                return Ok(Some(start));
            }
            offset += STEP;
        }
        let rest = from..self.window.end();
        let event = match (follows_frame, zeros_end == rest.end) {
            (true, true) if zeros_end - from < MAX_PADDING => Event::ZerosAfterFrame,
            (true, true) => Event::DoubtfulZeros,
            (true, false) if self.window.scanner.xmodem_padding() == Some(rest.clone()) => Event::XmodemPadding,
            _ => Event::Unreadable,
        };
        if !rest.is_empty() && self.wrong_format.is_none() {
            self.sink.note(event, rest);
        }
        Ok(None)
    }
}
