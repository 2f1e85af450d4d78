//! `--compare`: every format and method on one input.
//!
//! The input and each result go through unnamed temporary files, so memory does not grow with them.

use std::env;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
use lzwzip::{DecodeOptions, Effort, Error, Format, Method, Options, Stats};
use serde_json::json;

use super::coders::Coders;
use crate::failure::{Failure, cannot};
use crate::names;
use crate::{fs, sys};

const BAR_WIDTH: f64 = 19.0;

pub(super) struct Row {
    /// The flags that give this result.
    flags: String,
    stats: Stats,
    /// The time for compressing, and then for decompressing.
    seconds: [f64; 2],
}

impl Row {
    fn bits_per_byte(&self) -> f64 {
        8.0 * self.stats.packed_bytes as f64 / self.stats.plain_bytes.max(1) as f64
    }

    /// The two speeds, in MB of content a second.
    fn speeds(&self) -> [f64; 2] {
        self.seconds.map(|seconds| self.stats.plain_bytes as f64 / 1e6 / seconds.max(1e-9))
    }
}

/// The choices that can take `bits`, with their flags.
pub(super) fn candidates(bits: Option<u32>) -> Vec<(String, Options)> {
    let efforts = [("", Effort::Default), (" --independent", Effort::Independent), (" --best", Effort::Best)];
    let streams = [Format::Classic, Format::Unix].into_iter().flat_map(|format| efforts.map(|effort| (format, effort)));
    let by_format = streams.chain([(Format::Frame, efforts[2])]);
    let by_format = by_format
        .map(|(format, (flag, effort))| (format!("-F {format}{flag}"), Options::new().format(format).effort(effort)));
    let by_method = Method::all().map(|method| (format!("-m {method}"), Options::new().method(method)));
    let all =
        by_format.chain(by_method).map(|(flags, options)| (flags, bits.into_iter().fold(options, Options::max_bits)));
    all.filter(|(_, options)| options.validate().is_ok()).collect()
}

/// Names a temporary file in an error.
#[derive(Debug, thiserror::Error)]
#[error("a temporary file in {}", names::shown(&env::temp_dir()))]
pub(super) struct Scratch;

pub(super) fn scratch_file() -> Result<File> {
    sys::survive_file_size_limit();
    tempfile::tempfile().map_err(cannot("create")).context(Scratch)
}

/// Names the temporary file in a write error, for work that writes nowhere else.
pub(super) fn blame_scratch(error: Error) -> anyhow::Error {
    match error {
        Error::Write(_) => anyhow!(error).context(Scratch),
        _ => error.into(),
    }
}

/// Runs every candidate on `content`. The rows are sorted by size.
pub(super) fn measure(content: &mut File, bits: Option<u32>, threads: usize) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (flags, options) in candidates(bits) {
        let row = round_trip(content, flags, &options.threads(threads), threads)?;
        fs::count_as_read(row.stats.plain_bytes);
        rows.push(row);
    }
    rows.sort_by_key(|row| row.stats.packed_bytes);
    Ok(rows)
}

fn round_trip(content: &mut File, flags: String, options: &Options, threads: usize) -> Result<Row> {
    let (mut packed, decoding) = (scratch_file()?, DecodeOptions::new().threads(threads));
    let (mut coders, size, started) =
        (Coders::default(), content.metadata().ok().map(|file| file.len()), Instant::now());
    let stats = coders.compress(rewound(content)?, size, &mut packed, options, None).map_err(blame_scratch)?;
    let halfway = Instant::now();
    coders.decompress(rewound(&mut packed)?, Some(stats.packed_bytes), &mut io::sink(), &decoding, &mut Vec::new())?;
    let seconds = [halfway - started, halfway.elapsed()].map(|duration| duration.as_secs_f64());
    let mut checker = Checker { expected: BufReader::new(rewound(content)?), buffer: Vec::new(), is_same: true };
    let decoded =
        coders.decompress(rewound(&mut packed)?, Some(stats.packed_bytes), &mut checker, &decoding, &mut Vec::new())?;
    ensure!(checker.is_same && decoded.plain_bytes == stats.plain_bytes, Failure::Mismatch(flags));
    Ok(Row { flags, stats, seconds })
}

fn rewound(file: &mut File) -> Result<&mut File, Error> {
    file.rewind().map_err(Error::Read).map(|()| file)
}

/// Compares what is written to it with what it reads.
struct Checker<R> {
    expected: R,
    buffer: Vec<u8>,
    is_same: bool,
}

impl<R: Read> Write for Checker<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.resize(bytes.len(), 0);
        self.is_same &= self.expected.read_exact(&mut self.buffer).is_ok() && self.buffer == bytes;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) fn table(name: &str, bits: Option<u32>, rows: &[Row]) -> String {
    let (size, widest) =
        rows.last().map_or((0, 1.0), |row| (row.stats.plain_bytes, row.bits_per_byte().max(f64::EPSILON)));
    let unit = if size == 1 { "byte" } else { "bytes" };
    let flags = bits.map_or("flags".into(), |bits| format!("flags, with -b {bits}"));
    let mut text = format!("{name}: {size} {unit}; speeds in MB/s; every round trip verified\n");
    text += &format!("{flags:20} {:>11}  {:26} {:>8} {:>10}\n", "bytes", "bits per byte", "compress", "decompress");
    for row in rows {
        let bar = "#".repeat((BAR_WIDTH * row.bits_per_byte() / widest).ceil() as usize);
        let bits = if size == 0 { String::new() } else { format!("{:6.2} {bar}", row.bits_per_byte()) };
        let [compress, decompress] = row.speeds();
        text +=
            &format!("{:20} {:11}  {bits:26.26} {compress:8.1} {decompress:10.1}\n", row.flags, row.stats.packed_bytes);
    }
    text
}

pub(super) fn json(name: &str, bits: Option<u32>, rows: &[Row]) -> String {
    let size = rows.first().map_or(0, |row| row.stats.plain_bytes);
    let results = rows.iter().map(|row| {
        json!({
            "flags": bits.map_or(row.flags.clone(), |bits| format!("{} -b {bits}", row.flags)),
            "format": row.stats.format.to_string(),
            "method": row.stats.method,
            "max_bits": row.stats.max_bits,
            "compressed_bytes": row.stats.packed_bytes,
            "bits_per_byte": (size > 0).then(|| row.bits_per_byte()),
            "compress_mb_per_second": row.speeds()[0],
            "decompress_mb_per_second": row.speeds()[1],
        })
    });
    format!("{:#}\n", json!({ "file": name, "uncompressed_bytes": size, "results": results.collect::<Vec<_>>() }))
}
