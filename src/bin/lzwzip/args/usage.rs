//! Words a complaint about the arguments: one line, with the flags spelt as the user typed them.

use std::ffi::OsString;

use clap::Command;
use clap::error::{ContextKind, ErrorKind};

use crate::names;

/// Shortens clap's own message.
pub(super) fn complaint(error: &clap::Error) -> String {
    if error.kind() == ErrorKind::ArgumentConflict {
        // Every other conflict is found by `conflicts.rs`.
        return "--generate takes no other arguments".into();
    }
    let text = error.to_string();
    // The first paragraph says what is wrong, after the word `error:`.
    let line = text.split("\n\n").next().unwrap_or_default().split_whitespace().skip(1).collect::<Vec<_>>().join(" ");
    let line = match error.get(ContextKind::SuggestedArg) {
        Some(flag) => format!("{line}; did you mean {flag}?"),
        None => format!("{line}; see --help"),
    };
    names::escaped(line.as_bytes())
}

/// Replaces each long flag in `message` by its short form, if that is the one among the `words`.
pub(super) fn as_typed(message: &str, command: &Command, words: &[OsString]) -> String {
    let flags: Vec<_> =
        words.iter().skip(1).map(|word| word.to_string_lossy()).take_while(|word| word != "--").collect();
    let respell = |word: &str| {
        let short = command
            .get_arguments()
            .find(|arg| arg.get_long().is_some() && arg.get_long() == word.strip_prefix("--"))?
            .get_short()?;
        let has_long = flags.iter().any(|flag| flag.split('=').next() == Some(word));
        let has_short =
            flags.iter().any(|flag| flag.starts_with('-') && !flag.starts_with("--") && flag.contains(short));
        (has_short && !has_long).then(|| format!("-{short}"))
    };
    let is_separator = |character: char| !character.is_alphanumeric() && character != '-';
    let pieces = message.split_inclusive(is_separator).map(|piece| {
        let word = piece.trim_end_matches(is_separator);
        respell(word).map_or_else(|| piece.to_owned(), |short| short + &piece[word.len()..])
    });
    pieces.collect()
}
