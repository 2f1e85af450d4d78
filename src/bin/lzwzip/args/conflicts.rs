//! Which flags of `lzwzip` do not go together, and why.

use anyhow::{Result, bail, ensure};
use lzwzip::{ClearPolicy, Format};

use super::given::{FlagId, GivenFlags};
use super::meaning::options_for;
use super::native::Args;
use crate::failure::refusal;
use crate::task::{Action, Destination, Place};

type Flags = &'static [FlagId];

const DECODING: Flags = &["decompress", "test", "recover", "list"];
const ACTIONS: Flags = &["test", "recover", "list", "explain", "compare"];
const REPORTS: Flags = &["explain", "compare"];
/// The flags that choose how to compress.
const CHOICES: Flags = &["format", "unix", "method", "independent", "best", "clear", "no_clear"];

/// The flags that mean nothing for the bare stream of a TIFF, GIF or PDF file.
const FILE_FORMATS_ONLY: Flags = &[
    "max_bits",
    "no_clear",
    "clear",
    "method",
    "independent",
    "best",
    "verbose",
    "recover",
    "list",
    "recursive",
    "suffix",
    "output_dir",
];

/// No flag of the first list goes with another of the second. The first row that fits gives the reason.
const ALWAYS: [(Flags, Flags, &str); 15] = [
    (ACTIONS, ACTIONS, "each is a task of its own"),
    (DECODING, &["ratio"], "that is for compressing"),
    (&["recover"], &["rm"], "a damaged file is never removed"),
    (&["recover"], &["stats"], "it counts no codes"),
    (&["rm"], ACTIONS, "no output would take the input's place"),
    (&["rm"], &["stdout"], "an input is removed only once a file holds its data"),
    (&["output", "output_dir"], &["stdout", "output_dir"], "each says where the output goes"),
    (&["output", "output_dir"], &["test", "list"], "that writes no file"),
    (&["output_dir"], REPORTS, "that prints a report"),
    (&["output_dir"], &["input"], "only a FILE gives its name to an output"),
    (&["input"], &["files", "recursive"], "it names the only input"),
    (REPORTS, &["recursive"], "it takes one input"),
    (REPORTS, &["ratio", "verbose", "stats"], "it prints its own report"),
    (REPORTS, &["suffix"], "it names no file after its input"),
    (&["compare"], CHOICES, "it makes that choice for each row"),
];

pub(super) fn check(args: &Args, given: &GivenFlags<'_>) -> Result<()> {
    for (first, second, reason) in ALWAYS {
        refuse_together(given, first, second, reason)?;
    }
    if args.dialect().is_some() {
        if let Some(flag) = FILE_FORMATS_ONLY.iter().find(|flag| given.has(flag)) {
            bail!(refusal(format!("{} cannot be used with a tiff, gif or pdf stream", given.name(flag))));
        }
        refuse_together(given, &["rm"], &["decompress"], "whatever follows a tiff, gif or pdf stream would be lost")?;
    }
    // tar adds -d to the flags that it compresses with, but the C tool refuses these.
    if !args.names_format() {
        refuse_together(given, DECODING, &["max_bits", "no_clear"], "that is for compressing")?;
        if args.files.is_empty() {
            refuse_together(given, &["decompress"], &["verbose"], "that is for compressing")?;
        }
    }
    if args.named_format() != Some(Format::Unix) {
        refuse_together(given, &["unix"], &["format"], "they name different formats")?;
    }
    if !args.decodes() && !args.compare {
        check_choices(args, given)?;
    }
    check_needs(args, given)
}

fn refuse_together(given: &GivenFlags<'_>, first: Flags, second: Flags, reason: &str) -> Result<()> {
    for one in first.iter().filter(|flag| given.has(flag)) {
        if let Some(other) = second.iter().find(|other| *other != one && given.has(other)) {
            bail!(refusal(format!("{} cannot be used with {}: {reason}", given.name(one), given.name(other))));
        }
    }
    Ok(())
}

/// The library judges how to compress. A flag is to blame if the other choices would be valid without it.
fn check_choices(args: &Args, given: &GivenFlags<'_>) -> Result<()> {
    refuse_together(given, &["best"], &["independent"], "it places its own clears")?;
    if args.clear != Some(ClearPolicy::Never) {
        refuse_together(given, &["no_clear"], &["clear"], "they name different policies")?;
    }
    let explains_frame = args.explain && args.written_format() == Format::Frame;
    ensure!(!explains_frame, refusal("--explain is not for frames, whose methods have codes of their own"));

    let choices = args.choices();
    let Err(reason) = options_for(&choices).validate() else { return Ok(()) };
    let mut blamed = Vec::new();
    for suspect in &choices {
        let others = choices.iter().filter(|other| other.flag != suspect.flag);
        if options_for(others).validate().is_ok() {
            blamed.push(given.name(suspect.flag));
        }
    }
    Err(refusal(match &blamed[..] {
        [] => reason.to_string(),
        [flag] => format!("{flag}: {reason}"),
        [one, other, ..] => format!("{one} cannot be used with {other}: {reason}"),
    }))
}

/// Refuses a flag that lacks something it needs.
fn check_needs(args: &Args, given: &GivenFlags<'_>) -> Result<()> {
    let destination = args.destination();
    if matches!(args.action(), Action::Explain | Action::Compare(_)) {
        ensure!(args.files.len() <= 1, refusal("--explain and --compare take one input"));
    }
    if args.size.is_some() {
        let decodes_dialect = args.decodes() && args.dialect().is_some();
        ensure!(decodes_dialect, refusal("--size is for decoding a tiff, gif or pdf stream, which -F has to name"));
    }
    if args.dialect().is_some() {
        let derives_names = destination == Destination::BesideInputs;
        ensure!(!derives_names, refusal("a tiff, gif or pdf stream has no suffix, so FILE needs -c or -o"));
    }
    if args.max_output.is_some() {
        ensure!(args.decodes(), refusal("--max-output is for decoding, with -d, -t, -l or --recover"));
    }
    if args.json {
        ensure!(args.compare, refusal("--json needs --compare; --stats gives JSON for other runs"));
    }
    if args.recursive {
        let flag = given.name("recursive");
        ensure!(!args.files.is_empty(), refusal(format!("{flag} needs a folder to walk, such as .")));
    }
    if args.output_dir.is_some() {
        ensure!(!args.inputs().contains(&Place::Standard), refusal("--output-dir needs FILEs, and not stdin"));
    }
    if args.rm {
        let uses_stream =
            args.inputs().contains(&Place::Standard) || destination == Destination::Joined(Place::Standard);
        ensure!(!uses_stream, refusal("--rm needs files for both input and output"));
    }
    Ok(())
}
