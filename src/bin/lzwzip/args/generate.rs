//! The manual page and the shell completions, from the definitions in [`Args`].

use std::io::Write;

use anyhow::Result;
use clap::{CommandFactory, ValueEnum};
use clap_complete::Shell;

use crate::args::native::{Args, EXAMPLES, EXIT_CODES};

/// In roff.
const DESCRIPTION: &str = "\
\\fBlzwzip\\fR reads and writes three formats: the classic LZW stream (.lzw, the default), that of Unix
compress (.Z), and a frame (.lzwf), which alone has checksums and never grows data by much.
.PP
An output file appears whole or not at all. An input is removed only with \\fB\\-\\-rm\\fR, once its output
is on disk. If one file of many fails, the rest are done, and the exit status is that of the first failure.";

#[derive(Debug, Clone, Copy, ValueEnum)]
pub(crate) enum Artifact {
    Man,
    Bash,
    Zsh,
    Fish,
    Powershell,
}

pub(crate) fn render(artifact: Artifact) -> Result<Vec<u8>> {
    let shell = match artifact {
        Artifact::Man => return manual(),
        Artifact::Bash => Shell::Bash,
        Artifact::Zsh => Shell::Zsh,
        Artifact::Fish => Shell::Fish,
        Artifact::Powershell => Shell::PowerShell,
    };
    let mut text = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "lzwzip", &mut text);
    Ok(text)
}

fn manual() -> Result<Vec<u8>> {
    // clap_mangen leaves out the text of a flag that `-h` hides, unless it has a second paragraph.
    let command = Args::command().mut_args(|arg| arg.hide_short_help(false));
    let (page, mut text) = (clap_mangen::Man::new(command), Vec::new());
    page.render_title(&mut text)?;
    page.render_name_section(&mut text)?;
    writeln!(text, ".SH SYNOPSIS\n\\fBlzwzip\\fR [\\fIOPTIONS\\fR] [\\fIFILE\\fR]...")?;
    writeln!(text, ".SH DESCRIPTION\n{DESCRIPTION}")?;
    page.render_options_section(&mut text)?;
    for (title, table) in [("EXAMPLES", EXAMPLES), ("EXIT STATUS", EXIT_CODES)] {
        let lines: Vec<&str> = table.lines().map(str::trim_start).collect();
        writeln!(text, ".SH {title}\n.nf\n{}\n.fi", lines.join("\n").replace('-', "\\-"))?;
    }
    writeln!(
        text,
        ".SH NOTES\nCalled as \\fBcompress\\fR, \\fBuncompress\\fR or \\fBzcat\\fR, it follows POSIX instead."
    )?;
    Ok(text)
}
