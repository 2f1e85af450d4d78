//! `--compare`: every format and method on one input.
//!
//! The input and each result go through unnamed temporary files, so memory does not grow with them.

use std::env;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lzwzip::{DecodeOptions, Decoder, Effort, Error, Event, Format, Method, Options};

use super::{Coders, Conversion, copy};
use crate::failure::{Kind, cannot};
use crate::ui::comparison::{self, Row};
use crate::ui::console;
use crate::{fs, names, sys};

/// One way to compress.
struct Candidate {
    flags: String,
    options: Options,
}

/// The candidates that can take the width.
fn candidates(max_bits: Option<u32>) -> Vec<Candidate> {
    let of_format = |format: Format, effort: Effort, effort_flag: &str| Candidate {
        flags: format!("-F {format}{effort_flag}"),
        options: Options::new().format(format).effort(effort),
    };
    let mut all = Vec::new();
    for format in [Format::Classic, Format::Unix] {
        all.push(of_format(format, Effort::Default, ""));
        all.push(of_format(format, Effort::Independent, " --independent"));
        all.push(of_format(format, Effort::Best, " --best"));
    }
    all.push(of_format(Format::Frame, Effort::Best, " --best"));
    for method in Method::all() {
        all.push(Candidate { flags: format!("-m {method}"), options: Options::new().method(method) });
    }
    if let Some(bits) = max_bits {
        for candidate in &mut all {
            candidate.options = candidate.options.clone().max_bits(bits);
        }
    }
    all.retain(|candidate| candidate.options.validate().is_ok());
    all
}

pub(crate) fn candidate_count(max_bits: Option<u32>) -> usize {
    candidates(max_bits).len()
}

/// Names a temporary file in an error.
#[derive(Debug, thiserror::Error)]
#[error("a temporary file in {}", names::shown(&env::temp_dir()))]
pub(crate) struct ScratchFile;

pub(super) fn scratch_file() -> Result<File> {
    sys::survive_file_size_limit();
    tempfile::tempfile().map_err(cannot("create")).context(ScratchFile)
}

/// Names the temporary file in a write error, for work that writes nowhere else.
pub(super) fn blame_scratch_file(error: anyhow::Error) -> anyhow::Error {
    if Kind::of(&error).is_write_error() { error.context(ScratchFile) } else { error }
}

impl Conversion<'_> {
    /// Runs every candidate on `content`, and writes the results in the order of their sizes.
    pub(super) fn compare(&mut self, max_bits: Option<u32>, content: &File) -> Result<()> {
        let mut rows = Vec::new();
        let mut size = 0;
        for candidate in candidates(max_bits) {
            let row = round_trip(content, candidate, self.threads)?;
            size = row.stats.plain_bytes;
            fs::count_as_read(size);
            rows.push(row);
        }
        rows.sort_by_key(|row| row.stats.packed_bytes);
        let render = if self.task.reports.json { comparison::as_json } else { comparison::as_table };
        let _hidden = console::hide_status();
        Ok(self.output.write_all(render(&self.input.name, size, max_bits, &rows).as_bytes()).map_err(Error::Write)?)
    }
}

fn round_trip(content: &File, candidate: Candidate, threads: usize) -> Result<Row> {
    let mut packed = scratch_file()?;
    let size = content.metadata().map_err(Error::Read)?.len();
    let options = candidate.options.threads(threads);
    let mut coders = Coders::default();

    let started = Instant::now();
    let compressed = coders.compress(&mut rewound(content)?, Some(size), &mut packed, &options, None::<fn(Event)>);
    let stats = compressed.map_err(|error| blame_scratch_file(error.into()))?;
    let compress_time = started.elapsed();

    let started = Instant::now();
    let mut decoder = Decoder::new(rewound(&packed)?, &DecodeOptions::new().threads(threads));
    decoder.set_size_hint(stats.packed_bytes);
    copy(&mut decoder, &mut io::sink(), &mut 0, None)?;
    let decompress_time = started.elapsed();

    // The check is a pass of its own, so that it is not timed.
    let mut comparer = Comparer { expected: BufReader::new(rewound(content)?), buffer: Vec::new(), is_same: true };
    decoder.reset(rewound(&packed)?);
    copy(&mut decoder, &mut comparer, &mut 0, None)?;
    let is_same = comparer.is_same && decoder.stats().plain_bytes == stats.plain_bytes;
    ensure!(is_same, "{} did not give the input back, which is a bug in lzwzip", candidate.flags);
    Ok(Row { flags: candidate.flags, stats, compress_time, decompress_time })
}

fn rewound(mut file: &File) -> Result<&File, Error> {
    file.rewind().map_err(Error::Read)?;
    Ok(file)
}

/// Compares what is written to it with what it reads.
struct Comparer<R> {
    expected: R,
    buffer: Vec<u8>,
    is_same: bool,
}

impl<R: Read> Write for Comparer<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.resize(bytes.len(), 0);
        self.is_same &= self.expected.read_exact(&mut self.buffer).is_ok() && self.buffer == bytes;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
