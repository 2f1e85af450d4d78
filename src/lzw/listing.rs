//! Describes a stream code by code. Both public `Codes` iterators are built on this.

use super::decompress::PrefixTable;
use super::{CodeReader, CodeWidths, Stop};
use crate::Error;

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

/// The dictionary of a stream that is being listed, and how that stream has ended.
pub(crate) struct Listing {
    widths: CodeWidths,
    table: PrefixTable,
    has_ended: bool,
    /// The error that follows an invalid code, until it has been returned.
    fault: Option<Error>,
}

impl Listing {
    pub(crate) fn new(widths: CodeWidths) -> Self {
        let mut table = PrefixTable::default();
        table.clear(widths);
        Self { widths, table, has_ended: false, fault: None }
    }

    /// The next item of the listing. `reader` stands in front of the next code. `read_one` reads that code, and appends
    /// it to its argument if it is a phrase code.
    pub(crate) fn next(
        &mut self,
        reader: CodeReader,
        read_one: impl FnOnce(&mut Vec<u16>) -> Result<Stop, Error>,
    ) -> Option<Result<CodeInfo, Error>> {
        if self.has_ended {
            return self.fault.take().map(Err);
        }
        let describe = |code, meaning| CodeInfo {
            bit_offset: reader.position(),
            width: reader.width(),
            code,
            meaning,
            added: None,
        };
        let mut codes = Vec::new();
        match read_one(&mut codes) {
            Ok(Stop::Limit | Stop::NeedsInput) => {
                let code = *codes.first()?;
                let added = self.learn(code);
                Some(Ok(CodeInfo { added, ..describe(code.into(), Meaning::Phrase(self.table.phrase(code))) }))
            }
            Ok(Stop::Clear) => {
                self.table.clear(self.widths);
                Some(Ok(describe(self.widths.clear_code(), Meaning::Clear)))
            }
            Ok(Stop::End) => {
                self.has_ended = true;
                let end_code = self.widths.end_code()?;
                Some(Ok(describe(end_code, Meaning::End)))
            }
            Err(error @ Error::BadCode { code, .. }) => {
                self.has_ended = true;
                self.fault = Some(error);
                Some(Ok(describe(code, Meaning::Invalid)))
            }
            Err(error) => {
                self.has_ended = !error.is_transient();
                Some(Err(error))
            }
        }
    }

    /// Returns the entry that `code` adds, if it adds one.
    fn learn(&mut self, code: u16) -> Option<(u32, Vec<u8>)> {
        let new_code = self.table.next_code();
        self.table.learn(&[code]);
        (self.table.next_code() > new_code).then(|| (new_code as u32, self.table.phrase(new_code as u16)))
    }
}
