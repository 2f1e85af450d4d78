//! The fast path for a *plain* command line: one with only files and the commonest switches, such as `-dc`.
//!
//! Setting up clap takes a sixth of the time for a small file. Every other line goes to clap, and so does every
//! line with an error.

use std::ffi::OsString;
use std::path::PathBuf;

/// Arguments whose default is what clap gives for an empty line.
pub(super) trait PlainArgs: Default {
    /// The field that `-letter` sets, if that flag may stand in a plain line. It has no value and no other effect.
    fn switch(&mut self, letter: u8) -> Option<&mut bool>;
    fn add_file(&mut self, file: PathBuf);
}

/// What clap would give for `words`, or `None` if they are not plain.
pub(super) fn parse<A: PlainArgs>(words: &[OsString]) -> Option<A> {
    let mut args = A::default();
    for word in words.get(1..)? {
        match word.as_encoded_bytes() {
            [] => return None,
            [b'-', letters @ ..] if !letters.is_empty() => {
                for &letter in letters {
                    *args.switch(letter)? = true;
                }
            }
            _ => args.add_file(word.into()),
        }
    }
    Some(args)
}

#[cfg(test)]
mod tests {
    use std::fmt::Debug;

    use clap::Parser;

    use super::*;
    use crate::args::{native, posix};

    /// Returns how many of the lines were plain.
    fn assert_as_clap<A: PlainArgs + Parser + Debug>() -> usize {
        let odd = ["", "-", "--", "--stdout", "-dc", "-cZk", "-dd", "-d-", "-b9", "-d=1", "a", "a b", "\u{e9}", "help"];
        let choices: Vec<String> =
            ('0'..='z').map(|letter| format!("-{letter}")).chain(odd.map(String::from)).collect();
        let pairs =
            choices.iter().flat_map(|first| choices.iter().map(move |second| (first.as_str(), second.as_str())));
        let lines = pairs.flat_map(|(first, second)| [vec![first, second], vec![first, "file", second]]);
        let is_plain = |line: &Vec<&str>| {
            let words: Vec<OsString> = ["lzwzip"].iter().chain(line).map(OsString::from).collect();
            let plain = parse::<A>(&words).map(|args| format!("{args:?}"));
            plain.inspect(|plain| assert_eq!(*plain, format!("{:?}", A::try_parse_from(&words).unwrap()))).is_some()
        };
        lines.chain([vec![]]).filter(is_plain).count()
    }

    #[test]
    fn a_plain_line_means_what_clap_says() {
        assert!(assert_as_clap::<native::Args>() > 300);
        assert!(assert_as_clap::<posix::Args>() > 200);
    }
}
