//! As tar's compressor.

use super::sandbox::Sandbox;
use crate::common::inputs;

/// Packs and unpacks incompressible data with `flags`, and returns the archive. `None` without GNU tar.
fn round_trip(flags: &str) -> Option<Vec<u8>> {
    let sandbox = Sandbox::new();
    sandbox.write("noise", inputs::noise(9, 200_000));
    sandbox.has("tar --version | grep GNU").then(|| {
        sandbox.ok(&format!("tar {flags} -cf archive noise; mkdir back; tar {flags} -xf archive -C back"));
        sandbox.ok("cmp noise back/noise; cat archive")
    })
}

#[test]
fn tar_z_takes_data_that_grows() {
    assert!(round_trip("-Z").is_none_or(|archive| archive.starts_with(&[0x1f, 0x9d]) && archive.len() > 220_000));
    assert!(round_trip("-I 'compress -b 12'").is_none_or(|archive| archive[2] == 0x8c));
}

#[test]
fn tar_can_add_decompress_to_the_effort_and_method_flags() {
    for flags in ["", "--best", "-Z --independent -T 2", "-m lzap", "-F frame --clear full"] {
        round_trip(&format!("-I 'lzwzip {flags}'"));
    }
}
