//! Says what is probably wrong with an input that does not decode.
//!
//! The classic format has no magic, so the library tries everything else as a classic stream. The
//! command knows more: the file's name, and how the bytes begin and end.

use lzwzip::raw::Dialect;
use lzwzip::recovery::Verdict;
use lzwzip::{Error, Format};

use super::dialects;
use crate::failure::{Failure, Kind};
use crate::fs::Input;
use crate::magic;
use crate::task::Task;
use crate::ui::hints;

/// A sound classic stream seldom ends in this many zeros.
const PADDING_LEN: u64 = 4;
/// Within this many bytes, other data has a .Z header by chance in one case of a thousand.
const MAX_FOREIGN_HEADER_LEN: usize = 2048;

/// The check may find damage this much before an invalid code without that being worth a word.
const NEARBY: u64 = 16;

/// Explains an `error` from decoding .lzw, .Z or .lzwf. `claimed` is the format that the input's name promises,
/// and `verdict` that of the check, which may have seen the damage sooner.
pub(super) fn of_lzw(
    error: anyhow::Error,
    task: &Task,
    input: &Input,
    claimed: Option<Format>,
    verdict: Verdict,
) -> anyhow::Error {
    let Some(cause) = error.downcast_ref::<Error>() else { return error };
    let explanation = if input.refuses_zeros && input.is_zero_filled() {
        Some("begins with zeros, as no compressed file does; a crash or a failed download leaves such files".into())
    } else if fails_as_classic(cause, input) || matches!(cause, Error::WrongFormat { found: "plain or .lzw", .. }) {
        of_other_format(task, input, claimed)
            .or_else(|| of_header_in_front(input))
            .or_else(|| of_data_without_magic(cause, input, claimed))
    } else {
        None
    };
    match explanation.or_else(|| of_damage(cause, input, verdict)) {
        Some(explanation) => Failure::Damaged(explanation).into(),
        None => error,
    }
}

/// Words the `verdict` on a stream that has no invalid code.
pub(super) fn of_verdict(verdict: Verdict, input: &Input) -> String {
    if verdict.is_damage() { format!("{verdict}; {}", way_out(input)) } else { verdict.to_string() }
}

/// Adds the way out to an `error` that means damage.
fn of_damage(error: &Error, input: &Input, verdict: Verdict) -> Option<String> {
    let offset = match *error {
        Error::BadCode { offset, second_header: None, .. } | Error::Truncated { offset, second_header: None, .. } => {
            offset
        }
        Error::BadCode { .. } | Error::Truncated { .. } => {
            return Some(format!("{error}; lzwzip --recover opens both"));
        }
        Error::DamagedFrame { .. } | Error::BadWidth { .. } => return Some(format!("{error}; {}", way_out(input))),
        _ => return None,
    };
    let sooner = match verdict {
        Verdict::Damaged { offset: first, .. } if first + NEARBY < offset => format!(", and it {verdict}"),
        _ => String::new(),
    };
    Some(format!("{error}{sooner}; {}", way_out(input)))
}

fn way_out(input: &Input) -> &'static str {
    if magic::has_dos_line_ends(input.head()) {
        return "every LF follows a CR, so the likely cause is an FTP transfer in text mode, which lzwzip --recover undoes";
    }
    hints::RECOVER
}

/// Points to a .Z header that follows something else, such as the header of a mail.
fn of_header_in_front(input: &Input) -> Option<String> {
    let head = &input.head()[..input.head().len().min(MAX_FOREIGN_HEADER_LEN)];
    let offset = (1..head.len()).find(|&offset| magic::is_usual_unix_header(&head[offset..]))?;
    Some(format!(
        "does not begin as a .Z file, but has a .Z header at byte offset {offset}; lzwzip --recover starts there"
    ))
}

fn fails_as_classic(error: &Error, input: &Input) -> bool {
    matches!(error, Error::BadCode { .. } | Error::Truncated { .. }) && !input.head().starts_with(magic::UNIX)
}

/// Names the format, if the input is in one that the library does not detect.
fn of_other_format(task: &Task, input: &Input, claimed: Option<Format>) -> Option<String> {
    let expected = claimed.or(task.named_format).map_or(".lzw, .Z or .lzwf", Format::suffix);
    if let Some(format) = magic::other_dot_z(input.head()) {
        return Some(format!("this is {format} data, not {expected}"));
    }
    if let Some(container) = magic::container(input.head()) {
        let hint = hints::stream_from_container(task, container);
        return Some(format!("this is a whole {container} file, not {expected} data{hint}"));
    }
    let cause = dialects::other_that_works(task, None, input.head())?;
    Some(format!("this is not {expected} data; {cause}"))
}

fn of_data_without_magic(error: &Error, input: &Input, claimed: Option<Format>) -> Option<String> {
    let is_classic = fails_as_classic(error, input);
    if matches!(error, Error::Truncated { .. }) && input.trailing_zeros() >= PADDING_LEN {
        return Some(format!("{error}; the likely cause is the zeros at its end, which look like padding"));
    }
    let fails_at_once = matches!(error, Error::BadCode { offset: ..2, .. });
    Some(match (claimed.map(Format::suffix), magic::appearance(input.head())) {
        (Some(suffix), Some(looks)) => format!("is not a {suffix} file, as its name claims; it looks like {looks}"),
        (Some(suffix), None) if is_classic => {
            format!("is not a {suffix} file, as its name claims, nor a sound .lzw stream: {error}; {}", way_out(input))
        }
        (None, Some(looks)) => format!("{error}; it may not be compressed at all, and looks like {looks}"),
        (None, None) if fails_at_once => format!("{error}; it may not be compressed at all"),
        _ => return None,
    })
}

/// Explains an `error` from decoding a code stream of TIFF, GIF or PDF.
pub(super) fn of_raw(error: anyhow::Error, task: &Task, dialect: Dialect, input: &Input) -> anyhow::Error {
    if Kind::of(&error) != Kind::Damage {
        return error;
    }
    let cause = match magic::container(input.head()) {
        Some(container) => Some(format!("this is a whole {container} file, and -F takes a stream from inside one")),
        None => dialects::other_that_works(task, Some(dialect), input.head()),
    };
    match cause {
        Some(cause) => Failure::Damaged(format!("{error}; {cause}")).into(),
        None => error,
    }
}
