//! Files are replaced whole, or not at all.

use stbc_io::{read_text, write_atomically};
use std::{fs, path::Path};

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_reader_of_the_old_file_is_not_disturbed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.txt");
    write_atomically(&path, "the first text").unwrap();
    let reader = fs::File::open(&path).unwrap();
    write_atomically(&path, "second").unwrap();
    assert_eq!(std::io::read_to_string(reader).unwrap(), "the first text");
    assert_eq!(read_text(&path).unwrap(), "second");
    assert_eq!(names(folder.path()), ["a.txt"]);
}

#[test]
fn a_failure_names_the_file_and_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("taken")).unwrap();
    // The last fails only at the rename, when the temporary file exists.
    for name in ["taken", "missing/a.txt", "new/"] {
        let message = write_atomically(folder.path().join(name), "x").unwrap_err().to_string();
        assert!(message.contains(name) && !message.contains(".stbc-"), "{message}");
        assert_eq!(names(folder.path()), ["taken"]);
    }
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, target, plain] = ["link", "target", "plain"].map(|name| folder.path().join(name));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    symlink("target", &link).unwrap();
    write_atomically(&link, "new").unwrap();
    fs::write(&plain, "").unwrap();
    assert_eq!(mode(&target), mode(&plain));

    fs::set_permissions(&target, fs::Permissions::from_mode(0o660)).unwrap();
    write_atomically(&link, "newer").unwrap();
    assert!(link.is_symlink());
    assert_eq!((fs::read_to_string(&target).unwrap().as_str(), mode(&target)), ("newer", 0o660));
}
