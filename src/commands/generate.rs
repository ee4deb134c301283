//! `geq gen`.

use std::fs;
use std::path::Path;

use super::Console;
use crate::failure::Error;
use crate::generate::program;

/// Writes `count` programs into `folder`, or else prints the first.
pub(crate) fn generate(
    console: &Console,
    seed: u64,
    count: u64,
    size: u32,
    folder: Option<&Path>,
) -> Result<(), Error> {
    let Some(folder) = folder else {
        return console.print(program(seed, 0, size).trim_end());
    };
    fs::create_dir_all(folder).map_err(|cause| Error::write(folder, cause))?;
    (0..count).try_for_each(|index| {
        let path = folder.join(format!("{seed}-{index:06}.geq"));
        fs::write(&path, program(seed, index, size)).map_err(|cause| Error::write(&path, cause))
    })
}
