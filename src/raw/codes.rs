//! A raw stream, code by code.

use std::fmt;
use std::io::{BufRead, ErrorKind};

use super::Dialect;
use super::unpacker::{Stop, Unpacker};
use crate::lzw::{FIRST_PHRASE, PrefixTable};
use crate::{CodeInfo, Error, Meaning};

/// Iterates over the codes of a stream, up to and including END or the first bad one.
///
/// A bad code is followed by [`Error::BadCode`]. A stream without END ends with [`Error::Truncated`].
///
/// ```
/// use lzwzip::raw::{Codes, Dialect};
///
/// let codes = Codes::new(&[0x32][..], Dialect::gif(1)?).map(|info| info.map(|info| (info.code, info.width)));
/// assert_eq!(codes.collect::<Result<Vec<_>, _>>()?, [(2, 2), (0, 2), (3, 3)]);
/// # Ok::<(), lzwzip::Error>(())
/// ```
pub struct Codes<R> {
    reader: R,
    unpacker: Unpacker,
    table: PrefixTable,
    /// The codes of the present epoch that have added entries.
    epoch: Vec<u16>,
    has_ended: bool,
    /// The error that ends the stream, until it has been returned.
    fault: Option<Error>,
}

impl<R: BufRead> Codes<R> {
    /// A listing that has read nothing yet.
    pub fn new(reader: R, dialect: Dialect) -> Self {
        let mut table = PrefixTable::default();
        table.clear(Dialect::CORE_WIDTHS);
        Self { reader, unpacker: Unpacker::new(dialect), table, epoch: Vec::new(), has_ended: false, fault: None }
    }

    /// Reads until one more code is in `epoch`, or something else has come.
    fn unpack(&mut self) -> Result<Stop, Error> {
        loop {
            let piece = match self.reader.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                piece => piece.map_err(Error::Read)?,
            };
            let (mut rest, limit) = (piece, self.epoch.len() + 1);
            let stop = self.unpacker.unpack(&mut rest, &mut self.epoch, limit);
            let (is_last, count) = (piece.is_empty(), piece.len() - rest.len());
            self.reader.consume(count);
            match stop {
                Stop::NeedsInput if is_last => {
                    return Err(Error::Truncated { offset: self.unpacker.consumed(), second_header: None });
                }
                Stop::NeedsInput => {}
                stop => return Ok(stop),
            }
        }
    }

    /// Learns from the latest data code. Returns its value in the stream, its phrase and the entry that it adds.
    fn learn(&mut self) -> (u16, Meaning, Option<(u32, Vec<u8>)>) {
        let (dialect, code, new) = (self.unpacker.dialect(), self.epoch[self.epoch.len() - 1], self.table.len() as u16);
        let in_stream =
            |code: u16| if u32::from(code) < FIRST_PHRASE { code } else { code.wrapping_add(dialect.phrase_offset()) };
        self.epoch.truncate(dialect.widths().codes_to_fill() as usize + 1);
        self.table.learn(&self.epoch);
        let added = (self.table.len() > new.into()).then(|| (in_stream(new).into(), self.table.phrase(new)));
        (in_stream(code), Meaning::Phrase(self.table.phrase(code)), added)
    }
}

impl<R: BufRead> Iterator for Codes<R> {
    type Item = Result<CodeInfo, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return self.fault.take().map(Err);
        }
        let (bit_offset, width, clear) =
            (self.unpacker.position(), self.unpacker.width(), self.unpacker.dialect().clear_code());
        let (code, meaning, added) = match self.unpack() {
            Ok(Stop::Clear) => {
                self.table.clear(Dialect::CORE_WIDTHS);
                self.epoch.clear();
                (clear, Meaning::Clear, None)
            }
            Ok(Stop::End) => (clear + 1, Meaning::End, None),
            Ok(Stop::Invalid(code)) => {
                self.fault = Some(self.unpacker.bad_code(code));
                (code, Meaning::Invalid, None)
            }
            Ok(Stop::Limit | Stop::NeedsInput) => self.learn(),
            Err(error) => {
                self.has_ended = !error.is_transient();
                return Some(Err(error));
            }
        };
        self.has_ended = matches!(meaning, Meaning::End | Meaning::Invalid);
        Some(Ok(CodeInfo { bit_offset, width, code: code.into(), meaning, added }))
    }
}

impl<R> fmt::Debug for Codes<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codes").field("bit_offset", &self.unpacker.position()).finish_non_exhaustive()
    }
}
