//! The decoder and the encoder behind the file objects of `_files.py`.

use std::io::{BufRead, Seek, SeekFrom, Write};
use std::path::PathBuf;

use lzwzip::{Encoder, Format, Options, SeekableDecoder};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{Choices, Count, bytes_of, decode_options};
use crate::errors::{exception, io_exception, warn};
use crate::files::FileObject;
use crate::work;

#[pyclass(module = "lzwzip._native")]
pub(crate) struct Reader {
    decoder: SeekableDecoder<FileObject>,
    /// How many of the decoder's warnings have been issued.
    warned: usize,
}

#[pymethods]
impl Reader {
    #[new]
    fn new(file: Py<PyAny>, can_seek: bool, max_output: Option<Count>, threads: Count) -> Self {
        let open = if can_seek { SeekableDecoder::new } else { SeekableDecoder::forward_only };
        Self { decoder: open(FileObject(file), &decode_options(max_output, threads)), warned: 0 }
    }

    /// Returns up to `size` bytes. There are none only at the end.
    fn read<'py>(&mut self, py: Python<'py>, size: usize) -> PyResult<Bound<'py, PyBytes>> {
        let decoded = py.detach(|| self.decoder.fill_buf()).map_err(io_exception)?;
        let len = decoded.len().min(size);
        let bytes = work::new_bytes(py, &decoded[..len])?;
        while let Some(&warning) = self.decoder.warnings().get(self.warned) {
            self.warned += 1;
            warn(py, warning, 2)?;
        }
        self.decoder.consume(len);
        Ok(bytes)
    }

    fn seek(&mut self, py: Python<'_>, offset: i64, whence: u8) -> PyResult<u64> {
        let from = match (whence, u64::try_from(offset)) {
            (0, Ok(offset)) => SeekFrom::Start(offset),
            (1, _) => SeekFrom::Current(offset),
            (2, _) => SeekFrom::End(offset),
            _ => return Err(PyValueError::new_err(format!("cannot seek to {offset} with whence {whence}"))),
        };
        if whence == 2 { py.detach(|| self.decoder.seek(from)) } else { self.decoder.seek(from) }.map_err(io_exception)
    }
}

/// Checked choices of how to compress. They are made before a file is opened, so that a bad one destroys nothing.
#[pyclass(module = "lzwzip._native", frozen)]
pub(crate) struct Settings(Options);

#[pymethods]
impl Settings {
    /// The suffix of `name` chooses the format, unless `format` or `method` does.
    #[new]
    fn new(
        name: Option<PathBuf>,
        format: Option<&str>,
        max_bits: Option<Count>,
        method: Option<&str>,
        clear: Option<&str>,
        effort: &str,
        threads: Count,
    ) -> PyResult<Self> {
        let by_suffix = name.and_then(Format::of_name).filter(|_| method.is_none());
        let defaults = by_suffix.into_iter().fold(Options::new(), Options::format);
        Choices { format, max_bits, method, clear, effort, threads }.options(defaults).map(Self)
    }
}

#[pyclass(module = "lzwzip._native")]
pub(crate) struct Writer(Encoder<FileObject>);

#[pymethods]
impl Writer {
    #[new]
    fn new(file: Py<PyAny>, settings: &Settings) -> PyResult<Self> {
        Encoder::new(FileObject(file), &settings.0).map(Self).map_err(exception)
    }

    /// Takes all of `data`, and returns its length in bytes.
    fn write(&mut self, data: &Bound<'_, PyAny>) -> PyResult<usize> {
        let data = bytes_of(data)?;
        work::write_all(data.py(), data.as_bytes(), &mut self.0, |_| Ok(()))?;
        Ok(data.as_bytes().len())
    }

    fn flush(&mut self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.0.flush()).map_err(io_exception)
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.0.try_finish()).map_err(exception)
    }
}
