//! `--explain`, which prints one line for each code. With `-v` it also lists the bits that belong to no code.
//!
//! Plain input is compressed and the result is listed, so both kinds of input give the same lines.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufReader, BufWriter, Read, Write};

use anyhow::Result;
use lzwzip::{CodeInfo, Codes, DecodeOptions, Encoder, Error, Format, Meaning, Stats, Warning, raw};

use super::coders::READ_SIZE;
use super::{Conversion, check_limit};
use crate::failure::library_error;
use crate::task::Task;

const HEADER: &str = "  offset  width  bits               code  phrase        added\n";
/// The most bits on a line, and the most that are listed after the last code.
const ROW_BITS: u64 = 16;
const MAX_END_BITS: u64 = 128;

impl Conversion<'_> {
    /// Lists the codes that the input is compressed to.
    pub(super) fn explain_plain(&mut self) -> Result<()> {
        let bytes = RefCell::new(VecDeque::new());
        let mut encode: Encode<'_> = if let Some(dialect) = self.task.dialect {
            let mut writer = raw::Writer::new(Shared(&bytes), dialect);
            Box::new(
                move |piece| if piece.is_empty() { Ok(writer.finish().map(drop)?) } else { writer.write_all(piece) },
            )
        } else {
            let mut encoder = Encoder::new(Shared(&bytes), &self.task.options.clone().threads(self.threads))?;
            Box::new(move |piece| if piece.is_empty() { Ok(encoder.try_finish()?) } else { encoder.write_all(piece) })
        };
        let mut compressed = Compressed { input: self.input, encode: Some(&mut encode), bytes: &bytes };
        list(self.task, &mut compressed, self.output, &DecodeOptions::new(), &mut Stats::default())?;
        Ok(())
    }

    /// Lists the codes of the input.
    pub(super) fn explain_stream(&mut self) -> Result<()> {
        let warnings = list(self.task, self.input, self.output, &self.task.decode_options(), &mut self.outcome.stats)?;
        warnings.iter().for_each(|warning| self.outcome.doubt(warning));
        Ok(())
    }
}

/// Prints the codes of a stream, notes its sizes in `stats`, and returns its warnings.
fn list(
    task: &Task,
    input: &mut dyn Read,
    output: &mut dyn Write,
    options: &DecodeOptions,
    stats: &mut Stats,
) -> Result<Vec<Warning>> {
    let listing = RefCell::new(Listing { output: BufWriter::new(output), unlisted: VecDeque::new(), position: 0 });
    let input = Watched { input, listing: &listing };
    if let Some(dialect) = task.dialect {
        list_codes(task, raw::Codes::new(BufReader::new(input), dialect), dialect.is_lsb_first(), &listing, stats)?;
        return Ok(Vec::new());
    }
    let codes = Codes::new(input, options).map_err(unwrapped)?;
    let warnings = codes.warnings().to_vec();
    stats.format = codes.stats().format;
    list_codes(task, codes, stats.format == Format::Unix, &listing, stats)?;
    Ok(warnings)
}

