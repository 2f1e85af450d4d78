//! Suffixes, `--output-dir`, and names that two files of one command both want.

use super::sandbox::{FORMATS, Sandbox, damaged, text};

#[test]
fn no_output_replaces_an_input_in_either_order() {
    for (setup, command, outer, inner, code) in [
        ("lzwzip -Z <text >x.Z; echo 1 | lzwzip -o x.Z.lzwf", "lzwzip -df", "x.Z.lzwf", "x.Z", 5),
        ("compress <text >x.Z; echo 1 | compress >x.Z.Z", "uncompress -kf", "x.Z.Z", "./x.Z", 1),
        ("cp text x.lzw; echo 1 >x", "lzwzip -qf", "x", "x.lzw", 5),
        ("cp text x.lzw; echo 1 >x; ln -s x.lzw link", "lzwzip -qf", "x", "link", 5),
    ] {
        for operands in [format!("{outer} {inner}"), format!("{inner} {outer}")] {
            let sandbox = Sandbox::new();
            sandbox.ok(setup);
            let before = sandbox.read(inner);
            sandbox.run(&format!("{command} {operands}")).says(code, "is also an input of this command");
            assert!(sandbox.read(inner) == before, "{command} {operands}");
        }
    }
}

#[test]
fn an_input_that_failed_or_is_stdin_is_protected_too() {
    let sandbox = Sandbox::new();
    sandbox.write("x.Z", damaged());
    sandbox.ok("lzwzip text -o x.Z.lzwf");
    for operands in ["x.Z x.Z.lzwf", "x.Z.lzwf - <x.Z"] {
        assert!(sandbox.run(&format!("lzwzip -df {operands}")).stderr.contains("is also an input"));
        assert_eq!(sandbox.read("x.Z"), damaged());
    }
}

#[test]
fn a_file_that_failed_claims_no_name() {
    for flags in ["-d", "-df", "-df --rm"] {
        let sandbox = Sandbox::new();
        sandbox.write("a.Z", damaged());
        sandbox
            .run(&format!("lzwzip text -o a.lzw; cp a.lzw b.lzw; lzwzip {flags} b.lzw a.Z a.lzw"))
            .says(1, "a.Z: invalid");
        assert!(sandbox.read("a") == text(), "{flags}");
    }
}

#[test]
fn a_suffix_of_the_users_is_added_and_taken_off() {
    let pairs = FORMATS.map(|(flags, _)| (format!("lzwzip {flags} --rm"), "lzwzip -d --rm"));
    for (pack, unpack) in pairs.into_iter().chain([("compress".into(), "uncompress")]) {
        for suffix in [".0Z", "-packed"] {
            let sandbox = Sandbox::new();
            sandbox.ok(&format!("mkdir d; cp text d/a; {pack} -S {suffix} d/a; {pack} -rS {suffix} d"));
            assert_eq!(sandbox.names_in("d"), [format!("a{suffix}")]);
            sandbox.ok(&format!("cp d/a* d/b{}; compress <text >d/c.Z", suffix.to_uppercase()));
            assert!(sandbox.ok(&format!("{unpack} -r --suffix={suffix} d; cat d/*")) == text().repeat(3));
            assert_eq!(sandbox.names_in("d"), ["a", "b", "c"]);
        }
    }
    let sandbox = Sandbox::new();
    assert!(sandbox.ok("lzwzip -S .Z text; mv text.Z a.1Z; zcat -S .1Z a") == text());
    sandbox.run("compress -S '' text").says(1, "cannot be empty");
}

#[test]
fn the_suffixes_of_vms_and_cd_roms_come_off() {
    for command in ["lzwzip -d --rm *[zZ]", "uncompress *[zZ]", "lzwzip -dr --rm .", "uncompress -r ."] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("compress <text | tee a.99o_Z b-Z c_z >d-z; {command}"));
        assert_eq!(sandbox.names(), ["a.99o", "b", "c", "d", "text"]);
    }
}

#[test]
fn a_walk_takes_a_plain_name_that_ends_in_z_for_what_it_is() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d; cp text d/a-z; lzwzip -dr d; lzwzip -r --rm d");
    assert_eq!(sandbox.names_in("d"), ["a-z.lzw"]);
}

#[test]
fn a_decoding_walk_counts_the_compressed_files_that_it_skipped() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d e; compress <text | tee d/a.Z d/b.0Z >e/c.1Z; lzwzip -F frame <text >d/frame; cp text d/plain");
    for command in ["lzwzip -drf d e", "lzwzip --recover -r d e"] {
        sandbox.run(command).says(0, "d/b.0Z: warning: skipped 3 files").says(0, "-S");
    }
    sandbox.run("uncompress -rkf -S .0Z d e").says(0, "e/c.1Z: warning: skipped 1 file,");
    sandbox.ok("lzwzip -drfq d e; lzwzip -dr -S .1Z e");
}

#[test]
fn outputs_go_under_the_output_folder_by_their_paths() {
    for (pack, unpack, suffix) in [("lzwzip -F frame", "lzwzip -d", "lzwf"), ("compress -k", "uncompress -k", "Z")] {
        let sandbox = Sandbox::new();
        sandbox.ok("mkdir -p in/sub; cp text in/a; cp text in/sub/a; chmod 640 in/a");
        sandbox.ok(&format!("{pack} -r --output-dir packed in; cd packed; {unpack} -r --output-dir ../back/deep in"));
        assert_eq!(sandbox.names_in("packed/in"), [&format!("a.{suffix}"), "sub"]);
        sandbox.ok("diff -r in back/deep/in");
        assert_eq!(sandbox.mode("back/deep/in/a"), 0o640);
    }
}

#[test]
fn no_output_goes_above_the_output_folder() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "mkdir in; cp text in/a; cd in; lzwzip --output-dir out ../text ../in/../in/a $PWD/a; test -f out/$PWD/a.lzw",
    );
    assert_eq!(sandbox.names(), ["in", "text"]);
    sandbox.ok("test -f in/out/text.lzw; test -f in/out/in/a.lzw");
}

#[test]
fn two_inputs_that_meet_under_the_output_folder_lose_nothing() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.run("mkdir in; echo other >in/text; cd in; lzwzip -f --rm --output-dir ../out text ../text");
    outcome.says(5, "is also that of an earlier file");
    assert_eq!(sandbox.ok("lzwzip -dc out/text.lzw"), b"other\n");
    assert!(sandbox.read("text") == text());
}
