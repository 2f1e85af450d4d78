//! Copies who may use a file, without ever letting in more people than the original does.
//!
//! If a file has an access control list (ACL), the group bits of its mode are only a mask over the
//! list's entries. Copying them without the list would open the file to its whole group.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

use super::system::{read_acl, write_acl};

/// Whether someone may be barred from reading the file.
pub(crate) fn is_private(file: &File, metadata: &Metadata) -> bool {
    metadata.mode() & 0o044 != 0o044 || !read_acl(file).is_ok_and(|acl| acl.is_empty())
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

    /// Drops the mode bits that `other` lacks.
    pub(crate) fn restrict_to(&mut self, other: &Metadata) {
        self.mode &= other.mode();
    }

    /// Drops all access but the owner's, and the owner too unless that is the owner of `source`.
    pub(crate) fn make_private(&mut self, source: &Metadata) {
        (self.mode, self.acl) = (self.mode & 0o700, Some(Vec::new()));
        self.owner = self.owner.filter(|&owner| owner == source.uid());
    }

    /// Gives them to a private `file`. Returns whether the owner and the group could both be kept.
    /// If not, the set-ID bits go, and another group gets only what both the group and everyone had.
    pub(crate) fn apply(&self, file: &File) -> io::Result<bool> {
        let has_both = fchown(file, self.owner, Some(self.group)).is_ok();
        let has_group = has_both || fchown(file, None, Some(self.group)).is_ok();
        let mut mode = self.mode & if has_both { 0o7777 } else { 0o777 };
        if !has_group {
            let shared = mode & mode >> 3 & 0o7;
            mode = mode & 0o700 | shared << 3 | shared;
        }
        let has_acl =
            self.acl.as_ref().is_some_and(|acl| (has_group || acl.is_empty()) && write_acl(file, acl).is_ok());
        if !has_acl {
            mode &= !0o077;
        }
        file.set_permissions(fs::Permissions::from_mode(mode)).map(|()| has_both)
    }
}
