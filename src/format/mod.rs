//! The file formats: headers, padding and width schedules around the codes.

mod classic;
mod detect;
pub(crate) mod frame;
mod source;
mod stream;
mod unix;

use std::fmt;

pub(crate) use detect::detect;
pub(crate) use source::{Input, Source};
pub(crate) use stream::{Stop, Strategy, Unpacker};

use crate::parallel::thread_count;
use crate::{DecodeOptions, Error, Event, Stats, Warning};

/// A file format.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The stream of the C lzwzip, `.lzw`. It has no checksum.
    #[default]
    Classic,
    /// Unix `compress`, `.Z`. It has no checksum.
    Unix,
    /// The container of checked, independent blocks, `.lzwf`.
    Frame,
}

impl Format {
    /// The usual ending of a file name, with its dot.
    #[must_use]
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Classic => ".lzw",
            Self::Unix => ".Z",
            Self::Frame => ".lzwf",
        }
    }
}

/// Prints the name that `-F` takes: `lzw`, `z` or `frame`.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Classic => "lzw",
            Self::Unix => "z",
            Self::Frame => "frame",
        })
    }
}

/// What a [`FormatWriter`] has produced and the caller has not yet taken.
#[derive(Debug, Default)]
pub(crate) struct Sink {
    pub(crate) bytes: Vec<u8>,
    pub(crate) events: Vec<Event>,
    pub(crate) stats: Stats,
}

/// The writing side of a format.
pub(crate) trait FormatWriter: Send {
    /// Takes a bounded part of `input`, which is not empty, and returns how much that was.
    fn write(&mut self, input: &[u8], sink: &mut Sink) -> Result<usize, Error>;
    /// Produces all that can be produced without changing the stream.
    fn flush(&mut self, sink: &mut Sink);
    fn finish(&mut self, sink: &mut Sink);
}

/// What has been learnt about a stream that is being read.
#[derive(Debug, Default)]
pub(crate) struct StreamInfo {
    pub(crate) stats: Stats,
    pub(crate) warnings: Vec<Warning>,
}

/// The reading side of a format.
pub(crate) trait FormatReader: Send {
    /// Decodes the next chunk. At the end it returns `false` and leaves the chunk empty.
    fn advance(&mut self, input: &mut Input<'_>, stats: &mut Stats) -> Result<bool, Error>;
    fn chunk(&self) -> &[u8];
}

/// A way to compress, with every choice made and checked.
#[derive(Debug)]
pub(crate) enum EncoderConfig {
    Classic(u32, Strategy),
    Unix(u32, Strategy),
    Frame(frame::FrameConfig),
}

impl EncoderConfig {
    pub(crate) fn start(self, threads: usize, sink: &mut Sink) -> Box<dyn FormatWriter> {
        let threads = thread_count(threads);
        match self {
            Self::Classic(bits, strategy) => strategy.start(classic::packer(bits, &mut sink.stats), threads),
            Self::Unix(bits, strategy) => strategy.start(unix::packer(bits, &mut sink.stats), threads),
            Self::Frame(config) => Box::new(frame::Writer::new(config, threads, sink)),
        }
    }
}

/// Starts to read a stream in any format.
pub(crate) fn open(
    input: &mut Input<'_>,
    options: &DecodeOptions,
    info: &mut StreamInfo,
) -> Result<Box<dyn FormatReader>, Error> {
    let threads = thread_count(options.thread_limit());
    Ok(match detect(input, options.format)? {
        Format::Frame => Box::new(frame::Reader::new(input, threads, options.max_output, &mut info.stats)?),
        _ => Box::new(stream::Reader::new(open_stream(input, options, info)?, threads)),
    })
}

/// Reads the header of a classic or .Z stream.
pub(crate) fn open_stream(
    input: &mut Input<'_>,
    options: &DecodeOptions,
    info: &mut StreamInfo,
) -> Result<Unpacker, Error> {
    match detect(input, options.format)? {
        Format::Classic => classic::unpacker(input, &mut info.stats),
        Format::Unix => unix::unpacker(input, options.narrow_nine_bit, info),
        Format::Frame => {
            Err(Error::WrongFormat { found: Format::Frame.suffix(), expected: "a .lzw or .Z stream of codes" })
        }
    }
}
