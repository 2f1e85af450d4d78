//! Turns the operands into the list of inputs.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::failure::cannot;
use crate::task::{Place, Task};
use crate::{names, sys};

#[derive(Debug, Clone)]
pub(crate) struct Item {
    pub(crate) place: Place,
    /// Known for a regular file.
    pub(crate) size: Option<u64>,
}

/// The inputs in order, with an error in the place of each folder that cannot be read.
pub(crate) fn expand(task: &Task) -> Vec<Result<Item>> {
    let mut items = Vec::new();
    for place in &task.inputs {
        let metadata = match place {
            Place::Standard => sys::stdin().and_then(|file| file.metadata()),
            Place::Path(path) => fs::metadata(path),
        };
        match (place, metadata) {
            (Place::Path(path), Ok(metadata)) if task.recursive && metadata.is_dir() => walk(path, task, &mut items),
            (_, metadata) => {
                let size = metadata.ok().filter(fs::Metadata::is_file).map(|metadata| metadata.len());
                items.push(Ok(Item { place: place.clone(), size }));
            }
        }
    }
    items
}

/// Adds the regular files below `root` that the task is for, in the order of their names.
fn walk(root: &Path, task: &Task, items: &mut Vec<Result<Item>>) {
    let mut pending = Vec::new();
    items.extend(push_children(root, &mut pending).err().map(Err));
    while let Some(path) = pending.pop() {
        match fs::symlink_metadata(&path).map_err(cannot("open")).with_context(|| names::shown(&path)) {
            Ok(metadata) if metadata.is_dir() => items.extend(push_children(&path, &mut pending).err().map(Err)),
            Ok(metadata) if metadata.is_file() && is_wanted(&path, task) => {
                items.push(Ok(Item { place: Place::Path(path), size: Some(metadata.len()) }));
            }
            Ok(_) => {}
            Err(error) => items.push(Err(error)),
        }
    }
}

fn is_wanted(path: &Path, task: &Task) -> bool {
    let is_compressed = names::format_of(path).is_some_and(|format| !task.is_posix() || format == task.format);
    is_compressed == task.decodes
}

fn push_children(folder: &Path, pending: &mut Vec<PathBuf>) -> Result<()> {
    let children = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut children: Vec<PathBuf> = children.map_err(cannot("open")).with_context(|| names::shown(folder))?;
    children.sort_unstable_by(|a, b| b.cmp(a));
    pending.append(&mut children);
    Ok(())
}
