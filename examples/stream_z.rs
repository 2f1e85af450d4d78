//! Counts the lines of a .Z file while it is decoded, in constant memory.
//!
//!     cargo run --example stream_z testdata/fixtures/unix-16.Z

use std::env;
use std::error::Error;
use std::fs::File;
use std::io::BufRead;

use lzwzip::{DecodeOptions, Decoder, Format};

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args_os().nth(1).ok_or("usage: stream_z FILE")?;
    // Without a format, the decoder would also accept .lzw and .lzwf.
    let mut decoder = Decoder::new(File::open(path)?, &DecodeOptions::new().format(Format::Unix));
    let mut lines = 0;
    while decoder.skip_until(b'\n')? > 0 {
        lines += 1;
    }
    for warning in decoder.warnings() {
        eprintln!("warning: {warning}");
    }
    let stats = decoder.stats();
    println!("{lines} lines, {} bytes from {}", stats.plain_bytes, stats.packed_bytes);
    Ok(())
}
