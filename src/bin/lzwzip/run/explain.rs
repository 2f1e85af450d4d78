//! `--explain`: one line for each code.
//!
//! Plain input is compressed and the result is listed, so both kinds of input give the same lines.

use std::collections::VecDeque;
use std::io::{self, BufWriter, Read, Write};

use lzwzip::{CodeInfo, Codes, DecodeOptions, Encoder, Error, Meaning, Options, Warning};

use crate::run::transfer;

const HEADER: &str = "  offset  width  bits               code  phrase        added";

pub(crate) fn plain(input: &mut dyn Read, output: &mut dyn Write, options: &Options) -> Result<(), Error> {
    let encoder = Encoder::new(VecDeque::new(), options)?;
    let mut compressed = Compressing { input, encoder, buffer: vec![0; 64 << 10], is_more: true };
    stream(&mut compressed, output, &DecodeOptions::new(), &mut Vec::new())
}

pub(crate) fn stream(
    input: &mut dyn Read,
    output: &mut dyn Write,
    options: &DecodeOptions,
    warnings: &mut Vec<Warning>,
) -> Result<(), Error> {
    let (mut codes, mut output) = (Codes::new(input, options)?, BufWriter::new(output));
    warnings.extend(codes.warnings());
    writeln!(output, "{HEADER}").map_err(Error::Write)?;
    let mut previous_width = u32::MAX;
    let outcome = codes.try_for_each(|info| {
        let info = info?;
        let is_wider = info.width > std::mem::replace(&mut previous_width, info.width);
        writeln!(output, "{}", line(&info, is_wider)).map_err(Error::Write)
    });
    output.flush().map_err(Error::Write).and(outcome)
}

fn line(info: &CodeInfo, is_wider: bool) -> String {
    let CodeInfo { bit_offset, width, code, .. } = *info;
    let bits = format!("{code:00$b}", width as usize);
    let phrase = match &info.meaning {
        Meaning::Phrase(bytes) => format!("\"{}\"", bytes.escape_ascii()),
        Meaning::Clear => "CLEAR".into(),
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
            self.is_more = transfer::feed(self.input, &mut self.buffer, &mut self.encoder)?;
        }
        self.encoder.get_mut().read(out)
    }
}
