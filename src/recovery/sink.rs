//! Where recovered bytes and findings go.

use std::io::{BufWriter, Write};
use std::ops::Range;

use super::Finding;
use super::finding::Event;
use crate::Error;

pub(super) struct Sink<'a> {
    writer: BufWriter<&'a mut dyn Write>,
    on_finding: &'a mut dyn FnMut(&Finding),
    written: u64,
    limit: u64,
}

impl<'a> Sink<'a> {
    pub(super) fn new(writer: &'a mut dyn Write, on_finding: &'a mut dyn FnMut(&Finding), limit: u64) -> Self {
        Self { writer: BufWriter::new(writer), on_finding, written: 0, limit }
    }

    /// Returns the length of the output, once all of it has been passed on.
    pub(super) fn finish(mut self) -> Result<u64, Error> {
        self.writer.flush().map_err(Error::Write)?;
        Ok(self.written)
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

    pub(super) fn write_zeros(&mut self, count: usize) -> Result<(), Error> {
        const ZEROS: [u8; 4096] = [0; 4096];
        (0..count).step_by(ZEROS.len()).try_for_each(|done| self.write(&ZEROS[..ZEROS.len().min(count - done)]))
    }

    pub(super) fn report(&mut self, finding: &Finding) {
        (self.on_finding)(finding);
    }

    /// Reports something that belongs at the present end of the output, and makes none of that doubtful.
    pub(super) fn note(&mut self, event: Event, input: Range<u64>) {
        self.report(&Finding::new(event, input, self.written));
    }
}
