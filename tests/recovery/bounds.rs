//! Whatever the input, memory is bounded, and there is no flood of output or findings.

use std::io::{self, Read};

use lzwzip::{DecodeOptions, Format, Options, recovery};

use super::support::{recover, verdict};
use crate::common::frames::{frame, pack};
use crate::common::inputs::{Rng, noise, prose};

const MAX_MEMORY: u64 = 48 << 20;

/// Endless random bytes.
struct Noise(Rng);

impl Read for Noise {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        for piece in buffer.chunks_mut(8) {
            piece.copy_from_slice(&self.0.word().to_le_bytes()[..piece.len()]);
        }
        Ok(buffer.len())
    }
}

#[test]
fn noise_gives_one_finding_and_next_to_no_output() {
    let content = prose(1, 30_000);
    let full_dictionary = pack(&content, &Options::new().format(Format::Unix).max_bits(12));
    let frame_header = &pack(b"", &frame())[..12];
    for (start, len) in [(&[0x1f, 0x9d, 0x90][..], 4), (&[], 60), (frame_header, 4), (&full_dictionary, 4)] {
        let input = || start.chain(Noise(Rng(1)).take(len << 20));
        let mut findings = 0;
        let mut written = 0;
        let memory = allocation_counter::measure(|| {
            written = recovery::recover(input(), io::sink(), &DecodeOptions::new(), |_| findings += 1).unwrap();
            assert!(start == frame_header || verdict(input()).is_damage());
        });
        let sound_len = if start == full_dictionary { content.len() as u64 } else { 0 };
        assert!(findings == 1 && written < sound_len + 1000, "{findings} findings and {written} bytes");
        assert!(memory.bytes_max < MAX_MEMORY, "{} bytes", memory.bytes_max);
    }
}

#[test]
fn plain_data_is_not_taken_for_a_stream() {
    let sparse: Vec<u8> = noise(1, 300_000).iter().map(|&byte| if byte < 24 { byte } else { 0 }).collect();
    for input in [prose(1, 300_000), vec![0; 300_000], vec![0xff; 300_000], sparse] {
        let recovered = recover(&input);
        assert!(recovered.is_loss() && recovered.findings.len() == 1, "{}", recovered.report());
        assert!(recovered.output.len() < 100, "{} bytes", recovered.output.len());
    }
}

#[test]
fn a_stream_that_expands_hugely_takes_little_memory() {
    let packed = pack(&vec![0; 100 << 20], &Options::new());
    let memory = allocation_counter::measure(|| {
        assert_eq!(recovery::recover(packed.as_slice(), io::sink(), &DecodeOptions::new(), |_| {}).unwrap(), 100 << 20);
    });
    assert!(memory.bytes_max < MAX_MEMORY / 4, "{} bytes", memory.bytes_max);
}

#[test]
fn regular_data_in_which_many_readings_keep_the_rule_gives_no_flood() {
    let content: Vec<u8> = (649..5792_u32).flat_map(u32::to_le_bytes).collect();
    let mut packed = pack(&content, &Options::new().max_bits(12));
    packed.drain(4282..4286);
    let recovered = recover(&packed.repeat(100));
    assert!(recovered.is_loss() && recovered.findings.len() < 1000, "{} findings", recovered.findings.len());
    assert!(recovered.output.len() < 200 * content.len() && recovered.output[..4000] == content[..4000]);
}
