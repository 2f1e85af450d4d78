//! Checks an input for damage, without expanding more of it than that takes.

mod batch;
mod checker;
mod content;
mod stream;

use std::io::Read;

pub use checker::Checker;

use super::filler::Scanner;
use super::{Check, Reason, Report};
use crate::format::detect::detect;
use crate::format::{DecoderConfig, FormatReader, Source, open_stream};
use crate::{DecodeOptions, Error, Format};
use stream::StreamCheck;

/// After an error, this much more is read. Padding at the end may have been its cause.
const LOOK_AHEAD: usize = 512;

/// Reads the input from `reader`, and says whether it is sound, doubtful or damaged.
///
/// A frame is decoded, and its checksums are verified. The other formats have none, so their codes are held to the
/// greedy rule. If their content is a tar archive, its headers are checked too.
///
/// ```
/// use lzwzip::recovery::{self, Grade};
/// use lzwzip::{DecodeOptions, Format, Options};
///
/// let text: String = (0..9000).map(|number| format!("{number} ")).collect();
/// let mut packed = lzwzip::compress(text.as_bytes(), &Options::new().format(Format::Unix))?;
/// packed[8192..8704].fill(0);
/// assert!(lzwzip::decompress(&packed, &DecodeOptions::new()).is_ok());
///
/// let report = recovery::check(packed.as_slice(), &DecodeOptions::new())?;
/// assert!(matches!((report.grade(), report.offset()), (Grade::Damaged, Some(8190..8200))));
/// # Ok::<(), lzwzip::Error>(())
/// ```
///
/// # Errors
/// Damage is not an error. These are [`Error::Read`], [`Error::OutputLimit`], [`Error::OutOfMemory`], and those for an
/// input that may be sound but cannot be read: [`Error::WrongFormat`], [`Error::NarrowNineBit`],
/// [`Error::UnknownVersion`], [`Error::UnknownMethod`] and [`Error::MemoryLimit`].
pub fn check(reader: impl Read, options: &DecodeOptions) -> Result<Report, Error> {
    let mut inspection = Inspection::new(reader, options);
    match inspection.run(true) {
        Err(error) if !error.is_damage() => Err(error),
        outcome => {
            inspection.input.peek(LOOK_AHEAD)?;
            Ok(inspection.report(outcome.err()))
        }
    }
}

/// The check of one input, in whichever format.
struct Inspection<R> {
    input: Source<Scanner<R>>,
    /// It decodes frames, and has what is known of the input in any format.
    reader: FormatReader,
    stream: Option<StreamCheck>,
}

impl<R: Read> Inspection<R> {
    fn new(reader: R, options: &DecodeOptions) -> Self {
        let config = DecoderConfig { wants_partial_output: false, ..options.config() };
        Self { input: Source::new(Scanner::new(reader)), reader: FormatReader::new(config), stream: None }
    }

    /// Checks up to the end or an error. Unless it `decodes_frames`, it can go on after the input would have blocked.
    fn run(&mut self, decodes_frames: bool) -> Result<(), Error> {
        let Self { input, reader, stream } = self;
        if stream.is_none() {
            reader.info.stats.format = detect(input, reader.config.format)?;
            if reader.info.stats.format != Format::Frame {
                *stream = Some(StreamCheck::new(open_stream(input, reader.config, &mut reader.info)?, reader.config));
            }
        }
        if let Some(stream) = stream {
            return stream.run(input);
        }
        while decodes_frames && reader.advance(input)? {
            reader.info.stats.plain_bytes += reader.output().len() as u64;
        }
        Ok(())
    }

    /// The report on an input that has been checked up to its end, or to an `error`.
    fn report(self, error: Option<Error>) -> Report {
        let scanner = self.input.reader();
        let mut report = Report { stats: self.reader.info.stats, ..Report::default() };
        report.stats.packed_bytes = self.input.offset();
        report.reasons.extend(error.map(Reason::Undecodable));
        if let Some(stream) = self.stream {
            stream.conclude(scanner, &mut report);
        }
        if report.stats.format == Format::Frame {
            report.checked_by.push(Check::Checksums);
        }
        // The checksums of a sound frame show that its last bytes are its own.
        let padding =
            scanner.xmodem_padding().filter(|_| report.stats.format != Format::Frame || report.offset().is_some());
        report.reasons.extend(padding.map(|padding| Reason::XmodemPadding { offset: padding.start }));
        report.reasons.extend(self.reader.info.warnings.into_iter().map(Reason::Warning));
        report
    }
}
