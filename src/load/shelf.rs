//! The files that have been imported, kept for the next file that imports them.

use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::files::{self, Files};
use super::library::File;
use super::standard;

/// Some [`Files`], and the latest of each that has been imported, by its resolved path.
pub(super) struct Shelf {
    files: Box<dyn Files>,
    kept: FxHashMap<PathBuf, Kept>,
    standard_library: Option<Rc<File>>,
    bytes: usize,
}

struct Kept {
    file: Rc<File>,
    version: Option<u64>,
}

impl Shelf {
    pub fn new(files: Box<dyn Files>) -> Self {
        Shelf { files, kept: FxHashMap::default(), standard_library: None, bytes: 0 }
    }

    pub fn files(&self) -> &dyn Files {
        &*self.files
    }

    /// The text that has been read, which labels keep alive even once it is replaced here.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn clear(&mut self) {
        (self.kept, self.standard_library, self.bytes) = Default::default();
    }

    /// The file behind `import Std`.
    pub fn standard_library(&mut self) -> Rc<File> {
        let read = || File::new("<Std>".into(), standard::TEXT.into());
        Rc::clone(self.standard_library.get_or_insert_with(read))
    }

    /// The file at the `resolved` path, as it is now.
    pub fn fetch(&mut self, resolved: &Path) -> io::Result<Rc<File>> {
        let (version, kept) = (self.files.version(resolved), self.kept.get(resolved));
        if let Some(kept) = kept.filter(|kept| version.is_some() && kept.version == version) {
            return Ok(Rc::clone(&kept.file));
        }
        let bytes = files::read(&*self.files, resolved)?;
        let file = match kept.filter(|kept| kept.file.hash == xxh3_128(&bytes)) {
            Some(kept) => Rc::clone(&kept.file),
            None => {
                self.bytes += bytes.len() + resolved.as_os_str().len() + size_of::<File>();
                File::new(String::new(), bytes)
            }
        };
        self.kept.insert(resolved.to_owned(), Kept { file: Rc::clone(&file), version });
        Ok(file)
    }
}
