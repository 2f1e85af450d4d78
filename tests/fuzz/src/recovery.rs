//! `check` and `recover` against their five promises: on any bytes, and on sound files that are then damaged.

use lzwzip::{ClearPolicy, Effort, Format, Options};

use common::frames::METHODS;
use common::inputs::{Rng, noise};
use common::model::writers::Writer;
use common::promises::{assert_kept, assert_kept_for_padded, assert_kept_for_sound};

use crate::streams::expand;

/// Any bytes, as they are and behind a .Z header.
pub fn any_bytes(bytes: &[u8]) {
    assert_kept(bytes, None, "bare");
    assert_kept(&[&[0x1f, 0x9d, 0x89 + bytes.len() as u8 % 8], bytes].concat(), None, "behind a header");
}

/// Two bytes that choose a writer, a harm of five, and a recipe for the content.
pub fn damaged(data: &[u8]) {
    let Some((&[shape, way, harm @ ..], recipe)) = data.split_first_chunk::<7>() else { return };
    let content = expand(recipe, 60_000);
    // An empty classic stream has no header, and one of only NULs at 9 bits cannot be told from a blank file.
    if content.iter().all(|&byte| byte == 0) {
        return;
    }
    let packed = compress(&content, shape, way);
    assert_kept_for_sound(&packed, &content, "sound");

    let [high, low, removed, added, seed] = harm;
    assert_kept_for_padded(&packed, usize::from(added) * usize::from(1 + removed % 4), &content, "padded");

    let start = (usize::from(u16::from_be_bytes([high, low])) * packed.len()) >> 16;
    let end = packed.len().min(start + usize::from(removed));
    let filler = if seed == 0 { vec![0; added.into()] } else { noise(seed.into(), added.into()) };
    let damaged = [&packed[..start], &filler, &packed[end..]].concat();
    // Content that holds compressed files can be found in place of the file around it.
    let holds_magic = content.windows(2).any(|pair| [b"\x1f\x9d", b"\xbeL", b"ZW"].contains(&&[pair[0], pair[1]]));
    assert_kept(&damaged, (!holds_magic).then_some(&content), "damaged");
}

fn compress(content: &[u8], shape: u8, way: u8) -> Vec<u8> {
    let bits = 9 + u32::from(shape % 8);
    let format = [Format::Classic, Format::Unix, Format::Frame][usize::from(shape / 8 % 3)];
    let one_in = 1 + usize::from(way / 8).pow(2);
    let by = |writer: Writer| writer.compress(content, format, bits.max(10), &mut Rng(way.into()));
    let options = Options::new().format(format).max_bits(bits);
    let options = match (format, way % 8) {
        (Format::Frame, _) => options.method(METHODS[usize::from(way) % METHODS.len()].parse().unwrap()),
        (_, 0) => options.effort(Effort::Best),
        (_, 1) => options.clear(ClearPolicy::Full),
        (_, 2) => options.clear(ClearPolicy::Never),
        (_, 3) => options.clear(ClearPolicy::Adaptive),
        (_, 4) => return by(Writer::Optimiser(one_in)),
        (Format::Unix, 5) => return by(Writer::Version2),
        (Format::Unix, 6) => return by(Writer::Version4(one_in)),
        _ => options,
    };
    lzwzip::compress(content, &options).unwrap()
}
