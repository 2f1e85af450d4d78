//! Under the names `compress`, `uncompress` and `zcat`.

use std::os::unix::fs::MetadataExt;

use super::sandbox::{Sandbox, damaged, text};
use crate::common::inputs;

#[test]
fn a_file_is_replaced_and_comes_back_with_its_mode_owner_and_times() {
    let sandbox = Sandbox::new();
    if sandbox.is_root() {
        sandbox.run("chown 1234:5678 text");
    }
    sandbox.ok("chmod 640 text; touch -t 200102030405 text");
    let facts = |name| {
        let metadata = sandbox.metadata(name);
        (metadata.mode(), metadata.uid(), metadata.gid(), metadata.mtime())
    };
    let original = facts("text");
    for back in ["uncompress text.Z", "uncompress text", "compress -d text.Z", "compress -d -b 12 text"] {
        sandbox.ok("compress text");
        assert_eq!((sandbox.names(), facts("text.Z")), (vec!["text.Z".into()], original));
        sandbox.ok(back);
        assert_eq!((sandbox.names(), facts("text")), (vec!["text".into()], original));
        assert!(sandbox.read("text") == text());
    }
}

#[test]
fn as_a_filter_it_writes_dot_z() {
    let sandbox = Sandbox::new();
    let packed = sandbox.ok("lzwzip -Z <text");
    for script in ["compress <text", "compress - <text", "compress -c text", "compress -g -m lzw -b 16 <text"] {
        assert!(sandbox.ok(script) == packed, "{script}");
    }
    for script in ["uncompress", "uncompress -", "zcat", "compress -d", "compress -dc -"] {
        assert!(sandbox.ok(&format!("compress -b9 <text | {script}")) == text(), "{script}");
    }
    assert_eq!(sandbox.ok("compress -b 12"), [0x1f, 0x9d, 0x8c]);
    assert_eq!(sandbox.names(), ["text"]);
}

#[test]
fn zcat_tries_the_name_as_given_and_then_with_the_suffix() {
    let sandbox = Sandbox::new();
    sandbox.ok("echo 1 | compress >a; echo 2 | compress >a.Z; echo 3 | compress >b.Z; compress -k text");
    assert_eq!(sandbox.ok("zcat a a.Z b; uncompress -c b"), b"1\n2\n3\n3\n");
    assert!(sandbox.ok("zcat text") == text());
    assert_eq!(sandbox.run("zcat gone b").says(1, "zcat: gone: cannot open").stdout, b"3\n");
    assert_eq!(sandbox.names(), ["a", "a.Z", "b.Z", "text", "text.Z"]);
}

#[test]
fn other_algorithms_are_refused_with_a_code_above_2() {
    let sandbox = Sandbox::new();
    for flags in ["-g", "-m gzip", "-m deflate", "-m lzw -g", "-g -b 6", "-b 1 -m gzip"] {
        sandbox.run(&format!("compress {flags} text")).says(3, "compress: only the lzw algorithm");
    }
    for flags in ["-b 8", "-b 17", "--best", "-p"] {
        sandbox.run(&format!("compress {flags} text")).says(1, "compress: ");
    }
    assert_eq!(sandbox.names(), ["text"]);
}

#[test]
fn a_file_that_would_grow_is_left_alone_with_exit_2() {
    let sandbox = Sandbox::new();
    sandbox.write("noise", inputs::noise(8, 5000));
    sandbox.run("compress noise text").says(2, "noise: would not shrink");
    assert_eq!(sandbox.names(), ["noise", "text.Z"]);
    sandbox.run("compress noise gone").exits(1);
    sandbox.ok("compress <noise; compress -c noise; compress -f noise");
    assert_eq!(sandbox.names(), ["noise.Z", "text.Z"]);
}

