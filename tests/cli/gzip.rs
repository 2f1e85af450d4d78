//! gzip data under the names `zcat` and `uncompress`.

use super::limits::assert_written_while_open;
use super::sandbox::{Sandbox, text};

#[track_caller]
fn sandbox() -> Option<Sandbox> {
    Sandbox::requiring("gzip <text >a.gz")
}

#[test]
fn zcat_opens_a_mixed_folder() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("compress <text >b.Z; cp a.gz c.Z; gzip </dev/null | cat a.gz - a.gz >members.gz");
    for command in ["zcat", "uncompress -c", "compress -dc"] {
        assert!(sandbox.ok(&format!("{command} a.gz b.Z c.Z members a - <a.gz")) == text().repeat(7));
        assert!(sandbox.ok(&format!("{command} -f text a.gz b.Z")) == text().repeat(3));
    }
    assert_written_while_open(&sandbox, "zcat", sandbox.read("members.gz"), &text().repeat(2));
}

#[test]
fn uncompress_replaces_gzip_files_whatever_they_are_called() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("mkdir tree; for name in b.tgz c.Z d.gz tree/e.GZ; do cp a.gz $name; done; chmod 640 a.gz");
    assert!(sandbox.run("uncompress -v a.gz").exits(0).ends_with("% -- replaced with a\n"));
    assert!(sandbox.ok("uncompress -r b.tgz c.Z d tree; cat a b.tar c d tree/e") == text().repeat(5));
    assert_eq!(sandbox.names(), ["a", "b.tar", "c", "d", "text", "tree"]);
    assert_eq!(sandbox.mode("a"), 0o640);
}

#[test]
fn damaged_gzip_data_is_an_error_and_stays() {
    let Some(sandbox) = sandbox() else { return };
    let sound = sandbox.read("a.gz");
    let mut wrong_checksum = sound.clone();
    wrong_checksum[sound.len() - 6] ^= 1;
    for (content, words) in [
        (sound[..sound.len() / 2].to_vec(), "the gzip data is truncated"),
        (sound[..2].to_vec(), "the gzip data is truncated"),
        (wrong_checksum, "the gzip data is damaged"),
    ] {
        sandbox.write("a.gz", content);
        sandbox.run("uncompress -f a.gz").says(1, words);
        sandbox.run("zcat -f a.gz").says(1, words);
        assert_eq!(sandbox.names(), ["a.gz", "text"]);
    }
}

#[test]
fn padded_gzip_data_opens_with_a_warning() {
    let Some(sandbox) = sandbox() else { return };
    assert!(sandbox.run("head -c 512 /dev/zero >>a.gz; uncompress a.gz").exits(0).contains("taken for padding"));
    assert!(sandbox.read("a") == text());
    assert_eq!(sandbox.names(), ["a", "a.gz", "text"]);
}

#[test]
fn other_bytes_after_gzip_data_are_a_warning_with_exit_2() {
    let Some(sandbox) = sandbox() else { return };
    for trailer in ["signature", r"\0\0more", r"\037not gzip"] {
        sandbox.ok(&format!("rm -f b; cp a.gz b.gz; printf '{trailer}' >>b.gz"));
        assert!(sandbox.run("zcat b.gz").says(2, "warning: other data follows").stdout == text());
        assert!(sandbox.run("uncompress b.gz").exits(2).contains("kept") && sandbox.read("b") == text());
        sandbox.run("uncompress -t b.gz gone.gz").exits(1);
    }
}

#[test]
fn the_flags_and_suffixes_of_gzip_are_taken() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("compress <text >b.Z; for name in c.z d-z e_z f-gz; do cp a.gz $name; done");
    assert!(sandbox.ok("zcat --force --quiet --to-stdout --uncompress -n text a.gz b.Z c d e f") == text().repeat(7));
    sandbox.ok("uncompress -t a.gz b.Z c; zcat --test f-gz");
    let listing = sandbox.ok_text("uncompress -l a.gz b.Z");
    assert!(
        listing.contains("\ngzip ") && listing.ends_with("  (totals)\n") && listing.contains(" 40000 "),
        "{listing}"
    );
    sandbox.ok("uncompress --keep --recursive --decompress c.z d-z e_z f-gz; cat c d e f >all");
    assert!(sandbox.read("all") == text().repeat(4));
    sandbox.run("head -c 99 a.gz | zcat -t").says(1, "truncated");
    sandbox.run("compress -t b.Z").says(1, "for uncompress and zcat");
}

#[test]
fn the_stored_name_and_time_are_restored_on_request_and_lead_nowhere_else() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("mkdir d; cp text first; touch -d @1000000000 first; gzip first; mv first.gz d/b.gz; cp d/b.gz d/c.gz");
    sandbox.ok("uncompress -N d/b.gz; uncompress -N -n d/c.gz");
    assert_eq!(sandbox.names_in("d"), ["c", "first"]);
    assert_eq!(sandbox.ok_text("stat -c %Y d/first"), "1000000000\n");

    let plain = sandbox.read("a.gz");
    sandbox.write("d/e.gz", [&plain[..3], &[8], &plain[4..10], b"../../out\0", &plain[10..]].concat());
    sandbox.ok("uncompress --name d/e.gz; cmp d/out text");
}

#[test]
fn the_output_limit_counts_all_members() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.run("cat a.gz a.gz >b.gz; uncompress --max-output 39999 b.gz").says(2, "more than the limit");
    sandbox.ok("uncompress --max-output 40000 b.gz");
}

#[test]
fn lzwzip_itself_stays_with_lzw() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.run("lzwzip -dcf a.gz").says(1, "this is gzip data");
    sandbox.run("lzwzip -d a.gz").says(5, "suffix");
}

#[test]
fn what_only_gzip_would_open_is_not_passed_on_without_a_word() {
    let sandbox = Sandbox::new();
    sandbox.write("a.z", b"\x1f\x1e\0\0\0\x01");
    sandbox.run("zcat -f a.z").says(0, "this is pack data, which was passed on as it is");
}
