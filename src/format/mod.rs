//! The file formats: headers, padding and checks around the codes.
//!
//! `classic` and `unix` are headers in front of a `stream` of codes. `frame` holds blocks.

mod chunker;
pub(crate) mod classic;
mod config;
pub(crate) mod detect;
pub(crate) mod frame;
mod index;
mod observer;
mod reader;
mod seekable;
mod seeker;
mod source;
mod stream;
pub(crate) mod unix;
mod writer;

pub(crate) use config::{DecoderConfig, EncoderConfig};
pub(crate) use frame::FrameConfig;
pub(crate) use observer::Observer;
pub(crate) use reader::{FormatReader, measure, open_stream};
pub(crate) use seekable::{Seekable, SeekableInput};
pub(crate) use seeker::Seeker;
pub(crate) use source::{Input, Source};
pub(crate) use stream::{Strategy, Unpacker};
pub(crate) use writer::{FormatWriter, Sink};
