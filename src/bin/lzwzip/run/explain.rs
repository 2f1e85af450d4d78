//! `--explain`, which prints one line for each code, and `-d -v`, which prints the widenings and clears.
//!
//! Plain input is compressed and the result is listed, so both kinds of input give the same lines.

use std::collections::VecDeque;
use std::io::{self, BufWriter, Read, Write};

use lzwzip::{CodeInfo, Codes, DecodeOptions, Encoder, Error, Meaning, Options, Stats, Warning};

use super::coders;
use crate::failure::typed;
use crate::ui::console::Log;
use crate::ui::report;

const HEADER: &str = "  offset  width  bits               code  phrase        added";

pub(super) fn plain(input: &mut dyn Read, output: &mut dyn Write, options: &Options) -> Result<(), Error> {
    let encoder = Encoder::new(VecDeque::new(), options)?;
    let mut compressed = Compressing { input, encoder, buffer: vec![0; 64 << 10], is_more: true };
    stream(&mut compressed, output, &DecodeOptions::new(), &mut Vec::new())
}

pub(super) fn stream(
    input: &mut dyn Read,
    output: &mut dyn Write,
    options: &DecodeOptions,
    warnings: &mut Vec<Warning>,
) -> Result<(), Error> {
    let codes = Codes::new(input, options)?;
    warnings.extend(codes.warnings());
    list(codes, output)
}

pub(super) fn list(
    mut codes: impl Iterator<Item = Result<CodeInfo, Error>>,
    output: &mut dyn Write,
) -> Result<(), Error> {
    let mut output = BufWriter::new(output);
    writeln!(output, "{HEADER}").map_err(Error::Write)?;
    let mut previous_width = u32::MAX;
    let outcome = codes.try_for_each(|info| {
        // An encoder that feeds the listing reports its errors as those of a reader.
        let info =
            info.map_err(|error| if let Error::Read(inner) = error { typed(inner, Error::Read) } else { error })?;
        let is_wider = info.width > std::mem::replace(&mut previous_width, info.width);
        writeln!(output, "{}", line(&info, is_wider)).map_err(Error::Write)
    });
    output.flush().map_err(Error::Write).and(outcome)
}

/// Decodes code by code, and logs the lines that `-v` printed when the stream was made.
pub(super) fn decode_with_events(
    input: &mut dyn Read,
    output: &mut dyn Write,
    options: &DecodeOptions,
    warnings: &mut Vec<Warning>,
    log: &mut Log,
) -> Result<Stats, Error> {
    let (mut codes, mut output) = (Codes::new(input, options)?, BufWriter::new(output));
    warnings.extend(codes.warnings());
    let (mut previous_width, mut plain_bytes) = (u32::MAX, 0);
    let outcome = codes.try_for_each(|info| {
        let CodeInfo { bit_offset, width, meaning, .. } = info?;
        let is_wider = width > std::mem::replace(&mut previous_width, width);
        for (kind, _) in [("UP", is_wider), ("CL", meaning == Meaning::Clear)].iter().filter(|event| event.1) {
            // A compressor has read one byte beyond its codes.
            log.line(report::code_event(kind, plain_bytes + 1, bit_offset));
            log.print();
        }
        let Meaning::Phrase(bytes) = meaning else { return Ok(()) };
        plain_bytes += bytes.len() as u64;
        output.write_all(&bytes).map_err(Error::Write)
    });
    output.flush().map_err(Error::Write).and(outcome).map(|()| codes.stats())
}

fn line(info: &CodeInfo, is_wider: bool) -> String {
    let CodeInfo { bit_offset, width, code, .. } = *info;
    let bits = format!("{code:00$b}", width as usize);
    let phrase = match &info.meaning {
        Meaning::Phrase(bytes) => format!("\"{}\"", bytes.escape_ascii()),
        Meaning::Clear => "CLEAR".into(),
        Meaning::End => "END".into(),
        _ => "INVALID".into(),
    };
    let added =
        info.added.as_ref().map(|(code, bytes)| format!("{code}=\"{}\"  ", bytes.escape_ascii())).unwrap_or_default();
    let mark = if is_wider { "UP" } else { "" };
    let mut line = format!("{bit_offset:8}  {width:5}  {bits:16}  {code:5}  {phrase:12}  {added}{mark}");
    line.truncate(line.trim_end().len());
    line
}

/// Reads as the compressed form of `input`.
struct Compressing<'a> {
    input: &'a mut dyn Read,
    encoder: Encoder<VecDeque<u8>>,
    buffer: Vec<u8>,
    is_more: bool,
}

impl Read for Compressing<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.is_more && self.encoder.get_ref().is_empty() {
            self.is_more = coders::feed(self.input, &mut self.buffer, &mut self.encoder)?;
        }
        self.encoder.get_mut().read(out)
    }
}
