//! The manual page and the shell completions, from the definitions in [`Args`].

use std::io::Write;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, CommandFactory};
use clap_complete::Shell;
use lzwzip::{ClearPolicy, Method};

use super::native::{Args, Artifact, EXAMPLES, EXIT_CODES};
use super::values::FORMAT_NAMES;

/// The description in the manual page, in roff.
const DESCRIPTION: &str = "\
\\fBlzwzip\\fR reads and writes three formats: the classic LZW stream (.lzw, the default), that of Unix
compress (.Z), and a frame (.lzwf), which alone has checksums and never grows data by much.
It also codes the bare LZW streams of TIFF, GIF and PDF files.
.PP
An output file appears whole or not at all, and never replaces an input of the same command.
An input is removed only with \\fB\\-\\-rm\\fR, once an output that can bring it back is on disk.
If one file of many fails, the rest are done, and the exit status is that of the first failure.
.PP
An output gets the owner, mode and times of its FILE, and on Linux its access control list.
Other extended attributes are not kept.";

const NOTES: &str = "\
Called as \\fBcompress\\fR, \\fBuncompress\\fR or \\fBzcat\\fR, it follows POSIX instead, and decodes gzip data too.
.PP
When decoding, a frame's header sets how much memory each thread needs.
Under \\fBulimit \\-v\\fR fewer threads are used. The limit of a cgroup is not seen; use \\fB\\-T\\fR there.
.PP
The whole manual is installed in \\fIshare/doc/lzwzip\\fR, beside the folder of the man pages.";

pub(super) fn render(artifact: Artifact) -> Result<Vec<u8>> {
    let shell = match artifact {
        Artifact::Man => return manual(),
        Artifact::Bash => return Ok(bash().into()),
        Artifact::Zsh => Shell::Zsh,
        Artifact::Fish => Shell::Fish,
        Artifact::Powershell => Shell::PowerShell,
    };
    let mut text = Vec::new();
    clap_complete::generate(shell, &mut command_with_values(), "lzwzip", &mut text);
    Ok(text)
}

/// The command, with the names that can be completed for the flags whose values the library parses.
fn command_with_values() -> Command {
    Args::command()
        .mut_arg("format", |flag| offering(flag, FORMAT_NAMES))
        .mut_arg("method", |flag| offering(flag, Method::all()))
        .mut_arg("clear", |flag| offering(flag, ClearPolicy::all()))
}

/// Makes `flag` offer the names of these values, without their parameters.
fn offering(flag: Arg, values: impl IntoIterator<Item = impl ToString>) -> Arg {
    let mut names = Vec::new();
    for value in values {
        // clap wants names that last as long as the program.
        let spelling: &'static str = value.to_string().leak();
        names.extend(spelling.split(':').next());
    }
    flag.value_parser(PossibleValuesParser::new(names))
}

fn spellings(flag: &Arg) -> Vec<String> {
    let short = flag.get_short().map(|short| format!("-{short}"));
    let long = flag.get_long().map(|long| format!("--{long}"));
    short.into_iter().chain(long).collect()
}

/// The script of `clap_complete` offers flags where a file is wanted. With no reply, this one lets bash complete files.
fn bash() -> String {
    let command = command_with_values();
    let mut cases = String::new();
    for arg in command.get_arguments().filter(|arg| !arg.is_positional() && arg.get_action().takes_values()) {
        let values: Vec<String> = arg.get_possible_values().iter().map(|value| value.get_name().into()).collect();
        cases += &format!("        {}) words='{}' ;;\n", spellings(arg).join("|"), values.join(" "));
    }
    let flags: Vec<String> = command.get_arguments().flat_map(spellings).collect();
    format!(
        r#"_lzwzip() {{
    local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD-1]}} words=
    [[ $previous == = ]] && previous=${{COMP_WORDS[COMP_CWORD-2]}}
    [[ $current == = ]] && current=
    case $previous in
{cases}        *) [[ $current == -* ]] && words='{}' ;;
    esac
    COMPREPLY=($(compgen -W "$words" -- "$current"))
}}
complete -F _lzwzip -o bashdefault -o default lzwzip
"#,
        flags.join(" ")
    )
}

fn manual() -> Result<Vec<u8>> {
    // clap_mangen leaves out the text of a flag that `-h` hides, unless it has a second paragraph.
    let command = Args::command().mut_args(|arg| arg.hide_short_help(false));
    let page = clap_mangen::Man::new(command);
    let mut text = Vec::new();
    page.render_title(&mut text)?;
    page.render_name_section(&mut text)?;
    writeln!(text, ".SH SYNOPSIS\n\\fBlzwzip\\fR [\\fIOPTIONS\\fR] [\\fIFILE\\fR]...")?;
    writeln!(text, ".SH DESCRIPTION\n{DESCRIPTION}")?;
    page.render_options_section(&mut text)?;
    for (title, table) in [("EXAMPLES", EXAMPLES), ("EXIT STATUS", EXIT_CODES)] {
        let lines: Vec<&str> = table.lines().map(str::trim_start).collect();
        writeln!(text, ".SH {title}\n.nf\n{}\n.fi", lines.join("\n").replace('-', "\\-"))?;
    }
    writeln!(text, ".SH NOTES\n{NOTES}")?;
    Ok(text)
}
