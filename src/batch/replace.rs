//! Rewriting a file in one step or not at all.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use crate::failure::Error;

/// Gives the file at `path` these `contents`. It keeps its permissions and the symbolic links to it.
pub(crate) fn replace_file(path: &Path, contents: &[u8]) -> Result<(), Error> {
    let failed = |cause| Error::write(path, cause);
    let real = fs::canonicalize(path).map_err(failed)?;
    // Opening it for writing is what refuses a file that is read-only.
    let old =
        File::options().append(true).open(&real).and_then(|old| old.metadata()).map_err(failed)?;
    let draft = tempfile::NamedTempFile::new_in(real.parent().unwrap_or(&real)).map_err(failed)?;
    draft.as_file().write_all(contents).map_err(failed)?;
    draft.as_file().set_permissions(old.permissions()).map_err(failed)?;
    draft.as_file().sync_data().map_err(failed)?;
    draft.persist(&real).map(drop).map_err(|refusal| failed(refusal.error))
}
