//! A Python file object as a Rust reader or writer. Each call takes the GIL, and answers Ctrl-C.

use std::io::{self, Read, Seek, SeekFrom, Write};

use pyo3::exceptions::{PyBlockingIOError, PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;

use crate::arguments::bytes_of;
use crate::work::new_bytes;

pub(crate) struct FileObject(pub(crate) Py<PyAny>);

impl FileObject {
    /// Its exception is carried inside the error, and is never taken for one that can be retried.
    fn call<T>(&self, action: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        Python::attach(|py| py.check_signals().and_then(|()| action(self.0.bind(py)))).map_err(io::Error::other)
    }
}

impl Read for FileObject {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.call(|file| {
            let result = file.call_method1(intern!(file.py(), "read"), (buffer.len(),))?;
            if result.is_none() {
                return Err(PyBlockingIOError::new_err("the file has no data ready"));
            }
            let bytes = bytes_of(&result).map_err(|_| PyTypeError::new_err("the file must be open in binary mode"))?;
            let bytes = bytes.as_bytes();
            let place = buffer.get_mut(..bytes.len()).ok_or_else(|| PyValueError::new_err("read() gave too much"))?;
            place.copy_from_slice(bytes);
            Ok(bytes.len())
        })
    }
}

impl Seek for FileObject {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let (offset, whence): (i128, u8) = match from {
            SeekFrom::Start(offset) => (offset.into(), 0),
            SeekFrom::Current(distance) => (distance.into(), 1),
            SeekFrom::End(distance) => (distance.into(), 2),
        };
        self.call(|file| {
            file.call_method1(intern!(file.py(), "seek"), (offset, whence))?;
            // Not every file object returns its new position.
            file.call_method0(intern!(file.py(), "tell"))?.extract()
        })
    }
}

impl Write for FileObject {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.call(|file| {
            let count = file.call_method1(intern!(file.py(), "write"), (new_bytes(file.py(), bytes)?,))?;
            // Many simple file objects take all, and return nothing.
            Ok(count.extract::<Option<usize>>()?.unwrap_or(bytes.len()).min(bytes.len()))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.call(|file| {
            if file.hasattr("flush")? {
                file.call_method0("flush")?;
            }
            Ok(())
        })
    }
}
