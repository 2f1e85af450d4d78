//! Writes a new file so that long runs of zeros become holes, which take no room on disk.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// The aligned stretches that are tested. Shorter holes would cost more in system calls than they save.
const STRETCH: u64 = 32 << 10;

/// A file's content so far, of which the zeros at the end may have been skipped.
#[derive(Default)]
pub(super) struct SparseWriter {
    len: u64,
    ends_in_hole: bool,
    /// The length at the last flush. Setting it a second time would change the file's times.
    flushed_len: u64,
}

impl SparseWriter {
    /// Writes or skips the start of `bytes`, and returns how much that was.
    pub(super) fn write(&mut self, mut file: &File, bytes: &[u8]) -> io::Result<usize> {
        let (first, rest) = bytes.split_at(bytes.len().min((STRETCH - self.len % STRETCH) as usize));
        let is_hole = is_zeros(first);
        let alike = rest.chunks(STRETCH as usize).take_while(|stretch| is_zeros(stretch) == is_hole);
        let mut count = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if !is_hole {
            if self.ends_in_hole {
                file.seek(SeekFrom::Start(self.len))?;
            }
            count = file.write(&bytes[..count])?;
        }
        (self.len, self.ends_in_hole) = (self.len + count as u64, is_hole);
        Ok(count)
    }

    /// Gives the file its whole length.
    pub(super) fn flush(&mut self, file: &File) -> io::Result<()> {
        if self.ends_in_hole && self.flushed_len < self.len {
            file.set_len(self.len)?;
        }
        self.flushed_len = self.len;
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }
}

fn is_zeros(bytes: &[u8]) -> bool {
    // The fold has no early exit, so it runs on whole vectors.
    bytes.chunks(256).all(|piece| piece.iter().fold(0, |any, byte| any | byte) == 0)
}
