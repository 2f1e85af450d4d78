//! `--rm`.

use super::sandbox::{FORMATS, Outcome, Sandbox, doubtful, text, wait_until};

#[test]
fn the_input_goes_once_the_output_is_in_place() {
    for (flags, suffix) in FORMATS {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("lzwzip {flags} --rm text"));
        assert_eq!(sandbox.names(), [format!("text.{suffix}")]);
        sandbox.ok(&format!("lzwzip -d --rm -i text.{suffix} -o back"));
        assert_eq!(sandbox.names(), ["back"]);
        assert!(sandbox.read("back") == text());
    }
}

#[test]
fn the_last_of_keep_and_remove_counts() {
    let sandbox = Sandbox::new();
    sandbox.ok("lzwzip --rm -k text; lzwzip -k --rm -Z text");
    assert_eq!(sandbox.names(), ["text.Z", "text.lzw"]);
}

#[test]
fn nothing_is_removed_after_a_warning_even_an_unprinted_one() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", doubtful());
    assert!(sandbox.run("lzwzip -d --rm a.Z").exits(0).ends_with("a.Z: warning: kept, as its data is in doubt\n"));
    sandbox.ok("lzwzip -dqf --rm a.Z; lzwzip -dq --rm a.Z -o b; uncompress -qf a.Z");
    assert_eq!(sandbox.names(), ["a", "a.Z", "b", "text"]);
}

#[test]
fn nothing_is_removed_unless_a_file_holds_the_output() {
    let sandbox = Sandbox::new();
    for output in ["/dev/null", "/dev/stdout"] {
        sandbox.run(&format!("lzwzip --rm text -o {output}")).says(0, "text: warning: kept");
    }
    for flags in ["-c text", "-o - text", "-i text", "-o out <text"] {
        sandbox.run(&format!("lzwzip --rm {flags}")).says(5, "--rm");
    }
    assert_eq!(sandbox.names(), ["text"]);
}

#[test]
fn a_link_is_removed_and_not_its_target() {
    let sandbox = Sandbox::new();
    sandbox.ok("ln -s text link; lzwzip --rm link");
    assert_eq!(sandbox.names(), ["link.lzw", "text"]);
}

/// Runs `meanwhile` after `text` has been read, while a FIFO holds the run open.
fn interfere(sandbox: &Sandbox, meanwhile: &str) -> Outcome {
    let child = sandbox.spawn("mkfifo pipe; lzwzip --rm -o out.lzwf text pipe");
    let temporary = sandbox.await_temporary();
    wait_until(|| temporary.metadata().unwrap().len() > 0);
    sandbox.ok(&format!("exec 3>pipe; {meanwhile}"));
    Outcome::of(child)
}

#[test]
fn an_input_that_changed_is_kept() {
    for change in ["echo more >>text", "cp -p text copy; mv copy text"] {
        let sandbox = Sandbox::new();
        assert!(interfere(&sandbox, change).exits(5).contains("text: changed while it was read, so it is kept"));
        assert_eq!(sandbox.names(), ["out.lzwf", "pipe", "text"]);
    }
}

#[test]
fn an_input_stays_if_the_output_cannot_be_put_in_place() {
    let sandbox = Sandbox::new();
    interfere(&sandbox, "mkdir out.lzwf").says(5, "out.lzwf: cannot create");
    assert_eq!(sandbox.names(), ["out.lzwf", "pipe", "text"]);
}
