//! Who may read an output.

use std::fs;
use std::os::unix::fs::MetadataExt;

use super::sandbox::{Outcome, Sandbox};

#[test]
fn a_replaced_file_keeps_its_mode() {
    let sandbox = Sandbox::new();
    for mode in [0o600, 0o664, 0o755] {
        sandbox.ok(&format!("echo old >out; chmod {mode:o} out; lzwzip -o out text"));
        assert_eq!(sandbox.mode("out"), mode);
    }
}

#[test]
fn a_forced_file_gets_the_mode_of_its_input() {
    let sandbox = Sandbox::new();
    sandbox.ok("chmod 754 text; echo old >text.lzw; chmod 661 text.lzw; lzwzip -f text");
    assert_eq!(sandbox.mode("text.lzw"), 0o754);
}

#[test]
fn a_new_file_is_no_more_readable_than_its_source() {
    let sandbox = Sandbox::new();
    sandbox.ok("lzwzip -i text -o public; cat text | lzwzip -o piped; (umask 027; lzwzip -i text -o masked)");
    sandbox.ok("chmod 640 text; lzwzip -o private text; lzwzip -i text -o flagged; lzwzip -o both.lzwf public text");
    let modes = ["public", "piped", "masked", "private", "flagged", "both.lzwf"].map(|name| sandbox.mode(name));
    assert_eq!(modes, [0o644, 0o644, 0o640, 0o640, 0o600, 0o600]);
}

#[test]
fn the_temporary_file_is_private_too() {
    // The second operand, stdin, holds the run open.
    for script in ["chmod 600 text; lzwzip -o out.lzwf text -", "echo old >out; chmod 600 out; lzwzip -o out"] {
        let sandbox = Sandbox::new();
        let child = sandbox.spawn(script);
        assert_eq!(fs::metadata(sandbox.await_temporary()).unwrap().mode() & 0o777, 0o600);
        Outcome::of(child).exits(0);
    }
}

#[test]
fn a_private_file_never_becomes_readable_by_replacing_another() {
    let sandbox = Sandbox::new();
    sandbox.ok("chmod 600 text; echo old >out; chmod 764 out; lzwzip -o out text");
    assert_eq!(sandbox.mode("out"), 0o700);
}

#[test]
fn the_owner_of_a_replaced_file_is_not_given_a_private_file_of_someone_else() {
    let Some(sandbox) = Sandbox::requiring("echo old >out; chown 1234 out") else { return };
    sandbox.ok("cp -p out own; chmod 600 text; lzwzip text -o out; chown 1234 text; lzwzip text -o own");
    assert_eq!(["out", "own"].map(|name| sandbox.metadata(name).uid()), [sandbox.metadata(".").uid(), 1234]);
}

#[test]
fn an_output_that_ends_in_a_hole_keeps_its_times() {
    let sandbox = Sandbox::new();
    sandbox.write("zeros", vec![0; 100_000]);
    sandbox.ok("touch -t 200102030405 zeros; lzwzip zeros -o a.lzw; lzwzip -d a.lzw; lzwzip -d a.lzw -o b");
    assert_eq!(["a", "b"].map(|name| sandbox.metadata(name).mtime()), [sandbox.metadata("zeros").mtime(); 2]);
}

#[test]
fn a_new_output_of_one_file_gets_its_mode_and_times_and_that_of_a_pipe_the_umask() {
    let sandbox = Sandbox::new();
    sandbox.ok("chmod 750 text; touch -t 200102030405 text; lzwzip text -o a; lzwzip -d a -o b");
    let facts = |name| (sandbox.mode(name), sandbox.metadata(name).mtime());
    assert_eq!([facts("a"), facts("b")], [facts("text"); 2]);
    sandbox.ok("mkfifo -m 600 pipe; cat text >pipe & lzwzip pipe -o c; lzwzip -o d - <text");
    assert_eq!(["c", "d"].map(|name| sandbox.mode(name)), [0o644; 2]);
}

#[test]
#[cfg(target_os = "linux")]
fn an_access_control_list_is_copied_and_never_inherited() {
    let Some(sandbox) = Sandbox::requiring("chmod 600 text; setfacl -m u:1234:r text") else { return };
    let acl = |name: &str| sandbox.ok_text(&format!("getfacl -cn {name}"));
    sandbox.ok(
        "lzwzip text; lzwzip text -o a.lzwf; lzwzip -d a.lzwf; compress -k text; cp -p text old; lzwzip -o old <text",
    );
    for name in ["text.lzw", "a.lzwf", "a", "text.Z", "old"] {
        assert_eq!(acl(name), acl("text"), "{name}");
    }
    // Everyone but one user may read this file.
    sandbox.ok("cp text open; chmod 644 open; setfacl -m u:1234:- open; lzwzip -i open -o b");
    assert_eq!(sandbox.mode("b"), 0o600);
    sandbox.ok("mkdir shared; cp text shared/c; chmod 640 shared/c; setfacl -dm u:1234:r shared; lzwzip shared/c");
    assert_eq!(acl("shared/c.lzw"), acl("shared/c"));
}
