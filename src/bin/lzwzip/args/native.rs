//! The flags of `lzwzip`. The help, the manual page and the completions all come from here.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum, ValueHint};
use lzwzip::{ClearPolicy, Effort, Format, Method, Options};

use crate::args::generate::Artifact;
use crate::failure::refusal;
use crate::names;
use crate::task::{Action, Place, Reports, Task};

const MORE: &str = "--help has examples, and -k --rm -r -q -Z --clear --json --stats --generate -V";

pub(crate) const EXAMPLES: &str = "\
  lzwzip <notes >notes.lzw        compress as a filter
  lzwzip -d orbit.sp3.Z           open a .Z file; the format is detected
  lzwzip -Z --best site.tar       the smallest .Z that gzip still reads
  lzwzip -F frame --rm -r logs    replace each file by a checked .lzwf
  tar -I lzwzip -cf a.tar.lzw a   compress from tar
  lzwzip --compare data.bin       try every format and method
  predictor ABABC | lzwzip --explain   see each code";

pub(crate) const EXIT_CODES: &str = "\
  0 success                 3 read error
  1 invalid stream          4 write error
  2 out of memory           5 bad arguments, or cannot open or overwrite";

/// The flags that only compressing has a use for, and that decoding does not ignore.
const ENCODING: [&str; 4] = ["max_bits", "no_clear", "ratio", "verbose"];

#[derive(Debug, Clone, Copy, ValueEnum)]
enum FormatName {
    Lzw,
    #[value(alias = "Z")]
    Z,
    Frame,
}

/// Compress or decompress with LZW: classic .lzw, Unix .Z or checked .lzwf
#[derive(Debug, Parser)]
#[command(name = "lzwzip", version, args_override_self = true, max_term_width = 80, disable_help_flag = true)]
#[command(disable_version_flag = true, after_help = MORE)]
#[command(after_long_help = format!("Examples:\n  {EXAMPLES}\n\nExit codes:\n  {EXIT_CODES}"))]
#[command(help_template = "{about}\nUsage: {usage}\n{all-args}{after-help}")]
pub(crate) struct Args {
    /// The files to compress or decompress
    ///
    /// Each becomes FILE.lzw, .Z or .lzwf, or loses that suffix, keeping its mode and times. The
    /// input stays. With none, or with -, lzwzip is a filter. A name that begins with - goes after --.
    #[arg(value_name = "FILE", hide_short_help = true, conflicts_with = "input")]
    files: Vec<PathBuf>,

