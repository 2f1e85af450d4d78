//! The flags of `lzwzip`. The help, the manual page and the completions all come from here.

use std::path::PathBuf;

use clap::{Parser, ValueEnum, ValueHint};
use lzwzip::raw::Dialect;
use lzwzip::{ClearPolicy, Effort, Format, Method, Options};

use super::plain::PlainArgs;
use crate::names;
use crate::task::{Action, Place, Reports, Task};

const MORE: &str = "--help has examples, and -k --rm -r -q -Z --clear --size --stats --json and more";

pub(super) const FORMAT_NAMES: [&str; 7] = ["lzw", "z", "frame", "tiff", "tiff-old", "pdf", "gif"];

pub(super) const EXAMPLES: &str = "\
  lzwzip <notes >notes.lzw        compress as a filter
  lzwzip -d orbit.sp3.Z           open a .Z file; the format is detected
  lzwzip -Z --best site.tar       the smallest .Z that gzip still reads
  lzwzip -F frame --rm -r logs    replace each file by a checked .lzwf
  tar -I lzwzip -cf a.tar.lzw a   compress from tar
  lzwzip -d -F tiff <strip        decode one strip of a TIFF file
  lzwzip --compare data.bin       try every format and method
  echo ABABC | lzwzip --explain   see each code";

pub(super) const EXIT_CODES: &str = "\
  0 success                 3 read error
  1 invalid stream          4 write error
  2 out of memory           5 bad arguments, or cannot open or overwrite";

/// The value of `-F`.
#[derive(Debug, Clone, Copy)]
enum FormatName {
    File(Format),
    Raw(Dialect),
}

/// What `--generate` prints.
#[derive(Debug, Clone, Copy, ValueEnum)]
pub(super) enum Artifact {
    Man,
    Bash,
    Zsh,
    Fish,
    Powershell,
}

/// Compress or decompress with LZW: classic .lzw, Unix .Z or checked .lzwf
#[derive(Debug, Default, Parser)]
#[command(name = "lzwzip", version, args_override_self = true, max_term_width = 80, disable_help_flag = true)]
#[command(disable_version_flag = true, after_help = MORE)]
#[command(after_long_help = format!("Examples:\n  {EXAMPLES}\n\nExit codes:\n  {EXIT_CODES}"))]
#[command(help_template = "{about}\nUsage: {usage}\n{all-args}{after-help}")]
pub(super) struct Args {
    /// The files to compress or decompress
    ///
    /// Each becomes FILE.lzw, .Z or .lzwf, or loses that suffix, keeping its mode and times. The
    /// input stays. With none, or with -, lzwzip is a filter. A name that begins with - goes after --.
    #[arg(value_name = "FILE", hide_short_help = true)]
    pub(super) files: Vec<PathBuf>,

