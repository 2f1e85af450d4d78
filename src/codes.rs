//! A classic or .Z stream, code by code.

use std::fmt;
use std::io::Read;

use crate::format::{self, Source, Stop, Unpacker};
use crate::lzw::{CLEAR, PrefixTable};
use crate::report::StreamInfo;
use crate::{DecodeOptions, Error, Stats, Warning};

/// One code of a stream.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodeInfo {
    /// The bits before it, the header included.
    pub bit_offset: u64,
    /// How many bits it takes.
    pub width: u32,
    /// Its value.
    pub code: u32,
    /// What it stands for.
    pub meaning: Meaning,
    /// The entry that a decoder adds on reading it: the new code, and the previous phrase with the
    /// first byte of this one.
    pub added: Option<(u32, Vec<u8>)>,
}

/// What a code stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// These bytes.
    Phrase(Vec<u8>),
    /// The dictionary is emptied.
    Clear,
    /// Nothing. The next item is the error that says why.
    Invalid,
    /// The stream ends. Only the [`raw`](crate::raw) dialects have such a code.
    End,
}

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
    table: PrefixTable,
    /// The codes of the present epoch that have added entries.
    epoch: Vec<u16>,
    info: StreamInfo,
    ended: bool,
    /// The error that ends the stream, until it has been returned.
    fault: Option<Error>,
}

impl<R: Read> Codes<R> {
    /// Reads the header. The options' threads and output limit play no part.
    ///
    /// # Errors
    /// Any [`Error`] about the header; [`Error::WrongFormat`] for a frame.
    pub fn new(reader: R, options: &DecodeOptions) -> Result<Self, Error> {
        let (mut source, mut info) = (Source::new(reader), StreamInfo::default());
        let unpacker = format::open_stream(&mut source, options.config(), &mut info)?;
        let mut table = PrefixTable::default();
        table.clear(unpacker.widths());
        Ok(Self { source, unpacker, table, epoch: Vec::new(), info, ended: false, fault: None })
    }

    /// The figures for the codes so far.
    pub fn stats(&self) -> Stats {
        Stats { packed_bytes: self.source.offset(), ..self.info.stats }
    }

    /// The doubts about the stream.
    pub fn warnings(&self) -> &[Warning] {
        &self.info.warnings
    }

    fn learn(&mut self, code: u16) -> (Meaning, Option<(u32, Vec<u8>)>) {
        let (new, table) = (self.table.len(), &mut self.table);
        if new < self.unpacker.widths().capacity() as usize {
            self.epoch.push(code);
            table.learn(&self.epoch);
        }
        (Meaning::Phrase(table.phrase(code)), (table.len() > new).then(|| (new as u32, table.phrase(new as u16))))
    }
}

impl<R: Read> Iterator for Codes<R> {
    type Item = Result<CodeInfo, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return self.fault.take().map(Err);
        }
        let (bit_offset, width) = (self.unpacker.position(), self.unpacker.width());
        let mut codes = Vec::new();
        let (code, (meaning, added)) = match (self.unpacker.unpack(&mut self.source, &mut codes, 1), codes.first()) {
            (_, Some(&code)) => (code.into(), self.learn(code)),
            (Ok(Stop::Clear), None) => {
                self.table.clear(self.unpacker.widths());
                self.epoch.clear();
                (CLEAR, (Meaning::Clear, None))
            }
            (Err(error), None) if error.is_transient() => return Some(Err(error)),
            (outcome, None) => {
                (self.ended, self.fault) = (true, outcome.err());
                let Some(Error::BadCode { code, .. }) = self.fault else { return self.next() };
                (code, (Meaning::Invalid, None))
            }
        };
        let stats = &mut self.info.stats;
        match &meaning {
            Meaning::Phrase(bytes) => {
                (stats.codes, stats.plain_bytes) = (stats.codes + 1, stats.plain_bytes + bytes.len() as u64)
            }
            other => stats.clears += u64::from(*other == Meaning::Clear),
        }
        Some(Ok(CodeInfo { bit_offset, width, code, meaning, added }))
    }
}

impl<R> fmt::Debug for Codes<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codes").field("bit_offset", &self.unpacker.position()).finish_non_exhaustive()
    }
}
