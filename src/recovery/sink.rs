//! Where recovered bytes and findings go.

use std::io::Write;
use std::ops::Range;

use super::Finding;
use super::finding::Event;
use crate::Error;

pub(super) struct Sink<'a> {
    writer: &'a mut dyn Write,
    on_finding: &'a mut dyn FnMut(&Finding),
    written: u64,
    limit: u64,
}

impl<'a> Sink<'a> {
    pub(super) fn new(writer: &'a mut dyn Write, on_finding: &'a mut dyn FnMut(&Finding), limit: u64) -> Self {
        Self { writer, on_finding, written: 0, limit }
    }

    pub(super) fn written(&self) -> u64 {
        self.written
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let allowed = (bytes.len() as u64).min(self.limit - self.written) as usize;
        self.writer.write_all(&bytes[..allowed]).map_err(Error::Write)?;
        self.written += allowed as u64;
        if allowed < bytes.len() {
            return Err(Error::OutputLimit { limit: self.limit });
        }
        Ok(())
    }

    pub(super) fn write_zeros(&mut self, mut count: usize) -> Result<(), Error> {
        static ZEROS: [u8; 16 << 10] = [0; 16 << 10];
        while count > 0 {
            let len = count.min(ZEROS.len());
            self.write(&ZEROS[..len])?;
            count -= len;
        }
        Ok(())
    }

    pub(super) fn report(&mut self, finding: &Finding) {
        (self.on_finding)(finding);
    }

    /// Reports something that belongs at the present end of the output, and makes none of that doubtful.
    pub(super) fn note(&mut self, event: Event, input: Range<u64>) {
        self.report(&Finding::new(event, input, self.written));
    }

    /// The same as [`note`](Self::note), where no more output follows.
    pub(super) fn note_last(&mut self, event: Event, input: Range<u64>) {
        self.report(&Finding { is_last: true, ..Finding::new(event, input, self.written) });
    }
}
