//! The checker and `recover`: on any bytes, and on sound files that are then damaged.

use lzwzip::recovery::{self, Checker, Finding, Verdict};
use lzwzip::{ClearPolicy, DecodeOptions, Effort, Error, Format, Options};

use common::frames::METHODS;

use crate::streams::expand;

const LIMIT: u64 = 4 << 20;

/// Any bytes, as they are and behind a .Z header.
pub fn any_bytes(bytes: &[u8]) {
    let dot_z = [&[0x1f, 0x9d, 0x89 + bytes.len() as u8 % 8], bytes].concat();
    for input in [bytes, &dot_z] {
        assert_eq!(verdict(input, 7).is_damage(), verdict(input, 1 << 16).is_damage());
        recover(input);
    }
}

/// Two bytes of options, a harm of five, and a recipe for the content.
pub fn damaged(data: &[u8]) {
    let Some((&[shape, way, harm @ ..], recipe)) = data.split_first_chunk::<7>() else { return };
    let content = expand(recipe, 60_000);
    let options = options(shape, way);
    let packed = lzwzip::compress(&content, &options).unwrap();
    assert!(matches!(
        verdict(&packed, 1000),
        Verdict::Passed | Verdict::EndsInZeros { .. } | Verdict::ZeroedPages { .. }
    ));
    let (output, findings) = recover(&packed).unwrap();
    assert!(output == content && !findings.iter().any(Finding::is_loss), "{findings:?}");

    let [high, low, removed, added, seed] = harm;
    let start = (usize::from(u16::from_be_bytes([high, low])) * packed.len()) >> 16;
    let end = packed.len().min(start + usize::from(removed));
    let filler = if seed == 0 { vec![0; added.into()] } else { common::inputs::noise(seed.into(), added.into()) };
    let damaged = [&packed[..start], &filler, &packed[end..]].concat();
    verdict(&damaged, 1000);
    let recovered = recover(&damaged);

    // A frame has checksums, so what it gives without a loss or a doubt is right.
    // Its content may hold frames too, which are found if the block around them is lost, and may be refused.
    let holds_frames = content.windows(3).any(|three| three == b"LZW" || three == b"\xbeLZ");
    if packed.starts_with(b"\xbeLZW") && start >= 12 && (recovered.is_some() || !holds_frames) {
        let (output, findings) = recovered.unwrap();
        let is_loss = findings.iter().any(Finding::is_loss);
        let has_doubt = findings.iter().any(|finding| !finding.output.is_empty());
        assert!(is_loss || has_doubt || output == content, "{findings:?}");
        assert!(!is_loss || has_doubt || end - start != 1 || added != 1, "{findings:?}");
    }
}

fn options(shape: u8, way: u8) -> Options {
    let options = Options::new().max_bits(9 + u32::from(shape % 8));
    let format = match shape / 8 % 3 {
        0 => Format::Classic,
        1 => Format::Unix,
        _ => return options.method(METHODS[usize::from(way) % METHODS.len()].parse().unwrap()),
    };
    let options = options.format(format);
    match way % 5 {
        0 => options.effort(Effort::Best),
        1 => options.clear(ClearPolicy::Full),
        2 => options.clear(ClearPolicy::Never),
        3 => options.clear(ClearPolicy::Adaptive),
        _ => options,
    }
}

fn verdict(input: &[u8], piece_len: usize) -> Verdict {
    let mut checker = Checker::new();
    for piece in input.chunks(piece_len) {
        checker.update(piece);
    }
    checker.finish()
}

/// The output and the findings, unless the input is refused.
fn recover(input: &[u8]) -> Option<(Vec<u8>, Vec<Finding>)> {
    let options = DecodeOptions::new().max_output(LIMIT).narrow_nine_bit(input.len() % 2 == 0);
    let mut output = Vec::new();
    let mut findings = Vec::new();
    match recovery::recover(input, &mut output, &options, |finding| findings.push(finding.clone())) {
        Ok(len) => assert_eq!(len, output.len() as u64),
        Err(Error::Read(error) | Error::Write(error)) => panic!("{error}"),
        Err(_) => return None,
    }
    for finding in &findings {
        assert!(finding.input.start <= finding.input.end && finding.input.end <= input.len() as u64, "{finding}");
        assert!(finding.output.start <= finding.output.end && finding.output.end <= output.len() as u64, "{finding}");
    }
    Some((output, findings))
}
