//! The command's own errors, the kinds of error, and the one place where those become exit codes.

use std::io;

use lzwzip::Error;

use crate::program::Program;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// Bad arguments, or a file that must not be touched.
    #[error("{0}")]
    Refused(String),
    /// The system would not open, create or remove a file.
    #[error("cannot {action}")]
    Cannot {
        action: &'static str,
        #[source]
        cause: io::Error,
    },
    /// Damaged input, described better than the library can.
    #[error("{0}")]
    Damaged(String),
    /// Input in another format, which is named.
    #[error("{0}")]
    Foreign(String),
    /// Input that `--strict` refuses.
    #[error("{0}")]
    Doubtful(String),
    /// The input decodes to more than `--max-output` allows.
    #[error("the stream decodes to more than the limit of {0} bytes")]
    TooLarge(u64),
    #[error("out of memory; a smaller -b needs less")]
    TooWide,
    /// `compress` leaves such a file alone.
    #[error("would not shrink, so it is left alone; -f compresses it anyway")]
    NotSmaller,
    /// An algorithm that POSIX names and `compress` does not have.
    #[error("only the lzw algorithm is available")]
    UnknownAlgorithm,
}

pub(crate) fn refusal(reason: impl Into<String>) -> anyhow::Error {
    Failure::Refused(reason.into()).into()
}

/// Turns a system error into one that says what could not be done.
pub(crate) fn cannot(action: &'static str) -> impl Fn(io::Error) -> anyhow::Error {
    move |cause| Failure::Cannot { action, cause }.into()
}

/// Returns the library's error inside `error`. If there is none, `wrap` makes one.
pub(crate) fn library_error(error: io::Error, wrap: fn(io::Error) -> Error) -> Error {
    error.downcast().unwrap_or_else(wrap)
}

/// What went wrong, as far as the command's decisions depend on it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The compressed data is damaged or cut short.
    Damage,
    /// It is in another format, or in a variant that is not read.
    Foreign,
    Doubt,
    OutOfMemory,
    /// A stream asks for more output or memory than is allowed.
    PastLimit,
    Read,
    Write,
    /// The disk or the quota is full.
    NoRoom,
    Refused,
    NotSmaller,
    UnknownAlgorithm,
    /// Anything else, such as a byte that does not fit in a GIF's symbols.
    Other,
}

impl Kind {
    pub(crate) fn of(error: &anyhow::Error) -> Self {
        if let Some(failure) = error.downcast_ref() {
            return Self::of_failure(failure);
        }
        error.downcast_ref().map_or(Self::Other, Self::of_library_error)
    }

    fn of_failure(failure: &Failure) -> Self {
        match failure {
            Failure::Cannot { cause, .. } if is_no_room(cause) => Self::NoRoom,
            Failure::Cannot { cause, .. } if cause.kind() == io::ErrorKind::OutOfMemory => Self::OutOfMemory,
            Failure::Cannot { .. } | Failure::Refused(_) => Self::Refused,
            Failure::Damaged(_) => Self::Damage,
            Failure::Foreign(_) => Self::Foreign,
            Failure::Doubtful(_) => Self::Doubt,
            Failure::TooLarge(_) => Self::PastLimit,
            Failure::TooWide => Self::OutOfMemory,
            Failure::NotSmaller => Self::NotSmaller,
            Failure::UnknownAlgorithm => Self::UnknownAlgorithm,
        }
    }

    fn of_library_error(error: &Error) -> Self {
        match error {
            Error::BadCode { .. } | Error::Truncated { .. } | Error::BadWidth { .. } | Error::DamagedFrame { .. } => {
                Self::Damage
            }
            Error::WrongFormat { .. }
            | Error::NarrowNineBit
            | Error::UnknownVersion { .. }
            | Error::UnknownMethod { .. } => Self::Foreign,
            Error::OutOfMemory => Self::OutOfMemory,
            Error::MemoryLimit { .. } | Error::OutputLimit { .. } => Self::PastLimit,
            Error::Read(_) => Self::Read,
            Error::Write(cause) if is_no_room(cause) => Self::NoRoom,
            Error::Write(_) => Self::Write,
            Error::InvalidOptions { .. } => Self::Refused,
            _ => Self::Other,
        }
    }

    /// Whether the input cannot be decoded to its end, though what came before is right.
    pub(crate) fn is_bad_data(self) -> bool {
        matches!(self, Self::Damage | Self::Foreign)
    }

    /// Whether the output could not be written.
    pub(crate) fn is_write_error(self) -> bool {
        matches!(self, Self::Write | Self::NoRoom)
    }

    pub(crate) fn exit_code(self, program: Program) -> u8 {
        match self {
            Self::NotSmaller | Self::PastLimit => 2,
            Self::UnknownAlgorithm => 3,
            _ if program.behaviour().has_posix_exit_codes => 1,
            Self::Damage | Self::Foreign | Self::Doubt | Self::Other => 1,
            Self::OutOfMemory => 2,
            Self::Read => 3,
            Self::Write | Self::NoRoom => 4,
            Self::Refused => 5,
        }
    }
}

fn is_no_room(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded)
}

pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(Error::Write(cause)) if cause.kind() == io::ErrorKind::BrokenPipe)
}

/// The exit code of a run is that of its first failure. In POSIX a later 1 outranks a 2.
pub(crate) fn combined_exit_code(so_far: u8, next: u8, program: Program) -> u8 {
    let outranks = program.behaviour().has_posix_exit_codes && next == 1;
    if so_far == 0 || outranks { next } else { so_far }
}

/// What happened, without the number that the system's errors end in.
pub(crate) fn message(error: &anyhow::Error) -> String {
    let text = format!("{error:#}");
    let system_error = error.root_cause().downcast_ref::<io::Error>();
    let Some(number) = system_error.and_then(io::Error::raw_os_error) else { return text };
    text.trim_end_matches(&format!(" (os error {number})")).to_owned()
}
