//! The flags of `lzwzip`. The help, the manual page and the completions all come from here.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Parser, ValueEnum, ValueHint};
use lzwzip::{ClearPolicy, Method};

use super::values::{self, FormatName};
use crate::task::ByteRange;

const MORE: &str = "--help has examples, and -m -T --strict --json --explain --compare and more";

pub(super) const EXAMPLES: &str = "\
  lzwzip <notes >notes.lzw        compress as a filter
  lzwzip -d orbit.sp3.Z           open a .Z file; the format is detected
  lzwzip -Z --best site.tar       the smallest .Z that gzip still reads
  lzwzip -F frame --rm -r logs    replace each file by a checked .lzwf
  lzwzip -dr --output-dir out cd  unpack a tree into another folder
  lzwzip -t --max-output 1G x.Z   check a file that may expand hugely
  lzwzip -tr --json cd            give a verdict on each file in a tree
  lzwzip --recover x.Z            save what is left of a damaged file
  lzwzip --range=-1M x.Z          print the last MiB of the content
  tar -I lzwzip -cf a.tar.lzw a   compress from tar
  lzwzip -d -F tiff <strip        decode one strip of a TIFF file
  lzwzip --compare data.bin       try every format and method
  echo ABABC | lzwzip --explain   see each code";

pub(super) const EXIT_CODES: &str = "\
  0 success                           3 read error
  1 invalid stream                    4 write error, or a full disk
  2 out of memory, or past a limit    5 bad arguments, or cannot open a file";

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
#[derive(Debug, Parser)]
#[command(name = "lzwzip", version, args_override_self = true, max_term_width = 80, disable_help_flag = true)]
#[command(disable_version_flag = true, after_help = MORE)]
#[command(after_long_help = format!("Examples:\n  {EXAMPLES}\n\nExit codes:\n  {EXIT_CODES}"))]
#[command(help_template = "{about}\nUsage: {usage}\n{all-args}{after-help}")]
// The derive would otherwise put all the flags in a group, which takes time to build and to check.
#[group(skip)]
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

    /// Put each output under DIR, by the path of its FILE
    ///
    /// As with tar, a leading / and everything up to the last .. are left out. Folders are made.
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, hide_short_help = true)]
    pub(super) output_dir: Option<PathBuf>,

    /// The suffix to add, and one more to take off
    ///
    /// -d always takes off .lzw, .Z, _Z, -Z and .lzwf, in any letter case, and turns .taz into .tar.
    #[arg(short = 'S', long, value_name = "SUF", value_hint = ValueHint::Other, value_parser = values::suffix())]
    #[arg(allow_hyphen_values = true, hide_short_help = true)]
    pub(super) suffix: Option<OsString>,

    /// Decompress; the format is detected
    ///
    /// The flags for effort, method and clearing are ignored, so that tar -I works. So are -b and -n
    /// if -Z, -F or -m is given.
    #[arg(short, long)]
    pub(super) decompress: bool,

    /// Fail with exit 2 if a file decodes to more than SIZE bytes
    ///
    /// SIZE may end in K, M or G, which are powers of 1024. No output file of it is kept, even with -f.
    #[arg(long, value_name = "SIZE", value_hint = ValueHint::Other, value_parser = values::byte_count)]
    #[arg(hide_short_help = true)]
    pub(super) max_output: Option<u64>,

    /// Widest code: 9-16 (default 16), to 24 in a frame
    #[arg(short = 'b', long, value_name = "N", value_hint = ValueHint::Other, value_parser = values::width)]
    pub(super) max_bits: Option<u32>,

    /// Never clear the dictionary
    #[arg(short, long)]
    pub(super) no_clear: bool,

    /// Print the compression ratio
    #[arg(short = 'p', long)]
    pub(super) ratio: bool,

    /// Print each widening (UP) and clear (CL)
    ///
    /// For a frame, print each block. When decoding a FILE, print one line for it. With -t, end with
    /// a count of each verdict. With --explain, list the header, each padding and the last bits too.
    #[arg(short, long)]
    pub(super) verbose: bool,

    /// Write every FILE to stdout
    ///
    /// Several files can be compressed to one stream only as frames.
    #[arg(short = 'c', long)]
    pub(super) stdout: bool,

    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "rm", hide_short_help = true)]
    keep: bool,

    /// Remove the input once its output is on disk
    ///
    /// It is kept, with a warning, if the output could not bring it back: after a warning about its
    /// data, or if several inputs or a folder go to one output. Decoding checks it as -t does.
    #[arg(long)]
    pub(super) rm: bool,

    /// Overwrite files; keep what a damaged stream gave
    ///
    /// An input of the same command is never overwritten, and what a damaged stream gave never
    /// replaces a file. Also let compressed data go to or come from a terminal, and read the 9-bit
    /// .Z files of ncompress.
    #[arg(short, long)]
    pub(super) force: bool,

    /// Walk folders
    ///
    /// Links are not followed. Compressing skips the files that end in .lzw, .Z, .taz, .lzwf or the
    /// suffix of -S. Decompressing takes those, and warns if it skips other compressed files.
    /// -t and -l take those too.
    #[arg(short, long)]
    pub(super) recursive: bool,

    /// Print no warnings and no progress bar
    #[arg(short, long, hide_short_help = true)]
    pub(super) quiet: bool,

    /// Check for damage
    ///
    /// A frame is decoded, and its checksums verified. .Z and .lzw have no checksum, so their codes
    /// are tested against what a compressor can write, and a tar archive by its headers. Outside tar
    /// archives, that misses most flipped bits and half of all cuts. Damage is exit 1, and a doubt
    /// is a warning.
    #[arg(short, long)]
    pub(super) test: bool,

    /// With -t, make a doubt exit 1 too
    #[arg(long, hide_short_help = true)]
    pub(super) strict: bool,

    /// Decode all that can be had of a damaged file
    ///
    /// x.Z gives x.recovered, and always stays. A line on stderr tells of each damaged stretch. The
    /// exit code is 1 if something is lost or doubtful, and the output is kept all the same.
    #[arg(long)]
    pub(super) recover: bool,

    /// Write one part of the content: START[,LENGTH]
    ///
    /// Both numbers may end in K, M or G. A negative START counts from the end, and needs a file.
    /// Nothing before the range is expanded.
    #[arg(long, value_name = "RANGE", value_hint = ValueHint::Other, value_parser = values::byte_range)]
    #[arg(allow_hyphen_values = true)]
    pub(super) range: Option<ByteRange>,

    /// Print the format, width, sizes and ratio
    ///
    /// Nothing is expanded, so it is quick however large the content. -t checks for damage.
    #[arg(short, long)]
    pub(super) list: bool,

    /// lzw (default), z, frame; or bare tiff, gif, pdf
    ///
    /// Without it, a suffix of .Z or .lzwf in -o or -S chooses. With -d, accept this format only.
    ///
    /// tiff[:max=N], tiff-old, pdf[:early=0,max=N] and gif[:bits=N] are the bare code streams inside
    /// such files, without the file around them. They are never detected, and need stdin, -i, -o or -c.
    #[arg(short = 'F', long, value_name = "NAME", value_hint = ValueHint::Other, value_parser = values::format_name)]
    pub(super) format: Option<FormatName>,

    /// Stop a tiff, gif or pdf stream after N decoded bytes
    ///
    /// Whatever follows them is ignored, and fewer are an error. Without it, decoding stops at END.
    #[arg(long, value_name = "N", value_hint = ValueHint::Other, hide_short_help = true)]
    pub(super) size: Option<u64>,

    /// Write .Z, as Unix compress does; the same as -F z
    #[arg(short = 'Z')]
    pub(super) unix: bool,

    /// The method of a frame; implies -F frame
    ///
    /// SPEC is NAME[:key=value,...]. The names are lzw (the default), lzw-fixed, lzw-lru, lzw-prune
    /// (with step, threshold, uses and cap), lzw-huffman, lzmw, lzap, lzss (with length) and huffman.
    #[arg(short, long, value_name = "SPEC", value_hint = ValueHint::Other, hide_short_help = true)]
    pub(super) method: Option<Method>,

    /// Use N threads (default and 0: all cores)
    ///
    /// The output never depends on N.
    #[arg(short = 'T', long, value_name = "N", value_hint = ValueHint::Other, hide_short_help = true)]
    pub(super) threads: Option<usize>,

    /// Compress segments on all cores; often smaller too
    #[arg(long, hide_short_help = true)]
    pub(super) independent: bool,

    /// Search for the smallest output in the format
    #[arg(short = '9', long, overrides_with = "fast")]
    pub(super) best: bool,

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
    #[arg(long, hide_short_help = true)]
    pub(super) compare: bool,

    /// With -t or -l, print a line of JSON for each file; with --compare, JSON
    #[arg(long, hide_short_help = true)]
    pub(super) json: bool,

    /// Print one line for each code
    ///
    /// For every format but the frame. With -d, of a stream, up to its first bad code.
    #[arg(long, hide_short_help = true)]
    pub(super) explain: bool,

    /// Print a line of JSON on stderr for each file: sizes, codes, clears and seconds
    #[arg(long, hide_short_help = true)]
    pub(super) stats: bool,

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
