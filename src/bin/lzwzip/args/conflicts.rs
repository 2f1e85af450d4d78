//! Which flags of `lzwzip` do not go together, and why.

use anyhow::{Result, bail};
use lzwzip::{ClearPolicy, Format};

use super::given::{FlagId, GivenFlags};
use super::native::Args;
use crate::failure::refusal;
use crate::task::{Destination, Place};

type Flags = &'static [FlagId];
type Condition = fn(&Args) -> bool;

const DECODING: Flags = &["decompress", "test", "recover", "list", "range"];
const ACTIONS: Flags = &["test", "recover", "list", "explain", "compare", "range"];
const REPORTS: Flags = &["explain", "compare"];
const ONE_INPUT: Flags = &["explain", "compare", "range"];
const CLEARING: Flags = &["no_clear", "clear"];
/// The flags that choose how to compress.
const CHOICES: Flags = &["format", "unix", "method", "independent", "best", "clear", "no_clear"];
const NOT_FOR_BARE_STREAMS: Flags =
    &["max_bits", "no_clear", "clear", "method", "independent", "best", "recover", "list"];
const NOT_FOR_BARE_FILES: Flags = &["range", "recursive", "suffix", "output_dir"];

const ALWAYS: Condition = |_| true;
const IS_BARE: Condition = |args| args.dialect().is_some();
const COMPRESSES: Condition = |args| !args.decodes() && !args.compare;
/// tar adds -d to the flags that it compresses with, but the C tool refuses some of those.
const IS_FOR_C_TOOL: Condition = |args| !args.names_format();
const WRITES_STREAM: Condition = |args| COMPRESSES(args) && args.written_format() != Format::Frame;

/// If the condition holds, no flag of the first list goes with another of the second. The first row that fits counts.
#[rustfmt::skip]
const CONFLICTS: &[(Flags, Flags, Condition, &str)] = &[
    (ACTIONS, ACTIONS, ALWAYS, "each is a task of its own"),
    (DECODING, &["ratio"], ALWAYS, "that is for compressing"),
    (&["recover"], &["rm"], ALWAYS, "a damaged file is never removed"),
    (&["recover", "range"], &["stats"], ALWAYS, "it counts no codes"),
    (&["rm"], ACTIONS, ALWAYS, "no output would take the input's place"),
    (&["rm"], &["stdout"], ALWAYS, "an input is removed only once a file holds its data"),
    (&["output", "output_dir"], &["stdout", "output_dir"], ALWAYS, "each says where the output goes"),
    (&["output", "output_dir"], &["test", "list"], ALWAYS, "that writes no file"),
    (&["output_dir", "suffix"], ONE_INPUT, ALWAYS, "that names no file after its input"),
    (&["output_dir"], &["input"], ALWAYS, "only a FILE gives its name to an output"),
    (&["input"], &["files", "recursive"], ALWAYS, "it names the only input"),
    (ONE_INPUT, &["recursive"], ALWAYS, "it takes one input"),
    (REPORTS, &["ratio", "stats"], ALWAYS, "it prints its own report"),
    (&["compare", "range"], &["verbose"], ALWAYS, "it has nothing to add"),
    (&["compare"], CHOICES, ALWAYS, "it makes that choice for each row"),
    (NOT_FOR_BARE_STREAMS, &["format"], IS_BARE, "that is not for a tiff, gif or pdf stream"),
    (NOT_FOR_BARE_FILES, &["format"], IS_BARE, "that is not for a tiff, gif or pdf stream"),
    (&["verbose"], &["format"], |args| IS_BARE(args) && !args.explain, "a tiff, gif or pdf stream has no events"),
    (&["rm"], &["decompress"], IS_BARE, "whatever follows a tiff, gif or pdf stream would be lost"),
    (DECODING, &["max_bits", "no_clear"], IS_FOR_C_TOOL, "that is for compressing"),
    (&["decompress"], &["verbose"], |args| IS_FOR_C_TOOL(args) && args.files.is_empty() && !args.explain,
        "that is for compressing"),
    (&["unix"], &["format"], |args| args.named_format() != Some(Format::Unix), "they name different formats"),
    (&["best"], &["independent", "no_clear", "clear"], COMPRESSES, "it places its own clears"),
    (&["best"], &["method"], COMPRESSES, "it chooses its own methods"),
    (&["no_clear"], &["clear"], |args| COMPRESSES(args) && args.clear != Some(ClearPolicy::Never),
        "they name different policies"),
    (&["method"], &["unix", "format"], WRITES_STREAM, "only the frame format has methods"),
    (&["independent"], CLEARING, |args| WRITES_STREAM(args) && args.policy() == Some(ClearPolicy::Never),
        "each segment begins with a clear"),
];

/// Each flag is refused if its condition holds. The reason follows its name.
#[rustfmt::skip]
const LACKS: &[(FlagId, Condition, &str)] = &[
    ("explain", |args| COMPRESSES(args) && !WRITES_STREAM(args),
        " is not for frames, whose methods have codes of their own"),
    ("max_bits", |args| WRITES_STREAM(args) && args.max_bits > Some(16),
        ": the width must be 9 to 16 bits (up to 24 in a frame)"),
    ("explain", |args| args.files.len() > 1, " takes one input"),
    ("compare", |args| args.files.len() > 1, " takes one input"),
    ("range", |args| args.files.len() > 1, " takes one input"),
    ("size", |args| !args.decodes() || !IS_BARE(args),
        " is for decoding a tiff, gif or pdf stream, which -F has to name"),
    ("format", |args| IS_BARE(args) && args.destination() == Destination::BesideInputs,
        ": a tiff, gif or pdf stream has no suffix, so FILE needs -c or -o"),
    ("max_output", |args| !args.decodes(), " is for decoding, with -d, -t, -l, --range or --recover"),
    ("json", |args| !(args.test || args.list || args.compare),
        " needs -t, -l or --compare; --stats gives JSON for other runs"),
    ("strict", |args| !args.test, " needs -t"),
    ("recursive", |args| args.files.is_empty(), " needs a folder to walk, such as ."),
    ("output_dir", |args| args.inputs().contains(&Place::Standard), " needs FILEs, and not stdin"),
    ("rm", |args| args.inputs().contains(&Place::Standard), " needs files for both input and output"),
    ("rm", |args| args.destination() == Destination::Joined(Place::Standard), " needs files for both input and output"),
];

pub(super) fn check(args: &Args, given: &GivenFlags<'_>) -> Result<()> {
    for (first, second, condition, reason) in CONFLICTS {
        for one in first.iter().filter(|flag| given.has(flag) && condition(args)) {
            if let Some(other) = second.iter().find(|other| *other != one && given.has(other)) {
                bail!(refusal(format!("{} cannot be used with {}: {reason}", given.name(one), given.name(other))));
            }
        }
    }
    if let Some((flag, _, reason)) = LACKS.iter().find(|(flag, condition, _)| given.has(flag) && condition(args)) {
        bail!(refusal(format!("{}{reason}", given.name(flag))));
    }
    // The library knows what each method accepts.
    if COMPRESSES(args) {
        args.options().validate()?;
    }
    Ok(())
}
