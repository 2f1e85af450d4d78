//! `compress` and `decompress`. Each thread keeps its coders between calls, since making them would take most of a small call.

use std::cell::Cell;
use std::io;

use lzwzip::{DecodeOptions, Decoder, Encoder, Options};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{Choices, Count, bytes_of, decode_options};
use crate::errors::{exception, warn};
use crate::work::{self, Buffer};

/// After more content than this, a coder and its buffer may be large, and are not kept.
const MAX_KEPT_LEN: usize = 4 << 20;

struct KeptEncoder {
    options: Options,
    encoder: Encoder<Buffer>,
}

struct KeptDecoder {
    options: DecodeOptions,
    decoder: Decoder<io::Empty>,
    content: Vec<u8>,
}

thread_local! {
    static ENCODER: Cell<Option<KeptEncoder>> = const { Cell::new(None) };
    static DECODER: Cell<Option<KeptDecoder>> = const { Cell::new(None) };
}

/// A coder that may have threads is not kept, because a fork would lose those.
fn is_worth_keeping(content_len: usize, Count(threads): Count) -> bool {
    content_len <= MAX_KEPT_LEN && threads == 1
}

/// Compress a bytes-like object, and return the result.
///
/// format is "lzw" (the default), "z" for Unix compress, or "frame", which has checksums. max_bits is the widest code:
/// 9 to 16, or up to 24 in a frame. method, such as "lzap", implies a frame. clear is a clear policy, such as
/// "adaptive". effort is "default", "independent" or "best". threads=0 uses all cores; the output never depends on it.
#[pyfunction]
#[pyo3(
    signature = (data, format=None, *, max_bits=None, method=None, clear=None, effort="default", threads=Count(1)),
    text_signature = "(data, format=None, *, max_bits=None, method=None, clear=None, effort='default', threads=1)"
)]
pub(crate) fn compress<'py>(
    data: &Bound<'py, PyAny>,
    format: Option<&str>,
    max_bits: Option<Count>,
    method: Option<&str>,
    clear: Option<&str>,
    effort: &str,
    threads: Count,
) -> PyResult<Bound<'py, PyBytes>> {
    let options = Choices { format, max_bits, method, clear, effort, threads }.options(Options::new())?;
    let data = bytes_of(data)?;
    let input = data.as_bytes();
    let mut encoder = match ENCODER.take().filter(|kept| kept.options == options) {
        Some(kept) => kept.encoder,
        None => Encoder::new(Buffer::default(), &options).map_err(exception)?,
    };
    encoder.set_size_hint(input.len() as u64);
    work::write_all(data.py(), input, &mut encoder, |encoder| Ok(encoder.try_finish()?))?;

    let mut buffer = encoder.reset(Buffer::default());
    let output = work::new_bytes(data.py(), &buffer.0);
    if is_worth_keeping(input.len(), threads) {
        buffer.0.clear();
        *encoder.get_mut() = buffer;
        ENCODER.set(Some(KeptEncoder { options, encoder }));
    }
    output
}

/// Decompress a bytes-like object in any of the three formats, and return its content.
///
/// Raises Error if the data is bad, or holds more than max_output bytes. Set that for data that is not trusted, since
/// a few megabytes can hold hundreds of gigabytes. threads=0 uses all cores.
#[pyfunction]
#[pyo3(signature = (data, max_output=None, threads=Count(1)), text_signature = "(data, max_output=None, threads=1)")]
pub(crate) fn decompress<'py>(
    data: &Bound<'py, PyAny>,
    max_output: Option<Count>,
    threads: Count,
) -> PyResult<Bound<'py, PyBytes>> {
    let py = data.py();
    let options = decode_options(max_output, threads);
    let data = bytes_of(data)?;
    let input = data.as_bytes();
    let (mut decoder, mut content) = match DECODER.take().filter(|kept| kept.options == options) {
        Some(kept) => (kept.decoder.reuse(input), kept.content),
        None => (Decoder::new(input, &options), Vec::new()),
    };
    decoder.set_size_hint(input.len() as u64);
    work::read_all(py, &mut decoder, input.len(), &mut content)?;
    decoder.warnings().iter().try_for_each(|warning| warn(py, warning, 1))?;

    let output = work::new_bytes(py, &content);
    if is_worth_keeping(content.len(), threads) {
        content.clear();
        DECODER.set(Some(KeptDecoder { options, decoder: decoder.reuse(io::empty()), content }));
    }
    output
}
