//! The file formats: headers, padding and checks around the codes.
//!
//! `classic` and `unix` are headers in front of a `stream` of codes. `frame` holds blocks.

pub(crate) mod classic;
mod config;
pub(crate) mod detect;
pub(crate) mod frame;
mod reader;
mod source;
mod stream;
pub(crate) mod unix;
mod writer;

pub(crate) use config::{DecoderConfig, EncoderConfig};
pub(crate) use frame::FrameConfig;
pub(crate) use reader::{FormatReader, open_stream};
pub(crate) use source::{Input, Source};
pub(crate) use stream::{Stop, Strategy, Unpacker};
pub(crate) use writer::{FormatWriter, Sink};
