//! Which choices go together, and how they are spelt.

use lzwzip::{ClearPolicy, Decoder, Effort, Encoder, Error, Format, Method, Options};

use super::support::POLICIES;

fn method(spec: &str) -> Method {
    spec.parse().unwrap()
}

#[test]
fn contradictions_are_refused_with_a_reason() {
    let new = Options::new;
    let refused = [
        (new().max_bits(8), "9 to 16"),
        (new().max_bits(17), "9 to 16"),
        (new().format(Format::Frame).max_bits(25), "9 to 24"),
        (new().format(Format::Unix).method(method("lzap")), "only the frame"),
        (new().effort(Effort::Best).clear(ClearPolicy::Full), "its own clears"),
        (new().effort(Effort::Best).method(method("lzw")), "its own methods"),
        (new().effort(Effort::Independent).clear(ClearPolicy::Never), "without clears"),
        (new().method(method("lzss")).clear(ClearPolicy::Full), "no CLEAR code"),
        (new().clear(ClearPolicy::Ratio(0)), "1 to 100"),
        (new().clear(ClearPolicy::Recent(101)), "1 to 100"),
    ];
    for (options, words) in refused {
        let outcome = lzwzip::compress(b"", &options);
        assert!(matches!(&outcome, Err(Error::InvalidOptions { reason, .. }) if reason.contains(words)), "{outcome:?}");
    }
}

#[test]
fn what_is_printed_parses_back() {
    assert!(POLICIES.into_iter().all(|policy| policy.to_string().parse().ok() == Some(policy)));
    assert_eq!("ratio".parse().ok(), Some(ClearPolicy::Ratio(5)));
    let specs = ["lzw-prune:step=7,threshold=-0.25,uses=2,cap=10", "lzss:length=8"];
    assert_eq!(specs.map(|spec| method(spec).to_string()), specs);
    assert_eq!(Method::all().filter(|each| method(&each.to_string()) == *each).count(), 9);
}

#[test]
fn misspellings_are_refused() {
    for policy in ["", "Full", "full:5", "ratio:", "ratio:0", "recent:101", "recent:x"] {
        assert!(policy.parse::<ClearPolicy>().is_err(), "{policy}");
    }
    for spec in
        ["", "lz", "lzw:step=1", "lzw-prune:step=0", "lzw-prune:step", "lzw-prune:threshold=NaN", "lzss:length=17"]
    {
        assert!(spec.parse::<Method>().is_err(), "{spec}");
    }
}

#[test]
fn streams_can_move_to_another_thread() {
    let encoder: Encoder<Vec<u8>> = Encoder::new(Vec::new(), &Options::new().format(Format::Unix)).unwrap();
    let packed = std::thread::spawn(move || encoder.finish().unwrap()).join().unwrap();
    let decoder = Decoder::new(std::io::Cursor::new(packed), &Default::default());
    assert_eq!(std::thread::spawn(move || std::io::read_to_string(decoder).unwrap()).join().unwrap(), "");
}
