//! A temporary folder in which to run shell commands, with the binary on `PATH` under all its names.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, symlink};
use std::panic::Location;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::common::inputs;

/// The flags that choose each format, and its suffix.
pub const FORMATS: [(&str, &str); 3] = [("-F lzw", "lzw"), ("-F z", "Z"), ("-F frame", "lzwf")];

/// Put before a command, it subjects even root to the modes of files.
pub const UNPRIVILEGED: &str = "$([ $(id -u) != 0 ] || echo setpriv --bounding-set=-all --inh-caps=-all)";
/// Put before a command, it hides `/proc`. Temporary files then need a name, as they do on other systems.
pub const WITHOUT_PROC: &str = r#"unshare -rm sh -c 'mount -t tmpfs none /proc; exec "$@"' sh"#;

/// A probe for [`Sandbox::requiring`].
pub const HAS_STRACE: &str = "strace -f -o ../trace true";

/// Put before a command, it makes a system call misbehave. `fault` is what strace's `inject=` takes.
pub fn injecting(fault: &str) -> String {
    format!("strace -f -o ../trace -e inject={fault}")
}

/// A command that runs `script` with mounts of its own. The script must have no single quotes.
pub fn with_own_mounts(script: &str) -> String {
    format!("unshare -rm sh -ec '{script}'")
}

/// What the file `text` holds in every new sandbox.
pub fn text() -> Vec<u8> {
    inputs::prose(1, 20_000)
}

pub fn fixture(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/fixtures").join(name)).unwrap()
}

/// Codes of 9 bits, least significant bit first, after a .Z header with these flags.
pub fn dot_z(flags: u8, codes: impl IntoIterator<Item = u16>) -> Vec<u8> {
    let bits: Vec<u8> = codes.into_iter().flat_map(|code| (0..9).map(move |bit| (code >> bit & 1) as u8)).collect();
    let bytes = bits.chunks(8).map(|bits| bits.iter().rev().fold(0, |byte, bit| byte << 1 | bit));
    [0x1f, 0x9d, flags].into_iter().chain(bytes).collect()
}

/// Gives `AB`, and then has a code that is in no dictionary.
pub fn damaged() -> Vec<u8> {
    dot_z(0x90, [65, 66, 400, 67])
}

/// Gives `AB`, with a warning about its reserved flags.
pub fn doubtful() -> Vec<u8> {
    dot_z(0xb0, [65, 66])
}

