//! Writing a file so that it is either whole or as it was.

use crate::Error;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// The file that `path` leads to. Unlike `canonicalize`, it need not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("the symbolic links form a loop"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A rename asks only the folder, so this is what protects a read-only file.
    let permissions = match OpenOptions::new().write(true).open(path) {
        // A device or a pipe must be written to, not replaced.
        Ok(mut file) if !file.metadata()?.is_file() => return file.write_all(bytes),
        Ok(file) => Some(file.metadata()?.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let target = follow_links(path)?;
    let folder = folder_of(&target);
    // `create_new` leaves the mode to the umask, where tempfile's own default is private.
    let mut temporary = tempfile::Builder::new()
        .prefix(".stbc-")
        .suffix(".tmp")
        .make_in(folder, |path| File::create_new(path))?;
    let file = temporary.as_file_mut();
    if let Some(permissions) = permissions {
        file.set_permissions(permissions)?;
    }
    file.write_all(bytes)?;
    file.sync_all()?;
    temporary.persist(&target).map_err(|failure| failure.error)?;
    // Not every file system can sync a folder, and the file is in place either way.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Writes a file through a temporary one beside it, so that no reader sees it half written.
///
/// A symbolic link is followed, and an existing file keeps its permissions. A
/// device or a pipe is written to directly.
///
/// # Errors
/// [`Error::InFile`], if the file cannot be written. It is then as it was, and
/// no temporary file remains.
pub fn write_atomically(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    let path = path.as_ref();
    replace(path, bytes.as_ref()).map_err(|cause| Error::Io(cause).in_file(path))
}
