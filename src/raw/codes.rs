//! A raw stream, code by code.

use std::fmt;
use std::io::{BufRead, ErrorKind};

use super::Dialect;
use super::unpacker::Unpacker;
use crate::lzw::{Listing, Stop};
use crate::{CodeInfo, Error};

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
    listing: Listing,
}

impl<R: BufRead> Codes<R> {
    /// A listing that has read nothing yet.
    pub fn new(reader: R, dialect: Dialect) -> Self {
        Self { reader, unpacker: Unpacker::new(dialect), listing: Listing::new(dialect.widths()) }
    }
}

impl<R: BufRead> Iterator for Codes<R> {
    type Item = Result<CodeInfo, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let before = *self.unpacker.reader();
        self.listing.next(before, |codes| read_one(&mut self.reader, &mut self.unpacker, codes))
    }
}

/// Reads until one phrase code is in `codes`, or something else has come.
fn read_one(reader: &mut impl BufRead, unpacker: &mut Unpacker, codes: &mut Vec<u16>) -> Result<Stop, Error> {
    loop {
        let piece = match reader.fill_buf() {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            piece => piece.map_err(Error::Read)?,
        };
        let is_exhausted = piece.is_empty();
        let mut rest = piece;
        let outcome = unpacker.unpack(&mut rest, codes, 1);
        let consumed = piece.len() - rest.len();
        reader.consume(consumed);
        match outcome {
            Err(invalid) => return Err(invalid.into_error(None)),
            Ok(Stop::NeedsInput) if is_exhausted => {
                return Err(Error::Truncated { offset: unpacker.consumed(), second_header: None });
            }
            Ok(Stop::NeedsInput) => {}
            Ok(stop) => return Ok(stop),
        }
    }
}

impl<R> fmt::Debug for Codes<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codes").field("bit_offset", &self.unpacker.reader().position()).finish_non_exhaustive()
    }
}
