//! Memory does not grow with the data, however slow the reader.

#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::io::{self, Read};

use super::sandbox::{FORMATS, Outcome, Sandbox, wait_until};
use crate::common::frames::METHODS;
use crate::common::inputs;

const MIB: u64 = 1 << 20;

fn is_asleep(process: u32) -> bool {
    let mut threads = fs::read_dir(format!("/proc/{process}/task")).unwrap().flatten();
    threads.all(|thread| fs::read_to_string(thread.path().join("stat")).is_ok_and(|stat| stat.contains(") S ")))
}

/// The number after `key` in one of the process's files.
fn figure(process: u32, file: &str, key: &str) -> u64 {
    let text = fs::read_to_string(format!("/proc/{process}/{file}")).unwrap();
    text.split_whitespace().skip_while(|word| *word != key).nth(1).unwrap().parse().unwrap()
}

#[test]
fn a_stream_that_expands_far_is_decoded_in_little_memory() {
    let (sandbox, size) = (Sandbox::new(), 256 * MIB);
    File::create(sandbox.path("zeros")).unwrap().set_len(size).unwrap();
    for (flags, suffix) in FORMATS {
        sandbox.ok(&format!("lzwzip {flags} zeros"));
        let mut child = sandbox.spawn(&format!("exec lzwzip -dc -T 2 zeros.{suffix}"));
        let mut stdout = child.stdout.take().unwrap();
        stdout.read_exact(&mut [0]).unwrap();
        wait_until(|| is_asleep(child.id()));
        io::copy(&mut stdout.by_ref().take(size - 1 - 2 * MIB), &mut io::sink()).unwrap();
        let peak = figure(child.id(), "status", "VmHWM:") << 10;
        assert!(peak < 96 * MIB, "{flags}: {peak} bytes");
        assert_eq!(io::copy(&mut stdout, &mut io::sink()).unwrap(), 2 * MIB);
        Outcome::of(child).exits(0);
    }
}

#[test]
fn a_slow_reader_stops_the_compressor_from_reading() {
    let sandbox = Sandbox::new();
    // Noise fills the pipe. The rest is a hole, which takes no room on disk.
    sandbox.write("large", inputs::noise(7, 2 << 20));
    File::options().write(true).open(sandbox.path("large")).unwrap().set_len(512 * MIB).unwrap();
    for flags in ["", "-Z", "--independent", "-F frame", "-F tiff", "--explain"] {
        let mut child = sandbox.spawn(&format!("exec lzwzip -T 2 {flags} <large"));
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        wait_until(|| is_asleep(child.id()));
        let (read, peak) = (figure(child.id(), "fdinfo/0", "pos:"), figure(child.id(), "status", "VmHWM:") << 10);
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(read < 64 * MIB && peak < 96 * MIB, "{flags}: read {read} bytes and held {peak}");
    }
}

#[test]
fn too_little_memory_is_exit_2_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    sandbox.write("noise", inputs::noise(8, 8 << 20));
    for flags in ["-m lzmw -T 1 noise", "--best -T 2 noise", "-F frame --best -b 24 noise"] {
        sandbox.run(&format!("ulimit -v 60000; lzwzip {flags} -o out")).says(2, "out of memory");
        assert_eq!(sandbox.names(), ["noise", "text"]);
    }
}

#[test]
fn no_method_aborts_under_any_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("noise", inputs::noise(8, 600_000));
    for method in METHODS {
        for megabytes in (16..100).step_by(7) {
            let outcome =
                sandbox.run(&format!("ulimit -v {megabytes}000; lzwzip -c -m {method} -b 24 noise >/dev/null"));
            assert!(matches!(outcome.status.code(), Some(0 | 2)), "{method} in {megabytes} MB: {}", outcome.stderr);
        }
    }
}
