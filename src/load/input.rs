//! The file that is to be checked.

use std::io;
use std::path::Path;

use super::disk;
use super::files::{self, Files};
use crate::report::FileProblem;

/// Where a file's text comes from. A name that ends in `.lam`, in any case, is of untyped terms.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Input<'a> {
    Path(&'a Path),
    /// Standard input. Its imports are relative to the current folder.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the commands read streams"))]
    Stdin,
    /// A text, taken as a file of this name.
    Text {
        name: &'a str,
        text: &'a str,
    },
    /// What has been read from a path, or from standard input if there is none.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the commands read streams"))]
    Bytes {
        path: Option<&'a Path>,
        bytes: &'a [u8],
    },
}

impl<'a> Input<'a> {
    /// The path that its imports are relative to.
    pub fn path(self) -> Option<&'a Path> {
        match self {
            Input::Path(path) => Some(path),
            Input::Stdin => None,
            Input::Text { name, .. } => Some(Path::new(name)),
            Input::Bytes { path, .. } => path,
        }
    }

    /// What messages call it.
    pub fn name(self) -> &'a Path {
        self.path().unwrap_or(Path::new("<stdin>"))
    }

    /// Its bytes, within the limit on the size of a file.
    pub fn read(self, files: &dyn Files) -> Result<Vec<u8>, FileProblem> {
        let bytes = match self {
            Input::Path(path) => files::read(files, path),
            Input::Stdin => disk::to_end(io::stdin().lock(), 0),
            Input::Text { text, .. } => files::within_limit(text.len()).map(|_| text.into()),
            Input::Bytes { bytes, .. } => Ok(bytes.into()),
        };
        Ok(bytes?)
    }
}
