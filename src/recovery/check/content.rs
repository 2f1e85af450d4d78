//! What the check learns of a stream's content. Only the phrases that hold the headers of a tar archive are expanded.

use crate::lzw::{CodeWidths, Cursor, PhraseLengths, PrefixTable};
use crate::recovery::tar::TarFollower;

/// The codes that are expanded at once. A header takes about twice as many.
const EXPANDED_CODES: usize = 32;

pub(super) struct Content {
    pub(super) len: u64,
    pub(super) tar: TarFollower,
    lengths: PhraseLengths,
    /// It is kept up to date for as long as an archive is followed.
    table: PrefixTable,
    buffer: Vec<u8>,
}

impl Content {
    pub(super) fn new(widths: CodeWidths) -> Self {
        let mut table = PrefixTable::default();
        table.clear(widths);
        let buffer = vec![0; PrefixTable::MAX_SPACE];
        Self { len: 0, tar: TarFollower::default(), lengths: PhraseLengths::new(widths), table, buffer }
    }

    /// Takes a CLEAR.
    pub(super) fn clear(&mut self) {
        self.lengths.clear();
        if self.tar.is_following() {
            self.table.clear(self.lengths.widths());
        }
    }

    /// Takes the next valid codes of the epoch.
    pub(super) fn follow(&mut self, mut codes: &[u16]) {
        self.len += self.lengths.measure(codes);
        while self.tar.is_following() && !codes.is_empty() {
            let (skipped_codes, skipped_bytes) = self.lengths.fit(codes, self.tar.unwanted);
            self.table.learn(&codes[..skipped_codes]);
            self.tar.skip(skipped_bytes);
            codes = &codes[skipped_codes..];

            let mut cursor = Cursor::new(&mut self.buffer, 0);
            let expanded_codes = self.table.decode(&codes[..codes.len().min(EXPANDED_CODES)], &mut cursor);
            self.tar.feed(&cursor.buffer[..cursor.position]);
            codes = &codes[expanded_codes..];
        }
    }
}
