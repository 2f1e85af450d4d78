//! The bare code streams of TIFF, GIF and PDF. `raw.py` documents them.

use std::io::{self, BufReader, Read};

use lzwzip::raw::{self, Dialect};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{Count, bytes_of};
use crate::errors::{bad_data, exception, warn};
use crate::work::{self, Buffer};

const BUFFER_SIZE: usize = 64 << 10;

/// A decoder for which a missing END is the end.
struct Lenient<'a> {
    reader: raw::Reader<&'a [u8]>,
    lacks_end: bool,
}

impl Read for Lenient<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let outcome = self.reader.read(buffer);
        self.lacks_end = outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::UnexpectedEof);
        if self.lacks_end { Ok(0) } else { outcome }
    }
}

#[pyfunction]
pub(crate) fn raw_decode<'py>(
    data: &Bound<'py, PyAny>,
    dialect: &str,
    size: Option<Count>,
    max_output: Option<Count>,
) -> PyResult<Bound<'py, PyBytes>> {
    let py = data.py();
    let dialect: Dialect = dialect.parse().map_err(exception)?;
    let data = bytes_of(data)?;
    let limit = max_output.map_or(u64::MAX, |Count(limit)| limit);
    let wanted = size.map_or(u64::MAX, |Count(size)| size).min(limit.saturating_add(1));

    let mut decoder = Lenient { reader: raw::Reader::new(data.as_bytes(), dialect), lacks_end: false };
    let mut content = Vec::new();
    let mut buffered = BufReader::with_capacity(BUFFER_SIZE, decoder.by_ref().take(wanted));
    work::read_all(py, &mut buffered, data.as_bytes().len(), &mut content)?;

    let len = content.len() as u64;
    match size {
        _ if len > limit => {
            return Err(bad_data(format!("the stream decodes to more than the limit of {limit} bytes"), None));
        }
        Some(Count(size)) if len < size => {
            return Err(bad_data(format!("the stream ends after {len} of {size} bytes"), None));
        }
        None if decoder.lacks_end => warn(py, "the stream has no END code, so it may be truncated", 2)?,
        None if decoder.reader.into_inner().len() > raw::MAX_TRAILER_LEN => {
            warn(py, "more input follows the END code; the stream may have wider codes, as in tiff:max=13", 2)?;
        }
        _ => {}
    }
    work::new_bytes(py, &content)
}

#[pyfunction]
pub(crate) fn raw_encode<'py>(data: &Bound<'py, PyAny>, dialect: &str) -> PyResult<Bound<'py, PyBytes>> {
    let mut writer = raw::Writer::new(Buffer::default(), dialect.parse().map_err(exception)?);
    work::write_all(data.py(), bytes_of(data)?.as_bytes(), &mut writer, |writer| Ok(writer.finish().map(drop)?))?;
    work::new_bytes(data.py(), &writer.into_inner().0)
}
