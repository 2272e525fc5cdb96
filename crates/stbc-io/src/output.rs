//! Writing a file so that it is either whole or as it was.

use crate::{Error, source_file};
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

fn temporary_in(folder: &Path) -> io::Result<tempfile::NamedTempFile> {
    // `create_new` leaves the mode to the umask, where tempfile's own default is private.
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new().prefix(".stbc-").suffix(".tmp").make_in(folder, create)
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
    let mut temporary = temporary_in(folder)?;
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

/// Checks, before any work is done, that a file can be written and is none of the `inputs`.
///
/// # Errors
/// [`Error::InFile`], if it is an input under any spelling or link, or cannot be written.
pub fn check_output(path: impl AsRef<Path>, inputs: &[impl AsRef<Path>]) -> Result<(), Error> {
    let path = path.as_ref();
    let check = || {
        match fs::metadata(path) {
            Ok(known) if known.is_dir() => return Err(io::Error::other("this is a folder")),
            Ok(known) if !known.is_file() => return Ok(()),
            Ok(_) => {
                let own = path.canonicalize()?;
                let is_own =
                    |input| source_file(input).canonicalize().is_ok_and(|file| file == own);
                if inputs.iter().any(is_own) {
                    return Err(io::Error::other("this is an input; write to another file"));
                }
                OpenOptions::new().write(true).open(path)?;
            }
            Err(_) => {}
        }
        match folder_of(&follow_links(path)?) {
            folder if folder.is_dir() => temporary_in(folder).map(drop),
            folder => Err(io::Error::other(format!("there is no folder {}", folder.display()))),
        }
    };
    check().map_err(|cause| Error::Io(cause).in_file(path))
}
