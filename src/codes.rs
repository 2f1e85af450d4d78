//! A classic or .Z stream, code by code.

use std::fmt;
use std::io::Read;

use crate::format::{self, Source, Unpacker};
use crate::lzw::Listing;
pub use crate::lzw::{CodeInfo, Meaning};
use crate::report::StreamInfo;
use crate::{DecodeOptions, Error, Stats, Warning};

/// Iterates over the codes of a classic or .Z stream, up to and including the first bad one.
/// After `WouldBlock` or `TimedOut` from the reader, the iteration can carry on.
///
/// ```
/// use lzwzip::{Codes, DecodeOptions, Options};
///
/// let packed = lzwzip::compress(b"ABABC", &Options::new())?;
/// let codes = Codes::new(packed.as_slice(), &DecodeOptions::new())?;
/// let values: Result<Vec<u32>, _> = codes.map(|info| info.map(|info| info.code)).collect();
/// assert_eq!(values?, [65, 66, 257, 67]);
/// # Ok::<(), lzwzip::Error>(())
/// ```
pub struct Codes<R> {
    source: Source<R>,
    unpacker: Unpacker,
    listing: Listing,
    info: StreamInfo,
}

impl<R: Read> Codes<R> {
    /// Reads the header. The options' threads and output limit play no part.
    ///
    /// # Errors
    /// Any [`Error`] about the header; [`Error::WrongFormat`] for a frame.
    pub fn new(reader: R, options: &DecodeOptions) -> Result<Self, Error> {
        let mut source = Source::new(reader);
        let mut info = StreamInfo::default();
        let unpacker = format::open_stream(&mut source, options.config(), &mut info)?;
        Ok(Self { source, unpacker, listing: Listing::new(unpacker.reader().widths()), info })
    }

    /// The figures for the codes so far.
    pub fn stats(&self) -> Stats {
        let reader = self.unpacker.reader();
        Stats { packed_bytes: self.source.offset(), codes: reader.codes(), clears: reader.clears(), ..self.info.stats }
    }

    /// The doubts about the stream.
    pub fn warnings(&self) -> &[Warning] {
        &self.info.warnings
    }
}

impl<R: Read> Iterator for Codes<R> {
    type Item = Result<CodeInfo, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let before = self.unpacker.reader();
        let item = self.listing.next(before, |codes| self.unpacker.unpack(&mut self.source, codes, 1));
        if let Some(Ok(CodeInfo { meaning: Meaning::Phrase(bytes), .. })) = &item {
            self.info.stats.plain_bytes += bytes.len() as u64;
        }
        item
    }
}

impl<R> fmt::Debug for Codes<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codes").field("bit_offset", &self.unpacker.reader().position()).finish_non_exhaustive()
    }
}
