//! The native half of the Python package. It only converts values and errors, and releases the GIL.
//!
//! `python/lzwzip/_native.pyi` has the types of all that is here.

#![forbid(unsafe_code)]

mod arguments;
mod errors;
mod files;
mod one_shot;
mod raw;
mod recovery;
mod streams;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::one_shot::{compress, decompress};
    #[pymodule_export]
    use crate::raw::{raw_decode, raw_encode};
    #[pymodule_export]
    use crate::recovery::{check, recover};
    #[pymodule_export]
    use crate::streams::{Reader, Settings, Writer};
}
