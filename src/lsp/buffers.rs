//! The editor's unsaved texts, in front of the disk.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lsp_types::Uri;

use super::uri::real_path;
use crate::load::{Disk, Files};

/// The open files, for every thread to import. Its clones share them.
#[derive(Clone, Default)]
pub(super) struct Buffers(Arc<Mutex<Vec<Buffer>>>);

#[derive(Clone)]
struct Buffer {
    uri: Uri,
    real_path: PathBuf,
    text: Arc<String>,
}

impl Buffers {
    /// If one file is open under two URIs, the text that was set last counts.
    pub fn set(&self, uri: &Uri, real_path: &Path, text: Arc<String>) {
        let mut buffers = self.lock();
        buffers.retain(|buffer| buffer.uri != *uri);
        buffers.push(Buffer { uri: uri.clone(), real_path: real_path.into(), text });
    }

    pub fn remove(&self, uri: &Uri) {
        self.lock().retain(|buffer| buffer.uri != *uri);
    }

    /// What the client calls the file at `path`, if it has that open.
    pub fn uri_of(&self, path: &Path) -> Option<Uri> {
        self.find(path).map(|buffer| buffer.uri)
    }

    fn find(&self, path: &Path) -> Option<Buffer> {
        let path = real_path(path);
        self.lock().iter().rfind(|buffer| buffer.real_path == path).cloned()
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Buffer>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Files for Buffers {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.find(path).map_or_else(|| Disk.read(path), |buffer| Ok(buffer.text.as_bytes().into()))
    }

    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        self.find(path).map_or_else(|| Disk.resolve(path), |buffer| Ok(buffer.real_path))
    }

    /// A buffer has none, since it can change between this call and the next.
    fn version(&self, path: &Path) -> Option<u64> {
        self.find(path).map_or_else(|| Disk.version(path), |_| None)
    }
}