    /// Read FILE instead of stdin
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, allow_hyphen_values = true)]
    pub(super) input: Option<PathBuf>,

    /// Write FILE instead of stdout
    ///
    /// A file of that name is replaced once the output is whole. A new file that is made from one
    /// FILE gets its mode and times.
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, allow_hyphen_values = true)]
    pub(super) output: Option<PathBuf>,

    /// Decompress; the format is detected
    ///
    /// The flags for effort, method and clearing are ignored, so that tar -I works. So are -b and -n
    /// if -Z, -F or -m is given.
    #[arg(short, long)]
    decompress: bool,

    /// Widest code: 9-16 (default 16), to 24 in a frame
    #[arg(short = 'b', long, value_name = "N", value_hint = ValueHint::Other, value_parser = width)]
    max_bits: Option<u32>,

    /// Never clear the dictionary
    #[arg(short, long)]
    pub(super) no_clear: bool,

    /// Print the compression ratio
    #[arg(short = 'p', long)]
    ratio: bool,

    /// Print each widening (UP) and clear (CL)
    ///
    /// For a frame, print each block. When decoding a FILE, print one line for it.
    #[arg(short, long)]
    verbose: bool,

    /// Write every FILE to stdout
    ///
    /// Several files can be compressed to one stream only as frames.
    #[arg(short = 'c', long)]
    pub(super) stdout: bool,

    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "rm", hide_short_help = true)]
    keep: bool,

    /// Remove the input once its output is on disk
    #[arg(long, hide_short_help = true)]
    pub(super) rm: bool,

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
    #[arg(short, long, hide_short_help = true)]
    pub(super) recursive: bool,

    /// Print no warnings and no progress bar
    #[arg(short, long, hide_short_help = true)]
    quiet: bool,

    /// Decode and discard, to check for damage
    #[arg(short, long)]
    test: bool,

    /// Print the format, width, sizes and ratio
    ///
    /// The blocks of a frame are not decoded; -t checks them.
    #[arg(short, long)]
    list: bool,

    /// lzw (default), z, frame; or bare tiff, gif, pdf
    ///
    /// Without it, an -o FILE that ends in .Z or .lzwf chooses. With -d, accept this format only.
    ///
    /// tiff, tiff-old, pdf[:early=0] and gif[:bits=N] are the bare code streams inside such files,
    /// without the file around them. They are never detected, and need stdin, -i, -o or -c.
    #[arg(short = 'F', long, value_name = "NAME", value_hint = ValueHint::Other, value_parser = format_name)]
    format: Option<FormatName>,

    /// Stop a tiff, gif or pdf stream after N decoded bytes
    ///
    /// Whatever follows them is ignored, and fewer are an error. Without it, decoding stops at END.
    #[arg(long, value_name = "N", value_hint = ValueHint::Other, hide_short_help = true)]
    pub(super) size: Option<u64>,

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
    #[arg(short = '9', long, overrides_with = "fast")]
    best: bool,

    /// The default effort; -2 to -8 mean the same
    #[arg(short = '1', long, short_aliases = ['2', '3', '4', '5', '6', '7', '8'], hide_short_help = true)]
    fast: bool,

    /// When to clear the dictionary
    ///
    /// POLICY is expansion (the default for lzw), unix (the default for z), adaptive (the default for
    /// frames and --independent), full, ratio[:PCT], recent[:PCT] or never.
    #[arg(long, value_name = "POLICY", value_hint = ValueHint::Other, hide_short_help = true)]
    pub(super) clear: Option<ClearPolicy>,

    /// Try every format and method on the input
    ///
    /// Each round trip is verified. With -d, on what the input decodes to.
    #[arg(long)]
    pub(super) compare: bool,

    /// Print the result of --compare as JSON
    #[arg(long, hide_short_help = true)]
    pub(super) json: bool,

    /// Print one line for each code
    ///
    /// For every format but the frame. With -d, of a stream, up to its first bad code.
    #[arg(long)]
    pub(super) explain: bool,

    /// Print a line of JSON on stderr for each file: sizes, codes, clears and seconds
    #[arg(long, hide_short_help = true)]
    stats: bool,

    /// Print the manual page, or completions for a shell
    #[arg(long, value_name = "WHAT", exclusive = true, hide_short_help = true)]
    pub(super) generate: Option<Artifact>,

    /// Print help: a summary with -h, all of it with --help
    #[arg(short, long, action = clap::ArgAction::Help, hide_short_help = true)]
    help: Option<bool>,

    /// Print the version
    #[arg(short = 'V', long, action = clap::ArgAction::Version, hide_short_help = true)]
    version: Option<bool>,
}

impl PlainArgs for Args {
    fn switch(&mut self, letter: u8) -> Option<&mut bool> {
        Some(match letter {
            b'c' => &mut self.stdout,
            b'd' => &mut self.decompress,
            b'f' => &mut self.force,
            b'k' => &mut self.keep,
            b'Z' => &mut self.unix,
            _ => return None,
        })
    }

    fn add_file(&mut self, file: PathBuf) {
        self.files.push(file);
    }
}

impl Args {
    /// The flags have passed `conflicts::check`.
    pub(super) fn into_task(self) -> Task {
        let (action, decodes, has_operands) = (self.action(), self.decodes(), !self.files.is_empty());
        let is_filter = action == Action::Convert && !has_operands;
        Task {
            action,
            decodes,
            has_operands,
            format: self.written_format(""),
            effort: self.effort(""),
            options: self.options(""),
            dialect: self.dialect(),
            size: self.size,
            accepted: self.named_format(),
            output: match action {
                Action::Test | Action::List => None,
                Action::Convert if self.output.is_none() && !self.stdout && has_operands => None,
                _ => Some(self.output.clone().map_or(Place::Standard, Place::from)),
            },
            threads: self.threads.unwrap_or(0),
            force: self.force,
            remove: self.rm,
            recursive: self.recursive,
            reports: Reports {
                quiet: self.quiet,
                ratio: self.ratio,
                events: self.verbose && (!decodes || is_filter),
                summary: self.verbose && decodes && !is_filter,
                stats: self.stats,
            },
            inputs: match self.input {
                None if has_operands => self.files.into_iter().map(Place::from).collect(),
                input => vec![input.map_or(Place::Standard, Place::from)],
            },
            ..Task::default()
        }
    }

