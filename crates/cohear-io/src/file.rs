//! Opens files within a limit, and writes them all or not at all.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Cause, Result, at};

/// Opens a plain file that has something in it, and gives its length in bytes.
pub(crate) fn open(path: &Path) -> std::result::Result<(File, u64), Cause> {
    // Asked first, because opening a pipe can wait for ever.
    let metadata = path.metadata()?;
    match metadata.len() {
        _ if metadata.is_dir() => Err(Cause::unsuitable("is a folder, not a file")),
        _ if !metadata.is_file() => Err(Cause::unsuitable("is a pipe or a device, not a file")),
        0 => Err(Cause::unsuitable("is empty")),
        bytes => Ok((File::open(path)?, bytes)),
    }
}

/// Refuses contents that are empty, or past a limit.
pub(crate) fn check_length(bytes: u64, most_mb: u64) -> std::result::Result<(), Cause> {
    match bytes {
        0 => Err(Cause::unsuitable("is empty")),
        _ if bytes > most_mb << 20 => Err(Cause::TooLarge(format!("{most_mb} MB"))),
        _ => Ok(()),
    }
}

pub(crate) fn read_whole(path: &Path, most_mb: u64) -> std::result::Result<Vec<u8>, Cause> {
    let (file, length) = open(path)?;
    check_length(length, most_mb)?;
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Finds a file that another one names. Names written on Windows may be in any case.
pub(crate) fn in_any_case(folder: &Path, named: &Path) -> Option<PathBuf> {
    let found = named.components().try_fold(folder.to_owned(), |folder, part| {
        let wanted = part.as_os_str().to_string_lossy().to_lowercase();
        Some(folder.join(part)).filter(|path| path.exists()).or_else(|| {
            let mut entries = folder.join(".").read_dir().ok()?.flatten();
            entries
                .find(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted)
                .map(|entry| entry.path())
        })
    });
    found.filter(|path| !path.is_dir())
}

/// Up to the first four bytes of a file.
pub(crate) fn magic(path: &Path) -> std::result::Result<Vec<u8>, Cause> {
    let mut magic = Vec::new();
    open(path)?.0.take(4).read_to_end(&mut magic)?;
    Ok(magic)
}

/// The file that writing to a path would make or replace, with links and `..` followed.
pub fn destination(path: &Path) -> PathBuf {
    let mut real = Path::new(".").canonicalize().unwrap_or_default();
    for part in path.components() {
        match part {
            Component::ParentDir => drop(real.pop()),
            other => real.push(other),
        }
        real = real.canonicalize().unwrap_or(real);
    }
    real
}

/// A file that takes its name only once it is whole. Dropping it removes it.
pub struct NewFile {
    pub(crate) file: NamedTempFile,
    pub(crate) path: PathBuf,
}

impl NewFile {
    /// Starts a file, and makes the folders that lead to it.
    pub fn create(path: &Path) -> Result<Self> {
        at(path, || {
            let path = destination(path);
            if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
                return Err(Cause::unsuitable("exists, and is not a file that can be replaced"));
            }
            let folder =
                path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            std::fs::create_dir_all(folder)?;
            // Made by hand, since a temporary file's own permissions let nobody else read it.
            let file = tempfile::Builder::new()
                .prefix(".cohear-")
                .suffix(".part")
                .make_in(folder, |name| File::create_new(name))?;
            Ok(Self { file, path })
        })
    }

    /// Gives the file its name.
    pub fn keep(self) -> Result<()> {
        let Self { file, path } = self;
        at(&path, || Ok(file.persist(&path).map(drop).map_err(|failure| failure.error)?))
    }
}

/// Writes a small file all or not at all, and sees it onto the disk.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut new = NewFile::create(path)?;
    let file = new.file.as_file_mut();
    at(path, || Ok(file.write_all(bytes).and_then(|()| file.sync_all())?))?;
    new.keep()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_file_leaves_the_old_one_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("deep/a.json");
        write_whole(&path, b"old").unwrap();
        NewFile::create(&path).unwrap().file.write_all(b"half").unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
        assert!(write_whole(folder.path(), b"").is_err());
    }
}