    /// Read FILE instead of stdin
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, allow_hyphen_values = true)]
    #[arg(conflicts_with = "recursive")]
    input: Option<PathBuf>,

    /// Write FILE instead of stdout
    ///
    /// A file of that name is replaced once the output is whole.
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["stdout", "test", "list"])]
    output: Option<PathBuf>,

    /// Decompress; the format is detected
    ///
    /// --best, --independent, --clear and -m are accepted and ignored, for tar -I.
    #[arg(short, long, conflicts_with_all = ENCODING)]
    decompress: bool,

    /// Widest code: 9-16 (default 16), to 24 in a frame
    #[arg(short = 'b', long, value_name = "N", value_hint = ValueHint::Other, value_parser = width)]
    max_bits: Option<u32>,

    /// Never clear the dictionary
    #[arg(short, long)]
    no_clear: bool,

    /// Print the compression ratio
    #[arg(short = 'p', long)]
    ratio: bool,

    /// Print each widening (UP) and clear (CL)
    ///
    /// For a frame, print each block.
    #[arg(short, long)]
    verbose: bool,

    /// Write every FILE to stdout
    ///
    /// Several files can be compressed to one stream only as frames.
    #[arg(short = 'c', long)]
    stdout: bool,

    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "rm", hide_short_help = true)]
    keep: bool,

    /// Remove the input once its output is on disk
    #[arg(long, conflicts_with_all = ["stdout", "test", "list", "explain", "compare"], hide_short_help = true)]
    rm: bool,

    /// Overwrite files; keep what a damaged stream gave
    ///
    /// What a damaged stream gave never replaces a file. Also let compressed data go to or come
    /// from a terminal, and read the 9-bit .Z files of ncompress.
    #[arg(short, long)]
    force: bool,

    /// Walk folders
    ///
    /// Links are not followed. Compressing skips the files that end in .lzw, .Z, .taz or .lzwf;
    /// decompressing takes only those.
    #[arg(short, long, conflicts_with_all = ["explain", "compare"], hide_short_help = true)]
    recursive: bool,

    /// Print no warnings and no progress bar
    #[arg(short, long, hide_short_help = true)]
    quiet: bool,

    /// Decode and discard, to check for damage
    #[arg(short, long, group = "action", conflicts_with_all = ENCODING)]
    test: bool,

    /// Print the format, width, sizes and ratio
    ///
    /// The blocks of a frame are not decoded; -t checks them.
    #[arg(short, long, group = "action", conflicts_with_all = ENCODING)]
    list: bool,

    /// lzw (the default), z or frame
    ///
    /// Without it, an -o FILE that ends in .Z or .lzwf chooses. With -d, accept this format only.
    #[arg(short = 'F', long, value_name = "NAME", hide_possible_values = true)]
    format: Option<FormatName>,

    /// The same as -F z
    #[arg(short = 'Z', hide_short_help = true)]
    unix: bool,

    /// The method of a frame; implies -F frame
    ///
    /// SPEC is NAME[:key=value,...]. The names are lzw (the default), lzw-fixed, lzw-lru, lzw-prune
    /// (with step, threshold, uses and cap), lzw-huffman, lzmw, lzap, lzss (with length) and huffman.
    #[arg(short, long, value_name = "SPEC", value_hint = ValueHint::Other)]
    method: Option<Method>,

    /// Use N threads (default and 0: all cores)
    ///
    /// The output never depends on N.
    #[arg(short = 'T', long, value_name = "N", value_hint = ValueHint::Other)]
    threads: Option<usize>,

    /// Compress segments on all cores; often smaller too
    #[arg(long)]
    independent: bool,

    /// Search for the smallest output in the format
    #[arg(long)]
    best: bool,

    /// When to clear the dictionary
    ///
    /// POLICY is expansion (the default for lzw), unix (the default for z), full, ratio[:PCT],
    /// recent[:PCT] or never.
    #[arg(long, value_name = "POLICY", value_hint = ValueHint::Other, hide_short_help = true)]
    clear: Option<ClearPolicy>,

    /// Try every format and method on the input
    ///
    /// Each round trip is verified. With -d, on what the input decodes to.
    #[arg(long, group = "action", conflicts_with_all = ["format", "unix", "method", "independent", "best", "clear"])]
    #[arg(conflicts_with_all = ["no_clear", "ratio", "verbose", "stats"])]
    compare: bool,

    /// Print the result of --compare as JSON
    #[arg(long, hide_short_help = true)]
    json: bool,

    /// Print one line for each code
    ///
    /// For the classic and .Z formats. With -d, of a stream, up to its first bad code.
    #[arg(long, group = "action", conflicts_with_all = ["ratio", "verbose", "stats"])]
    explain: bool,

    /// Print a line of JSON on stderr for each file: sizes, codes, clears and seconds
    #[arg(long, hide_short_help = true)]
    stats: bool,

    /// Print the manual page, or completions for a shell
    #[arg(long, value_name = "WHAT", exclusive = true, hide_short_help = true)]
    pub(crate) generate: Option<Artifact>,

    /// Print help: a summary with -h, all of it with --help
    #[arg(short, long, action = clap::ArgAction::Help, hide_short_help = true)]
    help: Option<bool>,

    /// Print the version
    #[arg(short = 'V', long, action = clap::ArgAction::Version, hide_short_help = true)]
    version: Option<bool>,
}

