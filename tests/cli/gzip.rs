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
        ([&sound[..], b"\0\0more"].concat(), "other data follows"),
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
