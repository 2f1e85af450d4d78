//! The command's own errors, and the one place where errors become exit codes.

use std::io;

use lzwzip::Error;

use crate::task::CliMode;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// Bad arguments, or a file that cannot be opened or would be overwritten.
    #[error("{0}")]
    Refused(String),
    /// Damaged input, described better than the library can.
    #[error("{0}")]
    Damaged(String),
    /// `compress` leaves such a file alone.
    #[error("would not shrink, so it is left alone; -f compresses it anyway")]
    NotSmaller,
    /// An algorithm that POSIX names and `compress` does not have.
    #[error("only the lzw algorithm is available")]
    UnknownAlgorithm,
    /// A round trip gave other bytes.
    #[error("{0} did not give the input back, which is a bug in lzwzip")]
    Mismatch(String),
}

pub(crate) fn refusal(reason: impl Into<String>) -> anyhow::Error {
    Failure::Refused(reason.into()).into()
}

/// Turns a system error into a refusal that says what could not be done.
pub(crate) fn cannot(what: &'static str) -> impl Fn(io::Error) -> anyhow::Error {
    move |error| refusal(format!("cannot {what}: {error}"))
}

/// Returns the library's error inside `error`. If there is none, it wraps `error` as one of `kind`.
pub(crate) fn typed(error: io::Error, kind: fn(io::Error) -> Error) -> Error {
    error.downcast().unwrap_or_else(kind)
}

pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(Error::Write(inner)) if inner.kind() == io::ErrorKind::BrokenPipe)
}

pub(crate) fn is_write_error(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(Error::Write(_)))
}

/// Whether the fault is in the compressed data.
pub(crate) fn is_damage(error: &anyhow::Error) -> bool {
    exit_code(error, CliMode::Lzwzip) == 1
}

pub(crate) fn exit_code(error: &anyhow::Error, mode: CliMode) -> u8 {
    match (mode, error.downcast_ref::<Failure>(), error.downcast_ref::<Error>()) {
        (_, Some(Failure::NotSmaller), _) => 2,
        (_, Some(Failure::UnknownAlgorithm), _) => 3,
        _ if mode.is_posix() => 1,
        (_, _, Some(Error::OutOfMemory | Error::MemoryLimit { .. })) => 2,
        (_, _, Some(Error::Read(_))) => 3,
        (_, _, Some(Error::Write(_))) => 4,
        (_, Some(Failure::Refused(_)), _) | (_, _, Some(Error::InvalidOptions { .. })) => 5,
        _ => 1,
    }
}

/// The exit code of a run so far: that of its first failure. In POSIX an error outranks a 2.
pub(crate) fn combined(so_far: u8, next: u8, mode: CliMode) -> u8 {
    if so_far == 0 || (mode.is_posix() && next == 1) { next } else { so_far }
}

/// What happened, without the system's number for it, and what the user can do about it.
pub(crate) fn message(error: &anyhow::Error) -> String {
    let text = format!("{error:#}");
    let is_number = |rest: &str| rest.strip_suffix(')').is_some_and(|digits| digits.parse::<i32>().is_ok());
    let words = text.rsplit_once(" (os error ").filter(|(_, rest)| is_number(rest)).map_or(&*text, |(words, _)| words);
    format!("{words}{}", hint(error))
}

fn hint(error: &anyhow::Error) -> &'static str {
    match error.downcast_ref() {
        Some(Error::NarrowNineBit) => "; -f reads it anyway",
        Some(Error::OutOfMemory) => "; a smaller -b needs less",
        _ => "",
    }
}
