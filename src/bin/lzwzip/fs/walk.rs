//! Turns the operands into the list of inputs.

use std::fs::{self, FileType};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::failure::cannot;
use crate::names;
use crate::task::{Place, Task};

/// The inputs in order, with an error in the place of each folder that cannot be read.
pub(crate) fn expand(task: &Task) -> Vec<Result<Place>> {
    let mut inputs = Vec::new();
    for place in &task.inputs {
        match place {
            Place::Path(path) if task.recursive && path.is_dir() => walk(path, task, &mut inputs),
            _ => inputs.push(Ok(place.clone())),
        }
    }
    inputs
}

/// Adds the regular files below `root` that the task is for, in the order of their names.
fn walk(root: &Path, task: &Task, inputs: &mut Vec<Result<Place>>) {
    let mut pending = Vec::new();
    inputs.extend(push_children(root, &mut pending).err().map(Err));
    while let Some((path, kind)) = pending.pop() {
        if kind.is_dir() {
            inputs.extend(push_children(&path, &mut pending).err().map(Err));
        } else if kind.is_file() && task.is_compressed_name(&path) == task.decodes {
            inputs.push(Ok(Place::Path(path)));
        }
    }
}

fn push_children(folder: &Path, pending: &mut Vec<(PathBuf, FileType)>) -> Result<()> {
    let child = |entry: io::Result<fs::DirEntry>| entry.and_then(|entry| Ok((entry.path(), entry.file_type()?)));
    let children = fs::read_dir(folder).and_then(|entries| entries.map(child).collect());
    let mut children: Vec<(PathBuf, FileType)> =
        children.map_err(cannot("open")).with_context(|| names::shown(folder))?;
    children.sort_unstable_by(|a, b| b.0.cmp(&a.0));
    pending.append(&mut children);
    Ok(())
}
