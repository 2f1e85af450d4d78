//! The line ends that an FTP transfer in text mode leaves: it puts a CR before every LF.

use std::io::{self, BufReader, Bytes, Read};
use std::iter::Peekable;

/// Whether `bytes` have an LF, and every LF follows a CR.
pub(super) fn has_dos_line_ends(bytes: &[u8]) -> bool {
    let line_feeds = bytes.iter().filter(|&&byte| byte == b'\n').count();
    let line_ends = bytes.windows(2).filter(|pair| pair == b"\r\n").count();
    line_feeds > 0 && line_feeds == line_ends
}

/// Reads its input without each CR that comes before an LF.
pub(super) struct WithoutAddedCrs<R: Read> {
    bytes: Peekable<Bytes<BufReader<R>>>,
}

impl<R: Read> WithoutAddedCrs<R> {
    pub(super) fn new(reader: R) -> Self {
        Self { bytes: BufReader::new(reader).bytes().peekable() }
    }
}

impl<R: Read> Read for WithoutAddedCrs<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        for (count, place) in buffer.iter_mut().enumerate() {
            let Some(byte) = self.bytes.next().transpose()? else { return Ok(count) };
            let ends_line = byte == b'\r' && self.bytes.next_if(|next| matches!(next, Ok(b'\n'))).is_some();
            *place = if ends_line { b'\n' } else { byte };
        }
        Ok(buffer.len())
    }
}