impl Args {
    pub(crate) fn into_task(self) -> Result<Task> {
        self.check()?;
        let (action, decodes) = (self.action(), self.decompress || self.test || self.list);
        let format = self.written_format();
        let options = if decodes || self.compare { Options::new() } else { self.options(format)? };
        let task = Task {
            action,
            decodes,
            format,
            options,
            accepted: self.named_format(),
            stream: self.stream(action),
            threads: self.threads.unwrap_or(0),
            force: self.force,
            remove: self.rm,
            recursive: self.recursive,
            reports: Reports {
                quiet: self.quiet,
                ratio: self.ratio,
                events: self.verbose,
                stats: self.stats,
                summary: false,
            },
            inputs: match self.input {
                None if !self.files.is_empty() => self.files.into_iter().map(Place::from).collect(),
                input => vec![input.map_or(Place::Standard, Place::from)],
            },
            ..Task::default()
        };
        check_places(&task).map(|()| task)
    }

    fn check(&self) -> Result<()> {
        ensure!(self.compare || !self.json, refusal("--json needs --compare; --stats gives JSON for other runs"));
        ensure!(!self.recursive || !self.files.is_empty(), refusal("-r needs a folder to walk, such as ."));
        let is_unix = self.named_format() == Some(Format::Unix);
        ensure!(!self.unix || is_unix, refusal("-Z is -F z, so it takes no other format"));
        Ok(())
    }

    fn action(&self) -> Action {
        match () {
            () if self.test => Action::Test,
            () if self.list => Action::List,
            () if self.explain => Action::Explain,
            () if self.compare => Action::Compare { json: self.json, bits: self.max_bits },
            () => Action::Convert,
        }
    }

    fn named_format(&self) -> Option<Format> {
        self.format.or(self.unix.then_some(FormatName::Z)).map(|name| match name {
            FormatName::Lzw => Format::Classic,
            FormatName::Z => Format::Unix,
            FormatName::Frame => Format::Frame,
        })
    }

    fn written_format(&self) -> Format {
        let by_suffix = || names::format_of(self.output.as_ref().filter(|_| !self.explain)?);
        self.named_format().or(self.method.as_ref().map(|_| Format::Frame)).or_else(by_suffix).unwrap_or_default()
    }

    fn options(&self, format: Format) -> Result<Options> {
        ensure!(!(self.explain && format == Format::Frame), refusal("--explain is for the lzw and z formats"));
        let effort = match (self.best, self.independent) {
            (true, true) => return Err(refusal("--best places its own clears, so it cannot be --independent")),
            (true, false) => Effort::Best,
            (false, true) => Effort::Independent,
            (false, false) => Effort::Default,
        };
        let policy = self.clear.or(self.no_clear.then_some(ClearPolicy::Never));
        ensure!(
            !self.no_clear || policy == Some(ClearPolicy::Never),
            refusal("-n is --clear never, so it takes no other policy")
        );
        let options = Options::new().format(format).effort(effort);
        let options = self.max_bits.into_iter().fold(options, Options::max_bits);
        let options = policy.into_iter().fold(options, Options::clear);
        let options = self.method.iter().cloned().fold(options, Options::method);
        options.validate()?;
        Ok(options)
    }

    fn stream(&self, action: Action) -> Option<Place> {
        match action {
            Action::Test | Action::List => None,
            Action::Convert if self.output.is_none() && !self.stdout && !self.files.is_empty() => None,
            _ => Some(self.output.clone().map_or(Place::Standard, Place::from)),
        }
    }
}

/// Any width that some format has. The format's own limit is checked once that is known.
fn width(text: &str) -> Result<u32, &'static str> {
    text.parse().ok().filter(|bits| (9..=24).contains(bits)).ok_or("the width is 9 to 16, or up to 24 in a frame")
}

fn check_places(task: &Task) -> Result<()> {
    let is_report = matches!(task.action, Action::Explain | Action::Compare { .. });
    ensure!(!is_report || task.inputs.len() == 1, refusal("--explain and --compare take one input"));
    let has_standard = task.inputs.contains(&Place::Standard) || task.stream == Some(Place::Standard);
    ensure!(!(task.remove && has_standard), refusal("--rm needs files for both input and output"));
    Ok(())
}
