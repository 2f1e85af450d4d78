//! Noticing damage, and getting the data back.
//!
//! [`check`] says whether an input is sound, doubtful or damaged, and why. A [`Checker`] does the same for bytes that
//! pass by on their way to a decoder. [`recover`] decodes all that can be had of a damaged input, and says what is lost.
//!
//! They keep the five promises of `docs/recovery.md`. The first is that a sound file is never called damaged.

// To read the source, start at `rule/mod.rs`, which has the idea, and go on to `check/`. `stream/` and `frame/` recover
// the formats, and `driver.rs` chooses between them.
mod check;
mod driver;
mod filler;
mod finding;
mod frame;
mod opening;
mod range_crc;
mod report;
mod rule;
mod sink;
mod stream;
mod tar;
mod verdict;
mod view;
mod window;

use std::io::{Read, Write};

pub use check::{Checker, check};
pub use finding::Finding;
pub use report::{Check, Grade, Reason, Report};
pub use tar::TarFault;
pub use verdict::Verdict;

use crate::{DecodeOptions, Error};

/// Decodes all that can be had of the input from `reader`, and writes it to `writer`. Returns its length.
///
/// `on_finding` is called for each stretch that is damaged or otherwise needs a word. If every finding has the
/// [grade](Finding::grade) sound, nothing is known to be lost or doubtful. Garbage is left out.
///
/// It takes linear time and bounded memory, on one thread, and reads a megabyte or more ahead of what it writes.
///
/// ```
/// use lzwzip::recovery::{self, Grade};
/// use lzwzip::{DecodeOptions, Format, Options};
///
/// let text: String = (0..9000).map(|number| format!("{number} ")).collect();
/// let mut packed = lzwzip::compress(text.as_bytes(), &Options::new().format(Format::Frame))?;
/// packed[5000] ^= 0x55;
///
/// let (mut output, mut findings) = (Vec::new(), Vec::new());
/// recovery::recover(packed.as_slice(), &mut output, &DecodeOptions::new(), |finding| findings.push(finding.clone()))?;
/// assert_eq!(output, text.as_bytes());
/// assert_eq!((findings[0].input.start, findings[0].grade()), (5000, Grade::Sound));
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
    sink.finish()
}
