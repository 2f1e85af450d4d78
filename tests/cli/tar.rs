//! As tar's compressor.

use super::sandbox::Sandbox;
use crate::common::inputs;

const GNU_TAR: &str = "tar --version | grep GNU";

/// Packs and unpacks incompressible data with `flags`, and returns the archive.
fn round_trip(sandbox: &Sandbox, flags: &str) -> Vec<u8> {
    sandbox.write("noise", inputs::noise(9, 200_000));
    sandbox.ok(&format!("tar {flags} -cf archive noise; tar {flags} -xOf archive | cmp - noise; cat archive"))
}

#[test]
fn tar_z_takes_data_that_grows() {
    let Some(sandbox) = Sandbox::requiring(GNU_TAR) else { return };
    let archive = round_trip(&sandbox, "-Z");
    assert!(archive.starts_with(&[0x1f, 0x9d]) && archive.len() > 220_000);
    assert_eq!(round_trip(&sandbox, "-I 'compress -b 12'")[2], 0x8c);
}

#[test]
fn tar_can_add_decompress_to_the_flags_that_it_compresses_with() {
    let Some(sandbox) = Sandbox::requiring(GNU_TAR) else { return };
    let flags = ["", "-9", "-Z --independent -T 2", "-Z -b 12", "-F lzw -n -b 9", "-m lzap", "-F frame --clear full"];
    let first_bytes = flags.map(|flags| round_trip(&sandbox, &format!("-I 'lzwzip {flags}'"))[0]);
    // A classic stream begins with its width, and the name `noise`.
    assert_eq!(first_bytes, [0xe6, 0xe6, 0x1f, 0x1f, 0x06, 0xbe, 0xbe]);
}