/// Prints a line for each code, until they have given `--size` bytes.
fn list_codes(
    task: &Task,
    mut codes: impl Iterator<Item = Result<CodeInfo, Error>>,
    is_lsb_first: bool,
    listing: &RefCell<Listing<'_>>,
    stats: &mut Stats,
) -> Result<()> {
    listing.borrow_mut().write(HEADER)?;
    let mut previous_width = u32::MAX;
    let mut ending = Ok(());
    let list_bits = |end, label| listing.borrow_mut().pass(end, task.reports.events.then_some((label, is_lsb_first)));
    while task.size.is_none_or(|size| stats.plain_bytes < size)
        && let Some(item) = codes.next()
    {
        let Ok(info) = item.map_err(|error| ending = Err(unwrapped(error))) else { break };
        if let Meaning::Phrase(bytes) = &info.meaning {
            stats.plain_bytes += bytes.len() as u64;
        }
        check_limit(stats.plain_bytes.min(task.size.unwrap_or(u64::MAX)), task.max_output)?;
        list_bits(info.bit_offset, if previous_width == u32::MAX { "HEADER" } else { "PADDING" })?;
        let mut listing = listing.borrow_mut();
        listing.pass(info.bit_offset + u64::from(info.width), None)?;
        listing.write(&line(&info, previous_width))?;
        stats.packed_bytes = listing.position.div_ceil(8);
        previous_width = info.width;
    }
    let end = listing.borrow().position + MAX_END_BITS;
    list_bits(end, "LAST BITS")?;
    listing.borrow_mut().output.flush().map_err(Error::Write)?;
    Ok(ending?)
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
    let added = info.added.as_ref().map(|(code, bytes)| format!("{code}=\"{}\"  ", bytes.escape_ascii()));
    let mark = if width > previous_width { "UP" } else { "" };
    let line =
        format!("{bit_offset:8}  {width:5}  {bits:16}  {code:5}  {phrase:12}  {}{mark}", added.unwrap_or_default());
    format!("{}\n", line.trim_end())
}

struct Listing<'a> {
    output: BufWriter<&'a mut dyn Write>,
    /// The bytes of the stream that have been read, from the one that has the bit at `position`.
    unlisted: VecDeque<u8>,
    position: u64,
}

impl Listing<'_> {
    fn write(&mut self, text: &str) -> Result<(), Error> {
        self.output.write_all(text.as_bytes()).map_err(Error::Write)
    }

    /// Moves on to the bit at `end`, as far as the stream has been read. With a label and a bit order, it lists the bits.
    fn pass(&mut self, end: u64, shown: Option<(&str, bool)>) -> Result<(), Error> {
        let first_byte = self.position / 8;
        let end = end.min(8 * (first_byte + self.unlisted.len() as u64));
        for (start, (label, is_lsb_first)) in (self.position..end).step_by(ROW_BITS as usize).zip(shown.iter().cycle())
        {
            let width = ROW_BITS.min(end - start);
            let digit = |index: u64| {
                let position = if *is_lsb_first { start + width - 1 - index } else { start + index };
                let shift = if *is_lsb_first { position % 8 } else { 7 - position % 8 };
                char::from(b'0' + (self.unlisted[(position / 8 - first_byte) as usize] >> shift & 1))
            };
            let bits: String = (0..width).map(digit).collect();
            self.write(&format!("{start:8}  {width:5}  {bits:16}         {label}\n"))?;
        }
        self.unlisted.drain(..(end / 8 - first_byte) as usize);
        self.position = end;
        Ok(())
    }
}

/// An input that shows its bytes to a listing, which holds nothing back while the command waits for them.
struct Watched<'a, 'b> {
    input: &'a mut dyn Read,
    listing: &'a RefCell<Listing<'b>>,
}

impl Read for Watched<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut listing = self.listing.borrow_mut();
        // What cannot be written stays in the buffer, so a later write or flush reports the error.
        let _ = listing.output.flush();
        let count = self.input.read(buffer)?;
        listing.unlisted.extend(&buffer[..count]);
        Ok(count)
    }
}

/// Compresses a piece of the input. An empty piece ends it.
type Encode<'a> = Box<dyn FnMut(&[u8]) -> io::Result<()> + 'a>;

struct Shared<'a>(&'a RefCell<VecDeque<u8>>);

impl Write for Shared<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Reads as the compressed form of `input`, which `encode` writes to `bytes`.
struct Compressed<'a, 'b> {
    input: &'a mut dyn Read,
    encode: Option<&'a mut Encode<'b>>,
    bytes: &'a RefCell<VecDeque<u8>>,
}

impl Read for Compressed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.bytes.borrow().is_empty()
            && let Some(encode) = &mut self.encode
        {
            let mut piece = vec![0; READ_SIZE];
            let count = self.input.read(&mut piece)?;
            encode(&piece[..count])?;
            self.encode.take_if(|_| count == 0);
        }
        self.bytes.borrow_mut().read(buffer)
    }
}