/// The deadline only turns a hang into a failure.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !condition() {
        assert!(Instant::now() < deadline, "the condition never came true");
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        let bin = sandbox.0.path().join("bin");
        for folder in [&bin, &sandbox.path("")] {
            fs::create_dir(folder).unwrap();
        }
        for name in ["lzwzip", "compress", "uncompress", "zcat"] {
            symlink(env!("CARGO_BIN_EXE_lzwzip"), bin.join(name)).unwrap();
        }
        sandbox.write("text", text());
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join("work").join(name)
    }

    /// The file is readable by all, whatever the umask.
    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        fs::write(self.path(&name), content).unwrap();
        fs::set_permissions(self.path(name), std::os::unix::fs::PermissionsExt::from_mode(0o644)).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn metadata(&self, name: &str) -> fs::Metadata {
        fs::symlink_metadata(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn mode(&self, name: &str) -> u32 {
        self.metadata(name).mode() & 0o7777
    }

    pub fn is_root(&self) -> bool {
        self.metadata("").uid() == 0
    }

    /// The sorted names in `folder`, hidden ones included.
    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    pub fn names(&self) -> Vec<String> {
        self.names_in("")
    }

    /// Waits for a running command to make its temporary file, and returns a path that leads to it.
    pub fn await_temporary(&self) -> PathBuf {
        let named = || self.names().into_iter().find(|name| name.starts_with(".lzwzip-")).map(|name| self.path(name));
        // On Linux it usually has no name, and shows only among the descriptors of its process.
        let folder = self.path("").canonicalize().unwrap();
        let is_unnamed = |link: PathBuf| link.starts_with(&folder) && link.to_string_lossy().ends_with(" (deleted)");
        let entries = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let unnamed = || {
            let processes = entries("/proc".into())
                .filter(|process| fs::read_link(process.join("cwd")).is_ok_and(|cwd| cwd == folder));
            processes
                .flat_map(|process| entries(process.join("fd")))
                .find(|descriptor| fs::read_link(descriptor).is_ok_and(is_unnamed))
        };
        let mut found = None;
        wait_until(|| {
            found = named().or_else(unnamed);
            found.is_some()
        });
        found.unwrap()
    }

    /// Starts `script` with pipes for all three streams.
    pub fn spawn(&self, script: &str) -> Child {
        self.command(script).spawn().unwrap()
    }

    pub fn command(&self, script: &str) -> Command {
        let path = format!("{}:{}", self.0.path().join("bin").display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command.arg("-ec").arg(format!("umask 022; {script}")).current_dir(self.path(""));
        command.env("PATH", path).env("SHELL", "/bin/sh").env_remove("COLUMNS");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs `command`, and holds it at its first sync while the script `meanwhile` runs. It needs strace.
    pub fn run_held_at_sync(&self, command: &str, meanwhile: &str) -> Outcome {
        let hold = injecting("fsync:signal=STOP:when=1");
        let child = self.spawn(&format!("exec {hold} sh -c 'echo $$ >../pid; exec {command}'"));
        wait_until(|| {
            fs::read_to_string(self.path("../trace")).is_ok_and(|trace| trace.contains("stopped by SIGSTOP"))
        });
        self.ok(&format!("{meanwhile}; kill -s CONT $(cat ../pid)"));
        Outcome::of(child)
    }

    /// Runs `script` on empty input, up to its first failing command.
    pub fn run(&self, script: &str) -> Outcome {
        Outcome { script: script.into(), ..Outcome::of(self.spawn(script)) }
    }

    /// The output of a script that has to succeed with nothing on stderr.
    #[track_caller]
    pub fn ok(&self, script: &str) -> Vec<u8> {
        let outcome = self.run(script);
        assert_eq!(outcome.exits(0), "", "{script}");
        outcome.stdout
    }

    #[track_caller]
    pub fn ok_text(&self, script: &str) -> String {
        String::from_utf8(self.ok(script)).unwrap()
    }

    /// A sandbox, if this system has what `probe` needs. If not, the test is skipped with a notice
    /// that the test runner does not hide. Where `CI` is set, it fails instead.
    #[track_caller]
    pub fn requiring(probe: &str) -> Option<Self> {
        let sandbox = Self::new();
        if sandbox.run(probe).status.success() {
            return Some(sandbox);
        }
        assert!(std::env::var_os("CI").is_none(), "this test cannot run, because this fails: {probe}");
        let notice = format!("\nSKIPPED the test at {}, because this fails: {probe}\n", Location::caller());
        io::stderr().write_all(notice.as_bytes()).unwrap();
        None
    }
}

pub struct Outcome {
    script: String,
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Outcome {
    /// Closes the input of `child`, if it still has it, and waits for the end.
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        Self { script: String::new(), status: output.status, stdout: output.stdout, stderr }
    }

    /// Checks the exit code, and returns stderr.
    #[track_caller]
    pub fn exits(&self, code: i32) -> &str {
        assert_eq!(self.status.code(), Some(code), "{}\n{}", self.script, self.stderr);
        &self.stderr
    }

    /// Checks the exit code, and that stderr is one line with `words` in it.
    #[track_caller]
    pub fn says(&self, code: i32, words: &str) -> &Self {
        let stderr = self.exits(code);
        assert!(stderr.lines().count() == 1 && stderr.contains(words), "{}\n{stderr}lacks: {words}", self.script);
        self
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }
}
