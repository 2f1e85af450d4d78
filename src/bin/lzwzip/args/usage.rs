//! Turns clap's complaint about the arguments into one line.

use clap::error::{ContextKind, ErrorKind};

use crate::names;

type Flags = &'static [&'static str];

const DECODING: Flags = &["--decompress", "--test", "--list"];
const TASKS: Flags = &["--test", "--list", "--explain", "--compare"];
const REPORTS: Flags = &["--explain", "--compare"];

/// Why no flag of the first list goes with one of the second. The first row that fits is given.
const REASONS: [(Flags, Flags, &str); 10] = [
    (TASKS, TASKS, "each is a task of its own"),
    (DECODING, &["--max-bits", "--no-clear", "--ratio", "--verbose"], "-b, -n, -p and -v are for compressing"),
    (&["--rm"], TASKS, "no output would take the input's place"),
    (&["--rm"], &["--stdout"], "an input is removed only once a file holds its data"),
    (&["--output"], &["--stdout"], "each says where the output goes"),
    (&["--output"], DECODING, "-t and -l write no file"),
    (&["--input"], &["[FILE]...", "--recursive"], "-i names the only input"),
    (REPORTS, &["--recursive"], "--explain and --compare take one input"),
    (REPORTS, &["--ratio", "--verbose", "--stats"], "--explain and --compare print their own report"),
    (
        &["--compare"],
        &["--format", "-Z", "--method", "--independent", "--best", "--clear", "--no-clear"],
        "--compare makes that choice for each row",
    ),
];

pub(crate) fn complaint(error: &clap::Error) -> String {
    let line = conflict(error).unwrap_or_else(|| match error.get(ContextKind::SuggestedArg) {
        Some(flag) => format!("{}; did you mean {flag}?", first_paragraph(error)),
        None => format!("{}; see --help", first_paragraph(error)),
    });
    names::escaped(line.as_bytes())
}

/// It says what is wrong, after the word `error:`.
fn first_paragraph(error: &clap::Error) -> String {
    let text = error.to_string();
    text.split("\n\n").next().unwrap_or_default().split_whitespace().skip(1).collect::<Vec<_>>().join(" ")
}

fn conflict(error: &clap::Error) -> Option<String> {
    let flag_of = |kind| Some(error.get(kind)?.to_string().split([' ', ',']).next()?.to_owned());
    let one = flag_of(ContextKind::InvalidArg).filter(|_| error.kind() == ErrorKind::ArgumentConflict)?;
    let other = flag_of(ContextKind::PriorArg).unwrap_or_default();
    if one == "--generate" || other == "--generate" {
        return Some("--generate takes no other arguments".into());
    }
    let fits = |first: Flags, second: Flags| first.contains(&one.as_str()) && second.contains(&other.as_str());
    let (.., reason) = REASONS.iter().find(|(first, second, _)| fits(first, second) || fits(second, first))?;
    Some(format!("{one} cannot be used with {}: {reason}", other.trim_end_matches("...")))
}
