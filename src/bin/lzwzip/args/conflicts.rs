//! Which flags of `lzwzip` do not go together, and why.
//!
//! The messages have the long flags. `usage::as_typed` then respells those that were typed short.

use lzwzip::{ClearPolicy, Format};

use super::native::Args;
use crate::task::Action;

type Flags = &'static [&'static str];

const DECODING: Flags = &["--decompress", "--test", "--list"];
const TASKS: Flags = &["--test", "--list", "--explain", "--compare"];
const REPORTS: Flags = &["--explain", "--compare"];
/// The flags that choose how to compress.
const CHOICES: Flags = &["--format", "-Z", "--method", "--independent", "--best", "--clear", "--no-clear"];

const FILE_FORMATS_ONLY: Flags = &[
    "--max-bits",
    "--no-clear",
    "--clear",
    "--method",
    "--independent",
    "--best",
    "--verbose",
    "--list",
    "--recursive",
];

/// No flag of the first list goes with another of the second. The first row that fits gives the reason.
const ALWAYS: [(Flags, Flags, &str); 10] = [
    (TASKS, TASKS, "each is a task of its own"),
    (DECODING, &["--ratio"], "that is for compressing"),
    (&["--rm"], TASKS, "no output would take the input's place"),
    (&["--rm"], &["--stdout"], "an input is removed only once a file holds its data"),
    (&["--output"], &["--stdout"], "each says where the output goes"),
    (&["--output"], &["--test", "--list"], "that writes no file"),
    (&["--input"], &["FILE", "--recursive"], "it names the only input"),
    (REPORTS, &["--recursive"], "it takes one input"),
    (REPORTS, &["--ratio", "--verbose", "--stats"], "it prints its own report"),
    (&["--compare"], CHOICES, "it makes that choice for each row"),
];

pub(super) fn check(args: &Args) -> Result<(), String> {
    let given = args.given();
    let refuse = |(first, second, reason): (Flags, Flags, &str)| {
        let among = |flags: Flags| flags.iter().filter(|flag| given.contains(flag));
        let pair =
            among(first).flat_map(|one| among(second).map(move |other| (one, other))).find(|(one, other)| one != other);
        pair.map_or(Ok(()), |(one, other)| Err(format!("{one} cannot be used with {other}: {reason}")))
    };
    ALWAYS.into_iter().try_for_each(refuse)?;
    if args.dialect().is_some() {
        if let Some(flag) = FILE_FORMATS_ONLY.iter().find(|flag| given.contains(flag)) {
            return Err(format!("{flag} cannot be used with a tiff, gif or pdf stream"));
        }
        refuse((&["--rm"], &["--decompress"], "whatever follows a tiff, gif or pdf stream would be lost"))?;
    }
    // tar adds -d to the flags that it compresses with, but the C tool refuses these.
    if !args.names_format() {
        refuse((DECODING, &["--max-bits", "--no-clear"], "that is for compressing"))?;
        if args.files.is_empty() {
            refuse((&["--decompress"], &["--verbose"], "that is for compressing"))?;
        }
    }
    if args.named_format() != Some(Format::Unix) {
        refuse((&["-Z"], &["--format"], "they name different formats"))?;
    }
    if !args.decodes() && !args.compare {
        refuse((&["--best"], &["--independent"], "it places its own clears"))?;
        if args.clear != Some(ClearPolicy::Never) {
            refuse((&["--no-clear"], &["--clear"], "they name different policies"))?;
        }
        check_options(args, &given)?;
    }
    check_places(args)
}

/// The library judges the options. The flags to blame are those without which they would be valid.
fn check_options(args: &Args, given: &[&'static str]) -> Result<(), String> {
    if args.explain && args.written_format("") == Format::Frame {
        return Err("--explain is not for frames, whose methods have codes of their own".into());
    }
    let Err(reason) = args.options("").validate() else { return Ok(()) };
    let culprits: Vec<&str> = given.iter().copied().filter(|flag| args.options(flag).validate().is_ok()).collect();
    Err(match culprits[..] {
        [] => reason.to_string(),
        [flag] => format!("{flag}: {reason}"),
        [one, other, ..] => format!("{one} cannot be used with {other}: {reason}"),
    })
}

fn check_places(args: &Args) -> Result<(), String> {
    let is_standard = |path: &std::path::PathBuf| path.as_os_str() == "-";
    let reads_stdin =
        args.files.iter().chain(&args.input).any(is_standard) || (args.files.is_empty() && args.input.is_none());
    let writes_stdout = args.output.as_ref().map_or(args.files.is_empty(), is_standard);
    Err(String::from(match args.action() {
        Action::Explain | Action::Compare { .. } if args.files.len() > 1 => "--explain and --compare take one input",
        _ if args.size.is_some() && !(args.decodes() && args.dialect().is_some()) => {
            "--size is for decoding a tiff, gif or pdf stream, which --format has to name"
        }
        Action::Convert
            if args.dialect().is_some() && !args.files.is_empty() && args.output.is_none() && !args.stdout =>
        {
            "a tiff, gif or pdf stream has no suffix, so FILE needs -c or -o"
        }
        _ if args.json && !args.compare => "--json needs --compare; --stats gives JSON for other runs",
        _ if args.recursive && args.files.is_empty() => "--recursive needs a folder to walk, such as .",
        _ if args.rm && (reads_stdin || writes_stdout) => "--rm needs files for both input and output",
        _ => return Ok(()),
    }))
}