#[test]
fn without_a_terminal_an_existing_output_needs_force() {
    let sandbox = Sandbox::new();
    sandbox.write("text.Z", "old");
    sandbox.run("echo y | compress text").says(1, "text.Z: already exists");
    assert_eq!(sandbox.read("text.Z"), b"old");
    sandbox.run("compress -f text; echo old >text; uncompress text.Z").says(1, "text: already exists");
    assert!(sandbox.ok("uncompress -f text.Z; cat text") == text());
}

#[test]
fn links_are_skipped_without_force() {
    let sandbox = Sandbox::new();
    sandbox.run("ln -s text soft; compress soft").says(1, "soft: is a symbolic link");
    sandbox.run("ln text hard; compress hard").says(1, "hard: has other links");
    assert_eq!(sandbox.names(), ["hard", "soft", "text"]);
    sandbox.ok("compress -f soft hard");
    assert_eq!(sandbox.names(), ["hard.Z", "soft.Z", "text"]);
}

#[test]
fn what_is_not_a_sound_dot_z_file_is_never_removed() {
    let sandbox = Sandbox::new();
    for content in [text(), Vec::new(), damaged(), sandbox.ok("lzwzip <text"), sandbox.ok("lzwzip -F frame <text")] {
        sandbox.write("a.Z", &content);
        sandbox.run("uncompress -f a.Z").says(1, "uncompress: a.Z: ");
        assert!(sandbox.read("a.Z") == content);
        assert_eq!(sandbox.names(), ["a.Z", "text"]);
    }
    sandbox.run("uncompress -f text").says(1, "text: has no .Z or .gz suffix");
    sandbox.run("compress a.Z").says(1, "already has the .Z suffix");
}

#[test]
fn only_a_name_that_ends_in_capital_z_is_skipped() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir tree; for name in a.z b.taz c.lzw tree/d.z tree/e.Z; do cp text $name; done");
    sandbox.ok("compress a.z b.taz c.lzw; compress -r tree");
    assert_eq!(sandbox.names(), ["a.z.Z", "b.taz.Z", "c.lzw.Z", "text", "tree"]);
    assert_eq!(sandbox.names_in("tree"), ["d.z.Z", "e.Z"]);
}

#[test]
fn with_force_zcat_passes_on_what_is_not_compressed() {
    let sandbox = Sandbox::new();
    sandbox.ok(r"echo 1 | compress >a.Z; echo 2 >b; : >c; printf '\037' >d; printf '\0%.0s' $(seq 20) >e");
    let expected = [&b"1\n2\n\x1f"[..], &[0; 20], b"3\n"].concat();
    for command in ["zcat -f", "uncompress -cf", "compress -dcf"] {
        assert_eq!(sandbox.ok(&format!("echo 3 | {command} a b c d e -")), expected);
    }
    sandbox.run("zcat b").says(1, "zcat: b: ");
}

#[test]
fn verbose_says_how_much_each_file_shrank() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "aaaaaaaaaa");
    assert_eq!(sandbox.run("compress -v a").exits(0), "a: Compression: 20.00% -- replaced with a.Z\n");
    assert_eq!(sandbox.run("uncompress -kv a").exits(0), "a.Z: Compression: 20.00%\n");
    sandbox.ok("compress -fvq a");
}

#[test]
fn folders_are_walked_on_request() {
    let sandbox = Sandbox::new();
    sandbox.run("mkdir -p tree/deep; cp text tree/deep/a; compress tree").says(1, "is a folder");
    sandbox.ok("compress -r tree; compress -r tree");
    assert_eq!(sandbox.names_in("tree/deep"), ["a.Z"]);
    sandbox.ok("uncompress -r tree; cmp tree/deep/a text");
}

#[test]
fn help_and_version_say_what_this_is() {
    let sandbox = Sandbox::new();
    for name in ["compress", "uncompress", "zcat"] {
        assert!(sandbox.ok_text(&format!("{name} -h")).contains(&format!("Usage: {name} ")));
        assert!(sandbox.ok_text(&format!("{name} -V")).starts_with("lzwzip "));
    }
}
