//! Writes a file whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{FilePlace, Result};

/// Writes beside `path` and then moves the result there.
pub(crate) fn write_whole(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || {
        // Through a link, it is the file linked to that is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        let mut file =
            tempfile::Builder::new().prefix(".landform").make_in(folder, |path| std::fs::File::create_new(path))?;
        let mut buffered = BufWriter::new(file.as_file_mut());
        write(&mut buffered)?;
        buffered.into_inner()?.sync_all()?;
        if let Ok(earlier) = target.metadata() {
            if !earlier.is_file() || earlier.permissions().readonly() {
                return Err(io::Error::other("it is read-only, or not a file"));
            }
            file.as_file().set_permissions(earlier.permissions())?;
        }
        file.persist(&target)?;
        Ok(())
    };
    attempt().map_err(|cause| FilePlace::new(path).error(cause))
}
