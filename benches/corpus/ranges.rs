//! Reading a part of a file with the library.

use std::io::{Read, Seek, SeekFrom, Write};
use std::time::Instant;

use anyhow::{Result, ensure};
use lzwzip::{DecodeOptions, Format, Options, SeekableDecoder};

const READS: u64 = 1000;
const READ_LEN: usize = 4096;
/// This is `2^64` divided by the golden ratio. Its multiples scatter over the content.
const STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;

pub fn report(content: &[u8]) -> Result<()> {
    let read_len = READ_LEN.min(content.len());
    let starts = (content.len() - read_len + 1) as u64;
    println!("\n| Format | First seek to the end, ms | Then {READ_LEN} bytes at a random place, ms |");
    println!("|---|--:|--:|");
    for format in [Format::Classic, Format::Unix, Format::Frame] {
        let mut file = tempfile::tempfile()?;
        file.write_all(&lzwzip::compress(content, &Options::new().format(format))?)?;
        file.rewind()?;
        let mut decoder = SeekableDecoder::new(file, &DecodeOptions::new());

        let started = Instant::now();
        decoder.seek(SeekFrom::End(0))?;
        let indexing = started.elapsed().as_secs_f64();

        let mut bytes = vec![0; read_len];
        let started = Instant::now();
        for start in (1..=READS).map(|number| number.wrapping_mul(STRIDE) % starts) {
            decoder.seek(SeekFrom::Start(start))?;
            decoder.read_exact(&mut bytes)?;
            ensure!(bytes == content[start as usize..][..read_len], "{format} gave wrong bytes at {start}");
        }
        let reading = started.elapsed().as_secs_f64() / READS as f64;
        println!("| {} | {:.1} | {:.2} |", format.suffix(), indexing * 1e3, reading * 1e3);
    }
    Ok(())
}
