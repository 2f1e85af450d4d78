//! The help, the manual page and the completions.

use super::sandbox::Sandbox;

const SHORT_FLAGS: &str = "iodbnpvckfrqtlFZmSThV19";
const LONG_FLAGS: &str = "input output decompress max-bits no-clear ratio verbose stdout keep rm force recursive \
    quiet test list format method threads independent best fast clear compare json explain size stats generate help version \
    suffix output-dir max-output recover strict range";

fn has_word(text: &str, word: &str) -> bool {
    text.split(|character: char| !character.is_alphanumeric() && character != '-').any(|other| other == word)
}

#[test]
fn the_short_help_fits_one_screen_with_the_prompt() {
    let help = Sandbox::new().ok_text("lzwzip -h");
    assert!(help.lines().count() < 24 && help.lines().all(|line| line.len() <= 80), "{help}");
}

#[test]
fn the_long_help_fits_80_columns_and_has_every_flag_and_examples() {
    let help = Sandbox::new().ok_text("lzwzip --help");
    assert!(help.lines().all(|line| line.len() <= 80), "{help}");
    assert!(help.contains("Examples:") && help.contains("Exit codes:"));
    let flags = SHORT_FLAGS.chars().map(|flag| format!("-{flag}"));
    for flag in flags.chain(LONG_FLAGS.split(' ').map(|flag| format!("--{flag}"))) {
        assert!(has_word(&help, &flag), "{flag}");
    }
}

#[test]
fn the_examples_in_the_help_run() {
    let Some(sandbox) = Sandbox::requiring("tar --version | grep GNU") else { return };
    sandbox.ok_text(
        "mkdir logs cd; for name in notes site.tar logs/1 a data.bin; do echo text >$name; done; \
         lzwzip -Z <a | tee x.Z cd/x.Z >orbit.sp3.Z; lzwzip -F tiff <a >strip",
    );
    let help = sandbox.ok_text("lzwzip --help");
    let examples = help.lines().skip_while(|line| *line != "Examples:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> = examples.filter_map(|line| line.trim().split("  ").next()).collect();
    assert!(commands.len() > 5, "{help}");
    for command in commands {
        sandbox.ok_text(&format!("({command}) 2>errors && ! grep . errors"));
    }
}

#[test]
fn the_version_is_the_packages() {
    let line = format!("lzwzip {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(Sandbox::new().ok_text("lzwzip -V; lzwzip --version"), line.repeat(2));
}

#[test]
fn everything_generated_has_every_flag() {
    let sandbox = Sandbox::new();
    for what in ["man", "bash", "zsh", "fish", "powershell"] {
        let text = sandbox.ok_text(&format!("lzwzip --generate {what}"));
        let text = text.replace(r"\-", "-").replace(r"\fB", " ").replace(" -l ", " -l --").replace(" -s ", " -s -");
        for flag in LONG_FLAGS.split(' ') {
            assert!(text.contains(&format!("--{flag}")), "{what}: --{flag}");
        }
        for flag in SHORT_FLAGS.chars() {
            assert!(has_word(&text, &format!("-{flag}")), "{what}: -{flag}");
        }
    }
}

#[test]
fn the_manual_describes_every_flag() {
    let page = Sandbox::new().ok_text("lzwzip --generate man");
    for entry in page.split(".TP\n").skip(1) {
        assert!(entry.lines().nth(1).is_some_and(|line| line.starts_with(char::is_alphabetic)), "{entry}");
    }
}

#[test]
fn the_completions_load() {
    for (shell, script) in [
        ("zsh", "zsh -fc 'autoload compinit; compinit -Du; . ./script; echo $_comps[lzwzip]'"),
        ("fish", "HOME=$PWD fish --no-config -c 'source script; complete -c lzwzip'"),
    ] {
        let Some(sandbox) = Sandbox::requiring(&format!("command -v {shell}")) else { continue };
        assert!(sandbox.ok_text(&format!("lzwzip --generate {shell} >script; {script}")).contains("lzwzip"));
        assert!(sandbox.ok_text("cat script").contains("lzw-prune"), "{shell}");
    }
}

#[test]
fn bash_completes_flags_and_their_values_and_leaves_files_to_the_shell() {
    let Some(sandbox) = Sandbox::requiring("command -v bash") else { return };
    assert!(
        sandbox
            .ok_text("lzwzip --generate bash >script; bash -c '. ./script; complete -p lzwzip'")
            .contains("-o default")
    );
    for (words, offered) in [
        ("-m lzw-f", "lzw-fixed"),
        ("--method = lzm", "lzmw"),
        ("--clear r", "ratio recent"),
        ("-F fr", "frame"),
        ("--gen", "--generate"),
        ("\"\"", ""),
        ("-d te", ""),
        ("-o \"\"", ""),
    ] {
        let complete = "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _lzwzip; echo ${COMPREPLY[@]}";
        assert_eq!(
            sandbox.ok_text(&format!("bash -c '. ./script; COMP_WORDS=(lzwzip {words}); {complete}'")).trim(),
            offered
        );
    }
}
