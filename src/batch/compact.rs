//! Removing lines from a file in place, so that it keeps its links, its owner and its lock.
//!
//! The process may be killed after any write. So the lines that have to move are first copied to the
//! end, and their old places are blanked from right to left before they are filled. At every moment
//! each line is whole, blank or the start of a line, and each that is to stay is whole somewhere.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// A write that is killed stops at a multiple of this.
const PAGE: u64 = 4096;

/// The most bytes to copy at once.
const CHUNK: u64 = 1 << 20;

/// What compaction needs of a file.
pub(super) trait Storage: Read + Write + Seek {
    /// Drops all after the first `length` bytes.
    fn truncate(&mut self, length: u64) -> io::Result<()>;

    /// Waits for the writes so far to be safe.
    fn synchronise(&mut self) -> io::Result<()>;
}

impl Storage for File {
    fn truncate(&mut self, length: u64) -> io::Result<()> {
        self.set_len(length)
    }

    fn synchronise(&mut self) -> io::Result<()> {
        self.sync_data()
    }
}

/// Leaves only these `lines` in `file`. They are in order, and each but the last has its newline.
pub(super) fn keep_lines(file: &mut impl Storage, lines: &[Range<u64>]) -> io::Result<()> {
    let mut runs: Vec<Range<u64>> = Vec::new();
    for line in lines {
        match runs.last_mut() {
            Some(run) if run.end == line.start => run.end = line.end,
            _ => runs.push(line.clone()),
        }
    }
    let length = runs.last().map_or(0, |last| last.end);
    if file.seek(SeekFrom::End(0))? > length {
        file.truncate(length)?;
    }
    let Some(last) = runs.last_mut() else { return Ok(()) };
    if read_at(file, last.end - 1..last.end)? != b"\n" {
        write_at(file, last.end, b"\n")?;
        last.end += 1;
    }
    match &runs[..] {
        [Range { start: 0, .. }] => Ok(()),
        [Range { start: 0, end }, moving @ ..] => close_gaps(file, *end, moving),
        moving => close_gaps(file, 0, moving),
    }
}

/// Moves `runs`, the last of which ends the file, together to `start`.
fn close_gaps(file: &mut impl Storage, start: u64, runs: &[Range<u64>]) -> io::Result<()> {
    let end = file.seek(SeekFrom::End(0))?;
    let spare_end = runs.iter().try_fold(end, |to, run| copy(file, run.clone(), to));
    let spare_end = spare_end.and_then(|spare_end| file.synchronise().map(|()| spare_end));
    // If the disk is full, the room goes back to it.
    let spare_end = spare_end.or_else(|cause| file.truncate(end).and(Err(cause)))?;

    // The last newline stays, to keep a torn line apart from the spare copy.
    let mut blank_from = end - 1;
    while blank_from > start {
        let from = start.max((blank_from - 1) / PAGE * PAGE);
        write_at(file, from, &[b' '; PAGE as usize][..(blank_from - from) as usize])?;
        blank_from = from;
    }
    file.synchronise()?;
    let length = copy(file, end..spare_end, start)?;
    file.synchronise()?;
    file.truncate(length)
}

/// Copies the bytes `from` to the offset `to`, and gives the offset after them.
fn copy(file: &mut impl Storage, from: Range<u64>, to: u64) -> io::Result<u64> {
    from.clone().step_by(CHUNK as usize).try_fold(to, |to, start| {
        let bytes = read_at(file, start..from.end.min(start + CHUNK))?;
        write_at(file, to, &bytes).map(|()| to + bytes.len() as u64)
    })
}

fn read_at(file: &mut impl Storage, range: Range<u64>) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; (range.end - range.start) as usize];
    file.seek(SeekFrom::Start(range.start))?;
    file.read_exact(&mut bytes).map(|()| bytes)
}

fn write_at(file: &mut impl Storage, offset: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytes)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::io::Cursor;

    use super::*;
    use crate::batch::stored::read_lines;

    /// A file whose writer is killed after it has changed so many pages.
    struct Doomed {
        bytes: Cursor<Vec<u8>>,
        changes_left: usize,
    }

    impl Doomed {
        fn change(&mut self) -> io::Result<()> {
            self.changes_left = self.changes_left.checked_sub(1).ok_or(io::ErrorKind::Other)?;
            Ok(())
        }
    }

    impl Read for Doomed {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.bytes.read(buffer)
        }
    }

    impl Seek for Doomed {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            self.bytes.seek(to)
        }
    }

    impl Write for Doomed {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.change()?;
            let rest_of_page = (PAGE - self.bytes.position() % PAGE) as usize;
            self.bytes.write(&bytes[..bytes.len().min(rest_of_page)])
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    impl Storage for Doomed {
        fn truncate(&mut self, length: u64) -> io::Result<()> {
            self.change().map(|()| self.bytes.get_mut().truncate(length as usize))
        }

        fn synchronise(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    fn records_in(bytes: &[u8]) -> Vec<(Range<u64>, String)> {
        let mut records = Vec::new();
        read_lines("out".as_ref(), bytes, |line, record| records.push((line, record.file)))
            .unwrap();
        records
    }

    #[test]
    fn wherever_it_is_killed_the_file_can_be_read_and_has_every_line_that_stays() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..40 {
            let line = |n: usize| {
                let name = format!("{n}{}", "x".repeat(random.usize(..3000)));
                format!("{{\"format\":1,\"file\":\"{name}\",\"status\":\"ok\"}}\n")
            };
            let lines: Vec<_> = (0..8).map(line).collect();
            let mut text = lines.concat();
            text.truncate(text.len() - [0, 1, 9][random.usize(..3)]);
            let stays = records_in(text.as_bytes()).into_iter().zip(&lines);
            let ((ranges, names), expected): ((Vec<_>, BTreeSet<_>), String) =
                stays.filter(|_| random.u8(..4) > 0).map(|(at, line)| (at, &**line)).unzip();
            for changes_left in 0.. {
                let mut file = Doomed { bytes: Cursor::new(text.clone().into()), changes_left };
                let is_finished = keep_lines(&mut file, &ranges).is_ok();
                let left = records_in(file.bytes.get_ref()).into_iter().map(|(_, name)| name);
                assert!(names.is_subset(&left.collect()));
                if is_finished {
                    assert_eq!(file.bytes.get_ref(), expected.as_bytes());
                    break;
                }
            }
        }
    }
}
