//! Paths, and how they are printed.

use std::path::{Component, Path, PathBuf};

/// The folder that holds `path`.
pub(crate) fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// Puts `path` under `folder`. As with tar, a leading `/` and everything up to the last `..` are left out.
pub(crate) fn under(folder: &Path, path: &Path) -> PathBuf {
    let mut relative = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Normal(name) => relative.push(name),
            Component::ParentDir => relative.clear(),
            Component::Prefix(_) | Component::RootDir | Component::CurDir => {}
        }
    }
    folder.join(relative)
}

pub(crate) fn shown(path: &Path) -> String {
    escaped(path.as_os_str().as_encoded_bytes())
}

/// Text that is safe on a terminal: control characters and bytes that are not UTF-8 are escaped.
pub(crate) fn escaped(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_ascii_control() {
                text.extend((character as u8).escape_ascii().map(char::from));
            } else if character.is_control() {
                text.extend(character.escape_unicode());
            } else {
                text.push(character);
            }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_printed_can_steer_a_terminal() {
        assert_eq!(escaped(b"a\n\x1b[2J\xff \xc2\x9b \xc5\xbc"), "a\\n\\x1b[2J\\xff \\u{9b} \u{17c}");
    }

    #[test]
    fn a_path_never_leads_out_of_the_folder() {
        for (path, expected) in
            [("a/b", "out/a/b"), ("/a/./b", "out/a/b"), ("../../b", "out/b"), ("a/../c/b", "out/c/b")]
        {
            assert_eq!(under(Path::new("out"), Path::new(path)), Path::new(expected));
        }
    }
}
