//! What records and messages call a file.

use std::fmt::Write as _;
use std::path::{MAIN_SEPARATOR, Path};

/// The argument that stands for standard input, and its name in a record.
pub(crate) const STDIN: &str = "-";

/// Whether the argument `path` stands for standard input.
#[cfg(feature = "cli")]
pub(crate) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == STDIN
}

/// `path` as valid Unicode, with `/` between its parts. Different paths have different names: a byte
/// that is not UTF-8 is written `\xNN`, and so is a backslash that could be taken for such an escape.
pub(crate) fn name_of(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        name += &chunk.valid().replace(MAIN_SEPARATOR, "/").replace(r"\x", r"\x5cx");
        for byte in chunk.invalid() {
            write!(name, r"\x{byte:02x}").expect("a string accepts any text");
        }
    }
    name
}

/// The path that [`name_of`] calls `name`.
#[cfg(feature = "cli")]
pub(crate) fn path_of(name: &str) -> std::path::PathBuf {
    let mut parts = name.split(r"\x");
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.get(..2).map(|digits| u8::from_str_radix(digits, 16)) {
            Some(Ok(byte)) => bytes.extend([byte].into_iter().chain(part[2..].bytes())),
            _ => bytes.extend(r"\x".bytes().chain(part.bytes())),
        }
    }
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(&bytes).into_owned().into();
}
