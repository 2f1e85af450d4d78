//! `--explain`, which prints one line for each code.
//!
//! Plain input is compressed and the result is listed, so both kinds of input give the same lines.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufWriter, Read, Write};

use anyhow::Result;
use lzwzip::{CodeInfo, Codes, DecodeOptions, Encoder, Error, Meaning, Warning};

use super::coders::{self, Fed, READ_SIZE};
use crate::failure::library_error;
use crate::task::Task;

const HEADER: &str = "  offset  width  bits               code  phrase        added\n";

/// Lists the codes that `input` is compressed to.
pub(super) fn plain(task: &Task, threads: usize, input: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
    let encoder = Encoder::new(VecDeque::new(), &task.options.clone().threads(threads))?;
    let mut compressed = Compressed { input, encoder, buffer: vec![0; READ_SIZE], fed: Fed::Piece };
    let output = LiveOutput::new(output);
    let codes = Codes::new(output.flushed_before_reading(&mut compressed), &DecodeOptions::new())?;
    list(task, codes, &output)?;
    Ok(())
}

/// Lists the codes of a .lzw or .Z stream.
pub(super) fn stream(
    task: &Task,
    input: &mut dyn Read,
    output: &mut dyn Write,
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let output = LiveOutput::new(output);
    let codes = Codes::new(output.flushed_before_reading(input), &task.decode_options())?;
    warnings.extend(codes.warnings());
    list(task, codes, &output)?;
    Ok(())
}

/// Prints a line for each code, until they have given `--size` bytes. Returns the bytes that they gave.
pub(super) fn list(
    task: &Task,
    mut codes: impl Iterator<Item = Result<CodeInfo, Error>>,
    output: &LiveOutput<'_>,
) -> Result<u64> {
    output.write(HEADER.as_bytes())?;
    let mut previous_width = u32::MAX;
    let mut plain_bytes = 0;
    while task.size.is_none_or(|size| plain_bytes < size)
        && let Some(info) = codes.next()
    {
        let info = match info {
            Ok(info) => info,
            Err(error) => {
                output.flush()?;
                return Err(unwrapped(error).into());
            }
        };
        if let Meaning::Phrase(bytes) = &info.meaning {
            plain_bytes += bytes.len() as u64;
        }
        task.check_decoded_size(plain_bytes.min(task.size.unwrap_or(u64::MAX)))?;
        output.write(line(&info, previous_width).as_bytes())?;
        previous_width = info.width;
    }
    output.flush()?;
    Ok(plain_bytes)
}

/// An encoder that feeds the listing reports its errors as those of a reader.
fn unwrapped(error: Error) -> Error {
    match error {
        Error::Read(inner) => library_error(inner, Error::Read),
        other => other,
    }
}

fn line(info: &CodeInfo, previous_width: u32) -> String {
    let CodeInfo { bit_offset, width, code, .. } = *info;
    let bits = format!("{code:0digits$b}", digits = width as usize);
    let phrase = match &info.meaning {
        Meaning::Phrase(bytes) => format!("\"{}\"", bytes.escape_ascii()),
        Meaning::Clear => "CLEAR".into(),
        Meaning::End => "END".into(),
        _ => "INVALID".into(),
    };
    let added = match &info.added {
        Some((code, bytes)) => format!("{code}=\"{}\"  ", bytes.escape_ascii()),
        None => String::new(),
    };
    let mark = if width > previous_width { "UP" } else { "" };
    let mut line = format!("{bit_offset:8}  {width:5}  {bits:16}  {code:5}  {phrase:12}  {added}{mark}");
    line.truncate(line.trim_end().len());
    line.push('\n');
    line
}

/// A buffered output that holds nothing back while the command waits for input.
pub(super) struct LiveOutput<'a>(RefCell<BufWriter<&'a mut dyn Write>>);

impl<'a> LiveOutput<'a> {
    pub(super) fn new(output: &'a mut dyn Write) -> Self {
        Self(RefCell::new(BufWriter::new(output)))
    }

    pub(super) fn flushed_before_reading<'b>(&'b self, input: &'b mut dyn Read) -> FlushingInput<'b, 'a> {
        FlushingInput { input, output: self }
    }

    fn write(&self, bytes: &[u8]) -> Result<(), Error> {
        self.0.borrow_mut().write_all(bytes).map_err(Error::Write)
    }

    fn flush(&self) -> Result<(), Error> {
        self.0.borrow_mut().flush().map_err(Error::Write)
    }
}

pub(super) struct FlushingInput<'b, 'a> {
    input: &'b mut dyn Read,
    output: &'b LiveOutput<'a>,
}

impl Read for FlushingInput<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // What cannot be written stays in the buffer, so a later write or flush reports the error.
        let _ = self.output.flush();
        self.input.read(buffer)
    }
}

/// Reads as the compressed form of `input`.
struct Compressed<'a> {
    input: &'a mut dyn Read,
    encoder: Encoder<VecDeque<u8>>,
    buffer: Vec<u8>,
    fed: Fed,
}

impl Read for Compressed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.fed == Fed::Piece && self.encoder.get_ref().is_empty() {
            self.fed = coders::feed(self.input, &mut self.buffer, &mut self.encoder)?;
        }
        self.encoder.get_mut().read(buffer)
    }
}
