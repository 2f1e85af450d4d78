//! Turns the arguments of a call into the library's values.

use lzwzip::{DecodeOptions, Error, Options};
use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView};

use crate::errors::exception;

/// A whole number that is not negative. Any other number is a `ValueError`.
#[derive(Clone, Copy)]
pub(crate) struct Count(pub(crate) u64);

impl FromPyObject<'_, '_> for Count {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match object.extract() {
            Err(error) if PyErr::is_instance_of::<PyOverflowError>(&error, object.py()) => {
                Err(PyValueError::new_err(format!("{} is negative or too large", *object)))
            }
            count => count.map(Self),
        }
    }
}

impl Count {
    fn threads(self) -> usize {
        usize::try_from(self.0).unwrap_or(usize::MAX)
    }
}

/// The bytes of any bytes-like object. All but `bytes` are copied, since they could change while the GIL is released.
pub(crate) fn bytes_of<'py>(data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    match data.cast::<PyBytes>() {
        Ok(bytes) => Ok(bytes.clone()),
        Err(_) => Ok(PyMemoryView::from(data)?.call_method0("tobytes")?.cast_into()?),
    }
}

/// The choices of how to compress, as they were given.
pub(crate) struct Choices<'a> {
    pub(crate) format: Option<&'a str>,
    pub(crate) max_bits: Option<Count>,
    pub(crate) method: Option<&'a str>,
    pub(crate) clear: Option<&'a str>,
    pub(crate) effort: &'a str,
    pub(crate) threads: Count,
}

impl Choices<'_> {
    /// Applies them to the `defaults`, and checks the result.
    pub(crate) fn options(&self, defaults: Options) -> PyResult<Options> {
        self.apply_to(defaults).map_err(exception)
    }

    fn apply_to(&self, defaults: Options) -> Result<Options, Error> {
        let mut options = defaults.effort(self.effort.parse()?).threads(self.threads.threads());
        if let Some(format) = self.format {
            options = options.format(format.parse()?);
        }
        if let Some(Count(bits)) = self.max_bits {
            options = options.max_bits(u32::try_from(bits).unwrap_or(u32::MAX));
        }
        if let Some(method) = self.method {
            options = options.method(method.parse()?);
        }
        if let Some(policy) = self.clear {
            options = options.clear(policy.parse()?);
        }
        options.validate()?;
        Ok(options)
    }
}

pub(crate) fn decode_options(max_output: Option<Count>, threads: Count) -> DecodeOptions {
    DecodeOptions::new().max_output(max_output.map_or(u64::MAX, |Count(limit)| limit)).threads(threads.threads())
}
