//! Hosts that differ from a developer's.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use super::sandbox::{FORMATS, Outcome, Sandbox, UNPRIVILEGED};
use crate::common::inputs;

#[test]
fn non_blocking_streams_are_waited_for() {
    let (sandbox, plain) = (Sandbox::new(), inputs::noise(1, 2 << 20));
    sandbox.write("plain", &plain);
    let packed = sandbox.ok("compress <plain");
    for (script, input, expected) in [("exec lzwzip -Z", &plain, &packed), ("exec zcat", &packed, &plain)] {
        let [(mut sink, stdin), (mut source, stdout)] = [(); 2].map(|()| UnixStream::pair().unwrap());
        [&stdin, &stdout].into_iter().for_each(|end| end.set_nonblocking(true).unwrap());
        let child = sandbox.command(script).stdin(OwnedFd::from(stdin)).stdout(OwnedFd::from(stdout)).spawn().unwrap();
        let mut output = Vec::new();
        std::thread::scope(|scope| {
            // Tiny writes and reads make the command find both streams unready many times.
            scope.spawn(move || input.chunks(100).for_each(|piece| sink.write_all(piece).unwrap()));
            while Read::by_ref(&mut source).take(100).read_to_end(&mut output).unwrap() > 0 {}
        });
        assert_eq!(Outcome::of(child).exits(0), "");
        assert!(output == *expected, "{script}");
    }
}

#[test]
fn the_full_path_of_the_folder_is_never_needed() {
    let Some(sandbox) = Sandbox::requiring(&format!("{UNPRIVILEGED} bash -c true")) else { return };
    let work = "lzwzip a b; lzwzip -df --rm a.lzw b.lzw; lzwzip -o c a; compress a b; zcat a b | wc -c";
    let locked = format!(
        "mkdir -p top/in; cp text top/in/a; cp text top/in/b; cd top/in; chmod 0 ..; {UNPRIVILEGED} sh -ec '{work}'"
    );
    let name = "n".repeat(200);
    let deep = format!("exec bash -ec 'for i in $(seq 25); do mkdir {name}; cd {name}; done; tee a >b; {work}' <text");
    for script in [locked, deep] {
        assert_eq!(sandbox.ok_text(&script).trim(), "40000");
    }
    sandbox.ok(&format!("chmod 700 top; rm -r {name}"));
}

#[test]
fn a_memory_limit_means_fewer_threads() {
    let Some(sandbox) = Sandbox::requiring("ulimit -v 60000") else { return };
    sandbox.write("large", inputs::mixed(2, 12 << 20));
    for (kilobytes, (flags, _)) in [60_000, 250_000].into_iter().flat_map(|limit| FORMATS.map(|format| (limit, format)))
    {
        let limited = |command: &str| format!("(ulimit -v {kilobytes}; lzwzip -T 64 {command})");
        sandbox.ok(&format!("{} <large | {} | cmp - large", limited(flags), limited("-d")));
    }
}

#[test]
fn a_large_file_starts_threads_and_a_small_one_does_not() {
    let Some(sandbox) = Sandbox::requiring("strace -f -o log true") else { return };
    sandbox.write("large", inputs::mixed(3, 5 << 20));
    let trace = |command: &str| sandbox.ok_text(&format!("strace -f -o log lzwzip {command}; cat log"));
    let large = trace("-T 4 -F frame large");
    assert!(large.contains("clone"));
    // Every thread takes address space, so none is started only to make signals wait.
    for command in ["-Zf text", "-Zf text", "-df --rm text.Z"] {
        assert!(!trace(command).contains("clone"), "{command}");
    }
    for command in ["text", "-F frame text", "-dc text.lzw >out", "-dc text.lzwf >out"] {
        let small = trace(command);
        assert!(!small.contains("clone") && !small.contains("cgroup") && !small.contains("SIGTERM"), "{command}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_pipe_is_enlarged_so_that_the_command_need_not_wait_for_its_reader() {
    let (sandbox, plain) = (Sandbox::new(), inputs::prose(1, 200 << 10));
    sandbox.write("plain", &plain);
    sandbox.ok("lzwzip -Z plain");
    let mut child = sandbox.spawn("lzwzip -dc plain.Z; : >ended");
    super::sandbox::wait_until(|| sandbox.path("ended").exists());
    let mut output = Vec::new();
    child.stdout.take().unwrap().read_to_end(&mut output).unwrap();
    assert!(output == plain);
    assert_eq!(Outcome::of(child).exits(0), "");
}
