//! Turns the library's errors and warnings into Python's.

use std::fmt::Display;
use std::io::{self, ErrorKind};

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(lzwzip._errors, Error);
pyo3::import_exception!(lzwzip._errors, DataWarning);

pub(crate) fn exception(error: lzwzip::Error) -> PyErr {
    match error {
        lzwzip::Error::Read(inner) | lzwzip::Error::Write(inner) => io_exception(inner),
        lzwzip::Error::InvalidOptions { .. } => PyValueError::new_err(error.to_string()),
        lzwzip::Error::OutOfMemory => PyMemoryError::new_err(()),
        _ => bad_data(&error, error.offset()),
    }
}

/// The exception of a file object comes through unchanged.
pub(crate) fn io_exception(error: io::Error) -> PyErr {
    let error = match error.downcast::<lzwzip::Error>() {
        Ok(error) => return exception(error),
        Err(other) => other,
    };
    match error.kind() {
        // A decoder that is read again after an error repeats only its kind and text.
        ErrorKind::InvalidData | ErrorKind::UnexpectedEof | ErrorKind::FileTooLarge => bad_data(error, None),
        ErrorKind::InvalidInput => PyValueError::new_err(error.to_string()),
        _ => error.into(),
    }
}

pub(crate) fn bad_data(message: impl Display, offset: Option<u64>) -> PyErr {
    Error::new_err((message.to_string(), offset))
}

/// Issues a warning that points to the code `depth` frames above the native call.
pub(crate) fn warn(py: Python<'_>, message: impl Display, depth: u32) -> PyResult<()> {
    py.import("warnings")?.call_method1("warn", (message.to_string(), py.get_type::<DataWarning>(), depth))?;
    Ok(())
}
