//! Noticing damage, and getting the data back.
//!
//! .Z and .lzw streams have no checksum, but they are redundant enough to check themselves. A [`Checker`] does that.
//! [`recover`] decodes all that can be had of a damaged input in any format, and says what is lost.
//! `docs/recovery.md` has the rates, and what cannot be noticed.

// To read the source, start at `rule/mod.rs`, which has the idea. `stream/` and `frame/` recover the formats, and
// `driver.rs` chooses between them.
mod checker;
mod driver;
mod finding;
mod frame;
mod line_ends;
mod rule;
mod sink;
mod stream;
mod view;
mod window;
mod zeroed_pages;

use std::io::{Read, Write};

pub use checker::{Checker, Verdict};
pub use finding::Finding;

use crate::{DecodeOptions, Error};

/// Decodes all that can be had of the input from `reader`, and writes it to `writer`. Returns its length.
///
/// `on_finding` is called for each stretch that is damaged or otherwise needs a word. If no finding
/// [is a loss](Finding::is_loss), nothing is known to be missing or wrong. Garbage is left out.
///
/// It takes linear time and bounded memory, on one thread, and reads a megabyte or more ahead of what it writes.
///
/// ```
/// use lzwzip::{DecodeOptions, Format, Options, recovery};
///
/// let text: String = (0..9000).map(|number| format!("{number} ")).collect();
/// let mut packed = lzwzip::compress(text.as_bytes(), &Options::new().format(Format::Frame))?;
/// packed[5000] ^= 0x55;
///
/// let (mut output, mut findings) = (Vec::new(), Vec::new());
/// recovery::recover(packed.as_slice(), &mut output, &DecodeOptions::new(), |finding| findings.push(finding.clone()))?;
/// assert_eq!(output, text.as_bytes());
/// assert_eq!((findings[0].input.start, findings[0].is_loss()), (5000, false));
/// # Ok::<(), lzwzip::Error>(())
/// ```
///
/// # Errors
/// Damage is not an error. These are [`Error::Read`], [`Error::Write`], [`Error::OutputLimit`],
/// [`Error::OutOfMemory`], and those for an input that is sound but cannot be read: [`Error::WrongFormat`],
/// [`Error::NarrowNineBit`], [`Error::UnknownVersion`] and [`Error::UnknownMethod`].
pub fn recover(
    mut reader: impl Read,
    mut writer: impl Write,
    options: &DecodeOptions,
    mut on_finding: impl FnMut(&Finding),
) -> Result<u64, Error> {
    let config = options.config();
    let mut sink = sink::Sink::new(&mut writer, &mut on_finding, config.max_output);
    driver::recover(&mut reader, &mut sink, config)?;
    Ok(sink.written())
}
