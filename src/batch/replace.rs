//! Rewriting a file in one step or not at all.

use std::fs::{self, File};
use std::path::Path;

use crate::error::Error;

/// Gives the file at `path` the contents that `write` makes. It keeps its permissions and the
/// symbolic links to it. The new file is returned, open at its end.
pub(crate) fn replace_file(
    path: &Path,
    write: impl FnOnce(&File) -> Result<(), Error>,
) -> Result<File, Error> {
    let failed = |cause| Error::write(path, cause);
    let real = fs::canonicalize(path).map_err(failed)?;
    // Opening it for writing is what refuses a file that is read-only.
    let old =
        File::options().append(true).open(&real).and_then(|old| old.metadata()).map_err(failed)?;
    let draft = tempfile::NamedTempFile::new_in(real.parent().unwrap_or(&real)).map_err(failed)?;
    write(draft.as_file())?;
    draft.as_file().set_permissions(old.permissions()).map_err(failed)?;
    draft.as_file().sync_data().map_err(failed)?;
    draft.persist(&real).map_err(|refusal| failed(refusal.error))
}
