//! The general LZW decompressor: the compressor's mirror, one entry behind. Unlike
//! [`InPlace`](super::InPlace), it needs none of the earlier output.

mod in_place;
mod prefix_table;

pub(crate) use in_place::InPlace;

use super::CodeWidths;
use prefix_table::PrefixTable;

/// Builds the table that turns the codes of an epoch into bytes.
///
/// It cannot fail. Whether a code is defined depends only on its index ([`CodeWidths::choices`]), so
/// whoever unpacks the codes has already checked them.
#[derive(Debug)]
pub(crate) struct Decompressor {
    widths: CodeWidths,
    table: PrefixTable,
    previous: Option<u16>,
}

impl Decompressor {
    pub(crate) fn new(widths: CodeWidths) -> Self {
        Self { widths, table: PrefixTable::new(widths.first_phrase), previous: None }
    }

    /// Starts a new epoch.
    pub(crate) fn clear(&mut self) {
        self.table.truncate(self.widths.first_phrase as usize);
        self.previous = None;
    }

    pub(crate) fn table(&self) -> &PrefixTable {
        &self.table
    }

    /// Takes the next codes into the dictionary; the [`table`](Self::table) can then expand them.
    pub(crate) fn learn(&mut self, codes: &[u16]) {
        let (previous, codes) = match (self.previous, codes) {
            (Some(previous), _) => (previous, codes),
            (None, [first, rest @ ..]) => (*first, rest),
            (None, []) => return,
        };
        let room = self.widths.capacity() as usize - self.table.len();
        self.table.learn(previous, &codes[..codes.len().min(room)]);
        self.previous = Some(*codes.last().unwrap_or(&previous));
    }
}
