//! Copies of the sources that are inside geq, since an editor can only go to a file.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, fs};

use tempfile::{Builder, NamedTempFile, TempDir};
use xxhash_rust::xxh3::xxh3_64;

/// Writes them to the user's cache, or else to a folder that lasts as long as the server.
#[derive(Default)]
pub(super) struct BuiltIns {
    temporary: Mutex<Option<TempDir>>,
}

impl BuiltIns {
    /// A read-only file called `name` that holds `text`.
    pub fn copy(&self, name: &str, text: &str) -> io::Result<PathBuf> {
        // Two versions of geq may be in use at once.
        let own = format!("geq/{:016x}", xxh3_64(text.as_bytes()));
        let cached = cache().and_then(|cache| write(&cache.join(own), name, text).ok());
        cached.map_or_else(|| write(&self.temporary()?, name, text), Ok)
    }

    /// Deletes the temporary copies.
    pub fn tidy(&self) {
        self.temporary.lock().unwrap_or_else(PoisonError::into_inner).take();
    }

    fn temporary(&self) -> io::Result<PathBuf> {
        let mut kept = self.temporary.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = kept.take().map_or_else(private_folder, Ok)?;
        Ok(kept.insert(folder).path().into())
    }
}

fn cache() -> Option<PathBuf> {
    let configured = ["XDG_CACHE_HOME", "LOCALAPPDATA"].into_iter().filter_map(env::var_os);
    let usual = env::home_dir().map(|home| home.join(".cache"));
    configured.map(PathBuf::from).chain(usual).find(|folder| folder.is_absolute())
}

fn private_folder() -> io::Result<TempDir> {
    let mut builder = Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("geq-").tempdir()
}

/// Puts the file in `folder` all at once, unless it is there and unchanged.
fn write(folder: &Path, name: &str, text: &str) -> io::Result<PathBuf> {
    let path = folder.join(name);
    if !fs::read(&path).is_ok_and(|found| found == text.as_bytes()) {
        fs::create_dir_all(folder)?;
        let mut draft = NamedTempFile::new_in(folder)?;
        draft.write_all(text.as_bytes())?;
        let file = draft.persist(&path)?;
        let mut permissions = file.metadata()?.permissions();
        permissions.set_readonly(true);
        file.set_permissions(permissions)?;
    }
    Ok(path)
}
