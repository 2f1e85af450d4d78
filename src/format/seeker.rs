//! Decodes from any offset of a stream's content, in whichever format the stream has.
//!
//! A *seeker* wraps the ordinary reader of its format, and can move it. To *jump* is to go to a checkpoint, which needs
//! an input that can seek. To *walk* is to go forwards while only adding up sizes.

use std::io::Read;

use super::detect::detect;
use super::frame::FrameSeeker;
use super::stream::StreamSeeker;
use super::{DecoderConfig, SeekableInput, open_stream};
use crate::report::StreamInfo;
use crate::{Error, Format};

/// A call that fails because the input would block can be repeated. After any other failure, the next call is
/// [`lose_place`](Self::lose_place).
pub(crate) enum Seeker {
    Stream(Box<StreamSeeker>),
    Frame(Box<FrameSeeker>),
}

impl Seeker {
    /// Detects the format, and stands at the start of the content.
    pub(crate) fn open(
        input: &mut SeekableInput<impl Read>,
        config: DecoderConfig,
        info: &mut StreamInfo,
    ) -> Result<Self, Error> {
        if detect(input, config.format)? == Format::Frame {
            return Ok(Self::Frame(Box::new(FrameSeeker::new(config))));
        }
        let unpacker = open_stream(input, config, info)?;
        Ok(Self::Stream(Box::new(StreamSeeker::new(unpacker, config.threads))))
    }

    /// Whether to decode the next `bytes` bytes in order to pass them, instead of calling [`locate`](Self::locate).
    pub(crate) fn is_near(&self, bytes: u64) -> bool {
        match self {
            Self::Stream(_) => bytes < StreamSeeker::NEAR_BYTES,
            // A block that is passed must not be decoded, since damage in it does not matter.
            Self::Frame(_) => bytes == 0,
        }
    }

    /// Moves to the phrase or block that holds the byte at `target`, or else to the end. Returns the offset in the
    /// content at which the next output starts.
    pub(crate) fn locate(
        &mut self,
        input: &mut SeekableInput<impl Read>,
        info: &mut StreamInfo,
        target: u64,
    ) -> Result<u64, Error> {
        match self {
            Self::Stream(stream) => stream.locate(input, target),
            Self::Frame(frame) => frame.locate(input, info, target),
        }
    }

    /// Decodes the next stretch of output, which may be empty. Returns whether there was one.
    pub(crate) fn advance(
        &mut self,
        input: &mut SeekableInput<impl Read>,
        info: &mut StreamInfo,
    ) -> Result<bool, Error> {
        match self {
            Self::Stream(stream) => stream.advance(input, &mut info.stats),
            Self::Frame(frame) => frame.advance(input, info),
        }
    }

    /// The latest stretch of output.
    pub(crate) fn output(&self) -> &[u8] {
        match self {
            Self::Stream(stream) => stream.output(),
            Self::Frame(frame) => frame.output(),
        }
    }

    /// Lets the threads that the options allow read ahead, until the next [`locate`](Self::locate).
    pub(crate) fn read_ahead(&mut self) {
        match self {
            Self::Stream(stream) => stream.read_ahead(),
            Self::Frame(frame) => frame.read_ahead(),
        }
    }

    /// Makes the next [`locate`](Self::locate) start from a checkpoint.
    pub(crate) fn lose_place(&mut self) {
        match self {
            Self::Stream(stream) => stream.lose_place(),
            Self::Frame(frame) => frame.lose_place(),
        }
    }
}
