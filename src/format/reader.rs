//! Reads a stream in whichever format it turns out to have.

use super::detect::detect;
use super::frame::{self, FrameReader};
use super::stream::{self, StreamReader};
use super::{DecoderConfig, Input, Observer, Unpacker, classic, unix};
use crate::report::StreamInfo;
use crate::{Error, Format, Stats};

/// Decodes a stream a stretch at a time. A call that fails because the input would block can be repeated.
pub(crate) struct FormatReader {
    pub(crate) config: DecoderConfig,
    pub(crate) info: StreamInfo,
    pub(crate) observer: Option<Observer>,
    /// The format of the present stream, once its header has been read.
    format: Option<Format>,
    /// Each reader is made when it is first needed, and kept for later streams.
    stream: Option<StreamReader>,
    frame: Option<FrameReader>,
}

impl FormatReader {
    pub(crate) fn new(config: DecoderConfig) -> Self {
        Self { config, info: StreamInfo::default(), observer: None, format: None, stream: None, frame: None }
    }

    /// Abandons the present stream.
    pub(crate) fn reset(&mut self) {
        if let Some(stream) = &mut self.stream {
            stream.reset();
        }
        if let Some(frame) = &mut self.frame {
            frame.reset();
        }
        self.info = StreamInfo::default();
        self.format = None;
    }

    /// Decodes the next stretch of output, which may be empty. Returns whether there was one.
    pub(crate) fn advance(&mut self, input: &mut Input<'_>) -> Result<bool, Error> {
        if self.format.is_none() {
            self.format = Some(self.open(input)?);
        }
        match (self.format, &mut self.frame, &mut self.stream) {
            (Some(Format::Frame), Some(frame), _) => frame.advance(input, &mut self.info),
            (_, _, Some(stream)) => stream.advance(input, &mut self.info.stats),
            _ => Ok(false),
        }
    }

    /// The latest stretch of output.
    pub(crate) fn output(&self) -> &[u8] {
        match (self.format, &self.frame, &self.stream) {
            (Some(Format::Frame), Some(frame), _) => frame.output(),
            (Some(_), _, Some(stream)) => stream.output(),
            _ => &[],
        }
    }

    /// Detects the format, and makes its reader ready.
    fn open(&mut self, input: &mut Input<'_>) -> Result<Format, Error> {
        let config = self.config;
        let format = detect(input, config.format)?;
        if format == Format::Frame {
            self.frame.get_or_insert_with(|| FrameReader::new(config));
        } else {
            let unpacker = open_stream(input, config, &mut self.info)?;
            let stream = self.stream.get_or_insert_with(|| StreamReader::new(unpacker, config.threads));
            stream.begin(unpacker, input.size_hint(), self.observer.clone());
        }
        Ok(format)
    }
}

/// Reads a stream to its end for its figures, without producing its content.
pub(crate) fn measure(input: &mut Input<'_>, config: DecoderConfig) -> Result<Stats, Error> {
    let mut info = StreamInfo::default();
    if detect(input, config.format)? == Format::Frame {
        frame::sum_sizes(input, &mut info)?;
    } else {
        let unpacker = open_stream(input, config, &mut info)?;
        stream::sum_phrase_lengths(unpacker, input, config, &mut info.stats)?;
    }
    Ok(Stats { packed_bytes: input.offset(), ..info.stats })
}

/// Reads the header of a classic or .Z stream.
pub(crate) fn open_stream(
    input: &mut Input<'_>,
    config: DecoderConfig,
    info: &mut StreamInfo,
) -> Result<Unpacker, Error> {
    match detect(input, config.format)? {
        Format::Classic => classic::unpacker(input, &mut info.stats),
        Format::Unix => unix::unpacker(input, config.narrow_nine_bit, info),
        Format::Frame => {
            Err(Error::WrongFormat { found: Format::Frame.suffix(), expected: "a .lzw or .Z stream of codes" })
        }
    }
}
