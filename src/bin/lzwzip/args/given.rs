//! Which flags were given, and how the user spelt them.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};

/// The name of a field of `native::Args`, by which clap knows its flag.
pub(super) type FlagId = &'static str;

pub(super) struct GivenFlags<'a> {
    command: &'a Command,
    given: Vec<&'a str>,
    words: &'a [OsString],
}

impl<'a> GivenFlags<'a> {
    pub(super) fn new(command: &'a Command, matches: &'a ArgMatches, words: &'a [OsString]) -> Self {
        let ids = matches.ids().map(clap::Id::as_str);
        let given = ids.filter(|id| matches.value_source(id) == Some(ValueSource::CommandLine)).collect();
        Self { command, given, words }
    }

    pub(super) fn has(&self, id: FlagId) -> bool {
        debug_assert!(self.flag(id).is_some(), "no flag is called {id}");
        self.given.contains(&id)
    }

    /// The flag as it was typed.
    pub(super) fn name(&self, id: FlagId) -> String {
        self.flag(id).map_or_else(|| id.into(), |flag| spelling(flag, self.words))
    }

    fn flag(&self, id: FlagId) -> Option<&Arg> {
        self.command.get_arguments().find(|flag| flag.get_id() == id)
    }
}

/// The long form of a flag that was given, if that is among the `words`, and otherwise the short one.
pub(super) fn spelling(flag: &Arg, words: &[OsString]) -> String {
    match (flag.get_short(), flag.get_long()) {
        (Some(short), Some(long)) if !has_long_flag(words, long) => format!("-{short}"),
        (_, Some(long)) => format!("--{long}"),
        (Some(short), None) => format!("-{short}"),
        (None, None) => "FILE".into(),
    }
}

fn has_long_flag(words: &[OsString], long: &str) -> bool {
    let flag = format!("--{long}");
    let mut before_operands = words.iter().take_while(|word| *word != "--");
    before_operands.any(|word| word.to_string_lossy().split('=').next() == Some(&flag))
}
