//! Compresses many inputs with one encoder, and checks each with one decoder.
//!
//!     cargo run --example reuse docs/*.md

use std::error::Error;
use std::io::{self, Read, Write};
use std::{env, fs};

use lzwzip::{DecodeOptions, Decoder, Encoder, Format, Options};

fn main() -> Result<(), Box<dyn Error>> {
    let mut encoder = Encoder::new(Vec::new(), &Options::new().format(Format::Unix))?;
    let mut decoder = Decoder::new(io::Cursor::new(Vec::new()), &DecodeOptions::new());
    for path in env::args_os().skip(1) {
        let content = fs::read(&path)?;
        encoder.set_size_hint(content.len() as u64);
        encoder.write_all(&content)?;
        // Unlike `finish`, this keeps the encoder. `reset` then trades the full writer for an empty one.
        encoder.try_finish()?;
        let packed = encoder.reset(Vec::new());
        println!("{}: {} -> {} bytes", path.display(), content.len(), packed.len());

        let mut unpacked = Vec::new();
        decoder.reset(io::Cursor::new(packed));
        decoder.read_to_end(&mut unpacked)?;
        assert!(unpacked == content);
    }
    Ok(())
}
