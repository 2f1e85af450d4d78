//! Writes a new file so that long runs of zeros become holes, which take no room on disk.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// The aligned stretches that are tested for zeros. Shorter holes would cost more in system calls than they save.
const STRETCH: u64 = 32 << 10;
/// After a hole of this size the file is given its length, so that `ulimit -f` stops a stream of zeros promptly.
const MAX_SKIPPED: u64 = 4 << 20;

#[derive(Default)]
pub(super) struct SparseWriter {
    /// The length of the content so far.
    len: u64,
    /// The length of the file, which is less if zeros have been skipped at its end.
    file_len: u64,
    /// Where the next write to the file would land.
    position: u64,
}

impl SparseWriter {
    /// Writes or skips the start of `bytes`, and returns how much that was.
    pub(super) fn write(&mut self, file: &File, bytes: &[u8]) -> io::Result<usize> {
        let to_boundary = (STRETCH - self.len % STRETCH) as usize;
        let (first, rest) = bytes.split_at(bytes.len().min(to_boundary));
        let is_hole = is_zeros(first);
        let alike = rest.chunks(STRETCH as usize).take_while(|stretch| is_zeros(stretch) == is_hole);
        let count = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if is_hole { self.skip(file, count) } else { self.append(file, &bytes[..count]) }
    }

    fn skip(&mut self, file: &File, count: usize) -> io::Result<usize> {
        self.len += count as u64;
        if self.len - self.file_len >= MAX_SKIPPED {
            self.flush(file)?;
        }
        Ok(count)
    }

    fn append(&mut self, mut file: &File, bytes: &[u8]) -> io::Result<usize> {
        if self.position != self.len {
            self.position = file.seek(SeekFrom::Start(self.len))?;
        }
        let count = file.write(bytes)?;
        self.len += count as u64;
        self.position = self.len;
        self.file_len = self.len;
        Ok(count)
    }

    /// Gives the file its whole length. A second call does nothing, and so leaves the file's times alone.
    pub(super) fn flush(&mut self, file: &File) -> io::Result<()> {
        if self.file_len < self.len {
            file.set_len(self.len)?;
            self.file_len = self.len;
        }
        Ok(())
    }
}

fn is_zeros(bytes: &[u8]) -> bool {
    /// Within a piece there is no early exit, so the compiler can use vector instructions.
    const PIECE: usize = 256;
    bytes.chunks(PIECE).all(|piece| piece.iter().fold(0, |any, byte| any | byte) == 0)
}
