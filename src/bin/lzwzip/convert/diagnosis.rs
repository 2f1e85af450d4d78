//! Says what is probably wrong with an input that does not decode as .lzw, .Z or .lzwf.
//!
//! The classic format has no magic, so the library tries everything else as a classic stream. The command knows more:
//! the file's name, and how the bytes begin and end.

use lzwzip::recovery::{Grade, Reason, Report};
use lzwzip::{Error, Format};

use super::{dialects, near_miss};
use crate::failure::Failure;
use crate::fs::Input;
use crate::signature::{self, Signature};
use crate::task::Task;
use crate::ui::hints;

/// Other data fails as a classic stream within this many bytes. A later fault is damage, however the input begins.
const EARLY: u64 = 1024;
/// Within this many bytes, other data has a .Z header by chance in one case of a thousand.
const MAX_FOREIGN_HEADER_LEN: usize = 2048;

pub(super) struct Diagnosis<'a> {
    pub(super) task: &'a Task,
    pub(super) input: &'a Input,
    /// The format that the input's name promises.
    pub(super) claimed: Option<Format>,
    pub(super) report: &'a Report,
}

impl Diagnosis<'_> {
    /// Words the report on a stream that decodes.
    pub(super) fn of_report(&self) -> String {
        let is_damaged = self.report.grade() == Grade::Damaged;
        if is_damaged { format!("{}; {}", self.report, self.way_out()) } else { self.report.to_string() }
    }

    /// Explains an `error`, if there is more to say than it does.
    pub(super) fn of_error(&self, error: &Error) -> Option<Failure> {
        let is_damage = match error {
            Error::BadCode { .. } | Error::Truncated { .. } | Error::BadWidth { .. } | Error::DamagedFrame { .. } => {
                true
            }
            Error::WrongFormat { .. } => false,
            _ => return None,
        };
        let signature = Signature::of(&self.input.head);
        let is_ours = matches!(signature, Some(Signature::Ours(_))) || matches!(error, Error::DamagedFrame { .. });
        let fails_early = error.offset().is_none_or(|offset| offset < EARLY);
        if !is_ours && let Some(failure) = self.of_other_data(error, signature.filter(|_| fails_early)) {
            return Some(failure);
        }
        let damage = is_damage.then(|| self.of_damage(error))?;
        Some(Failure::Damaged(match self.claimed {
            Some(format) if !is_ours => {
                format!("is not a {} file, as its name claims, nor a sound .lzw stream: {damage}", format.suffix())
            }
            _ => damage,
        }))
    }

    fn of_other_data(&self, error: &Error, signature: Option<Signature>) -> Option<Failure> {
        let head = &self.input.head;
        let expected = self.claimed.or(self.task.named_format).map_or(".lzw, .Z or .lzwf", Format::suffix);
        let header_offset = (1..head.len().min(MAX_FOREIGN_HEADER_LEN))
            .find(|&offset| matches!(head[offset..].strip_prefix(signature::UNIX), Some([0x8a..=0x90, ..])));
        let other_dialect = dialects::other_that_works(self.task, None, head);
        let foreign = |message| Some(Failure::Foreign(message));
        match (signature, header_offset) {
            (Some(Signature::Mangled(how)), _) => Some(Failure::Damaged(format!("this is a .Z file that {how}"))),
            (Some(Signature::Gzip), _) => foreign(format!("this is gzip data, not {expected}")),
            (Some(Signature::LeftToGzip(name) | Signature::Other(name)), _) => {
                foreign(format!("this is {name} data, not {expected}"))
            }
            (Some(Signature::Container(name)), _) => {
                let hint = hints::stream_from_container(self.task, name);
                foreign(format!("this is a whole {name} file, not {expected} data{hint}"))
            }
            _ if other_dialect.is_some() => foreign(format!("this is not {expected} data; {}", other_dialect?)),
            (_, Some(offset)) if error.offset().is_none_or(|fault| fault < EARLY) => Some(Failure::Damaged(format!(
                "does not begin as a .Z file, but has a .Z header at byte offset {offset}; lzwzip --recover starts there"
            ))),
            (Some(Signature::Plain(looks)), _) => foreign(match self.claimed {
                Some(format) => format!("is not a {} file, as its name claims; it looks like {looks}", format.suffix()),
                None => format!("{error}; it may not be compressed at all, and looks like {looks}"),
            }),
            _ if matches!(error, Error::BadCode { offset: ..2, .. }) && self.claimed.is_none() => {
                foreign(format!("{error}; {}", near_miss::of(head).unwrap_or("it may not be compressed at all".into())))
            }
            _ => None,
        }
    }

    /// The `error`, what the check has found besides, and the way out.
    fn of_damage(&self, error: &Error) -> String {
        let others = self.report.reasons.iter().filter(|reason| !matches!(reason, Reason::Undecodable(_)));
        let others: String = others.map(|reason| format!("; {reason}")).collect();
        let end = match error {
            Error::BadCode { second_header: Some(_), .. } | Error::Truncated { second_header: Some(_), .. } => {
                "lzwzip --recover opens both".into()
            }
            Error::Truncated { .. } if self.input.tail == Some(0) => {
                "the likely cause is the zeros at its end, which look like padding".into()
            }
            _ => near_miss::of(&self.input.head).unwrap_or(self.way_out().into()),
        };
        format!("{error}{others}; {end}")
    }

    fn way_out(&self) -> &'static str {
        let head = &self.input.head;
        let line_feeds = head.iter().filter(|&&byte| byte == b'\n').count();
        if line_feeds > 0 && line_feeds == head.windows(2).filter(|pair| pair == b"\r\n").count() {
            "every LF follows a CR, so the likely cause is an FTP transfer in text mode, which lzwzip --recover undoes"
        } else {
            hints::RECOVER
        }
    }
}
