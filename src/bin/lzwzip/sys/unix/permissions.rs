//! Copies who may use a file, without ever letting in more people than the original does.
//!
//! If a file has an access control list (ACL), the group bits of its mode are only a mask over the
//! list's entries. Copying them without the list would open the file to its whole group.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

use super::system::{read_acl, write_acl};
use crate::sys::Ownership;

const OWNER_BITS: u32 = 0o700;
const OTHER_BITS: u32 = 0o007;
/// The distance from the bits for others to those for the group.
const GROUP_SHIFT: u32 = 3;
const GROUP_AND_OTHER_BITS: u32 = 0o077;
const READABLE_BY_ALL: u32 = 0o044;
/// The set-user-ID, set-group-ID and sticky bits.
const SPECIAL_BITS: u32 = 0o7000;
const ALL_BITS: u32 = 0o7777;

/// Whether someone may be barred from reading the file.
pub(crate) fn is_private(file: &File, metadata: &Metadata) -> bool {
    metadata.mode() & READABLE_BY_ALL != READABLE_BY_ALL || !read_acl(file).is_ok_and(|acl| acl.is_empty())
}

/// The owner, group, mode and ACL of a file.
pub(crate) struct Permissions {
    /// With `None`, a file stays with the user who made it.
    owner: Option<u32>,
    group: u32,
    mode: u32,
    /// It is `None` if it could not be read.
    acl: Option<Vec<u8>>,
}

impl Permissions {
    pub(crate) fn of(file: &File, metadata: &Metadata) -> Self {
        Self { owner: Some(metadata.uid()), group: metadata.gid(), mode: metadata.mode(), acl: read_acl(file).ok() }
    }

    /// Drops all access but the owner's, and the owner too unless that is the owner of `source`.
    pub(crate) fn make_private(&mut self, source: &Metadata) {
        self.mode &= OWNER_BITS;
        self.acl = Some(Vec::new());
        self.owner = self.owner.filter(|&owner| owner == source.uid());
    }

    /// Gives them to a private `file`. What cannot be copied leaves the file less open, and never more.
    pub(crate) fn apply(&self, file: &File) -> io::Result<Ownership> {
        let has_both = fchown(file, self.owner, Some(self.group)).is_ok();
        let has_group = has_both || fchown(file, None, Some(self.group)).is_ok();
        let mut mode = self.mode & ALL_BITS;
        if !has_both {
            mode &= !SPECIAL_BITS;
        }
        if !has_group {
            // Another group gets only what both the group and everyone else had.
            let common = mode & (mode >> GROUP_SHIFT) & OTHER_BITS;
            mode = (mode & OWNER_BITS) | (common << GROUP_SHIFT) | common;
        }
        let has_acl = match &self.acl {
            Some(acl) if has_group || acl.is_empty() => write_acl(file, acl).is_ok(),
            _ => false,
        };
        if !has_acl {
            mode &= !GROUP_AND_OTHER_BITS;
        }
        file.set_permissions(fs::Permissions::from_mode(mode))?;
        Ok(if has_both { Ownership::Kept } else { Ownership::Lost })
    }
}