    /// The long names of the flags that were given and can conflict with others.
    pub(super) fn given(&self) -> Vec<&'static str> {
        let flags = [
            ("FILE", !self.files.is_empty()),
            ("--input", self.input.is_some()),
            ("--output", self.output.is_some()),
            ("--decompress", self.decompress),
            ("--ratio", self.ratio),
            ("--verbose", self.verbose),
            ("--stdout", self.stdout),
            ("--rm", self.rm),
            ("--recursive", self.recursive),
            ("--test", self.test),
            ("--list", self.list),
            ("--method", self.method.is_some()),
            ("--independent", self.independent),
            ("--best", self.best),
            ("--format", self.format.is_some()),
            ("-Z", self.unix),
            ("--max-bits", self.max_bits.is_some()),
            ("--no-clear", self.no_clear),
            ("--clear", self.clear.is_some()),
            ("--compare", self.compare),
            ("--explain", self.explain),
            ("--stats", self.stats),
        ];
        flags.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag)).collect()
    }

    pub(super) fn action(&self) -> Action {
        match () {
            () if self.test => Action::Test,
            () if self.list => Action::List,
            () if self.explain => Action::Explain,
            () if self.compare => Action::Compare { json: self.json, bits: self.max_bits },
            () => Action::Convert,
        }
    }

    pub(super) fn decodes(&self) -> bool {
        self.decompress || self.test || self.list
    }

    /// Whether `-Z`, `-F` or `-m` shows that the command line is not meant for the C tool.
    pub(super) fn names_format(&self) -> bool {
        self.format.is_some() || self.unix || self.method.is_some()
    }

    pub(super) fn named_format(&self) -> Option<Format> {
        match self.format {
            Some(FormatName::File(format)) => Some(format),
            Some(FormatName::Raw(_)) => None,
            None => self.unix.then_some(Format::Unix),
        }
    }

    pub(super) fn dialect(&self) -> Option<Dialect> {
        if let Some(FormatName::Raw(dialect)) = self.format { Some(dialect) } else { None }
    }

    /// The format to write. Like the next two, it acts as if the flag `without` had not been given.
    pub(super) fn written_format(&self, without: &str) -> Format {
        let named = self.named_format().filter(|_| without != "--format" && without != "-Z");
        let by_method = self.method.as_ref().filter(|_| without != "--method").map(|_| Format::Frame);
        let by_suffix =
            || names::format_of(self.output.as_ref().filter(|_| !self.explain && self.dialect().is_none())?);
        named.or(by_method).or_else(by_suffix).unwrap_or_default()
    }

    fn effort(&self, without: &str) -> Effort {
        match () {
            () if self.best && without != "--best" => Effort::Best,
            () if self.independent && without != "--independent" => Effort::Independent,
            () => Effort::Default,
        }
    }

    pub(super) fn options(&self, without: &str) -> Options {
        let never = (self.no_clear && without != "--no-clear").then_some(ClearPolicy::Never);
        let options = Options::new().format(self.written_format(without)).effort(self.effort(without));
        let options = self.max_bits.filter(|_| without != "--max-bits").into_iter().fold(options, Options::max_bits);
        let options = self.clear.filter(|_| without != "--clear").or(never).into_iter().fold(options, Options::clear);
        self.method.clone().filter(|_| without != "--method").into_iter().fold(options, Options::method)
    }
}

fn format_name(text: &str) -> Result<FormatName, String> {
    Ok(FormatName::File(match text {
        "lzw" | "classic" => Format::Classic,
        "z" | "Z" => Format::Unix,
        "frame" | "lzwf" => Format::Frame,
        _ if ["tiff", "pdf", "gif"].iter().any(|name| text.starts_with(name)) => {
            return text.parse().map(FormatName::Raw).map_err(|error: lzwzip::Error| error.to_string());
        }
        _ => return Err(format!("the formats are {}", FORMAT_NAMES.join(", "))),
    }))
}

/// Any width that some format has. The format's own limit is checked once that is known.
fn width(text: &str) -> Result<u32, &'static str> {
    text.parse().ok().filter(|bits| (9..=24).contains(bits)).ok_or("the width is 9 to 16, or up to 24 in a frame")
}
