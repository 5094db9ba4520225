//! Replaces a file's contents, and keeps all else about the file.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// Writes a file, and keeps its links, its mode and its owner. An unchanged file is not touched.
///
/// The contents go to a new file that is then renamed, so that no reader sees half of them. Where a
/// new file could not take the old one's place, they are written into the old one.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    replace(path, contents.as_ref()).with_context(|| format!("cannot write `{}`", path.display()))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = path.metadata().ok();
    // A device or a pipe cannot be renamed over.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, contents);
    }
    if fs::read(path).is_ok_and(|bytes| bytes == contents) {
        return Ok(());
    }
    let path = follow_links(path)?;
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    let mut new = match tempfile::Builder::new().make_in(folder, |path| File::create_new(path)) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied && old.is_some() => {
            return fs::write(path, contents);
        }
        new => new?,
    };
    if let Some(old) = old {
        if !can_stand_in(new.as_file(), &old) {
            return fs::write(path, contents);
        }
        // A change of owner clears some bits of the mode, so the mode comes second.
        new.as_file().set_permissions(old.permissions())?;
    }
    new.write_all(contents)?;
    new.persist(&path).map(drop).map_err(|error| error.error)
}

/// The file that `path` leads to through symbolic links. That file need not exist.
pub fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..=MOST_LINKS {
        let Ok(target) = path.read_link() else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Gives the new file the old file's owner. False if that is not allowed, or if the old file has
/// other hard links, which a rename would leave with the old contents.
#[cfg(unix)]
fn can_stand_in(new: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};

    let has_owner =
        new.metadata().is_ok_and(|new| (new.uid(), new.gid()) == (old.uid(), old.gid()));
    old.nlink() == 1 && (has_owner || fchown(new, Some(old.uid()), Some(old.gid())).is_ok())
}

#[cfg(not(unix))]
fn can_stand_in(_: &File, _: &Metadata) -> bool {
    true
}
