//! .Z files against the real ncompress and gzip.

use super::sandbox::Sandbox;
use crate::common::inputs;

/// The system's `compress`. The first folder on the sandbox's `PATH` has lzwzip under that name.
const NCOMPRESS: &str = r#"env PATH="${PATH#*:}" compress"#;

/// Inputs that fill the dictionary and have it cleared, and the smallest ones.
fn contents() -> [Vec<u8>; 5] {
    [Vec::new(), vec![b'a'], vec![0; 300_000], inputs::noise(1, 150_000), inputs::mixed(2, 1_500_000)]
}

#[track_caller]
fn with_ncompress() -> Option<Sandbox> {
    Sandbox::requiring(&format!("{NCOMPRESS} -V 2>&1 | grep -F '(N)compress'"))
}

#[test]
fn ncompress_writes_the_same_bytes_and_each_reads_the_other() {
    let Some(sandbox) = with_ncompress() else { return };
    for content in contents() {
        sandbox.write("content", &content);
        for bits in 10..=16 {
            let theirs = sandbox.ok(&format!("{NCOMPRESS} -f -b {bits} <content | tee theirs.Z"));
            for ours in ["lzwzip -Z", "compress"] {
                assert!(sandbox.ok(&format!("{ours} -b {bits} <content | tee ours.Z")) == theirs, "{ours} -b {bits}");
            }
            assert!(
                sandbox.ok(&format!("lzwzip -dc theirs.Z; zcat theirs.Z; {NCOMPRESS} -dc ours.Z")) == content.repeat(3)
            );
        }
    }
}

/// `decoder` has to read the streams that differ from those of ncompress.
fn assert_reads_every_effort(sandbox: &Sandbox, decoder: &str) {
    for content in contents() {
        sandbox.write("content", &content);
        for flags in ["", "-b 9", "-b 12 --best", "--independent", "-b 10 --clear full", "-n"] {
            assert!(sandbox.ok(&format!("lzwzip -Z {flags} <content | {decoder}")) == content, "{flags}");
        }
    }
}

#[test]
fn ncompress_reads_every_effort() {
    let Some(sandbox) = with_ncompress() else { return };
    assert_reads_every_effort(&sandbox, &format!("{NCOMPRESS} -d"));
}

#[test]
fn gzip_reads_every_effort_and_zcat_reads_gzip() {
    let Some(sandbox) = Sandbox::requiring("gzip -V") else { return };
    assert_reads_every_effort(&sandbox, "gzip -d");
    for content in contents() {
        sandbox.write("content", &content);
        assert!(sandbox.ok("gzip -1 <content | zcat; gzip -c content | uncompress") == content.repeat(2));
    }
}
