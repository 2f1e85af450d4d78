//! Files that a release wrote open in every later one. A fixture is never regenerated.

use std::fs;
use std::path::Path;

use lzwzip::{DecodeOptions, Method, decompress, inspect};

#[test]
fn every_fixture_opens_and_every_method_has_one() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/fixtures");
    let (content, mut methods) = (fs::read(folder.join("content.bin")).unwrap(), Vec::new());
    let paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| !path.ends_with("content.bin")) {
        let packed = fs::read(&path).unwrap();
        let expected = if path.ends_with("zeros-v1-blocks.lzwf") { &vec![0; 2_500_000] } else { &content };
        assert!(decompress(&packed, &DecodeOptions::new()).unwrap() == *expected, "{path:?}");
        methods.extend(inspect(packed.as_slice(), &DecodeOptions::new()).unwrap().method);
    }
    assert!(Method::all().all(|method| methods.contains(&method.to_string().as_str())));
}
