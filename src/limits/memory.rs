//! How much memory this process can count on.
//!
//! A process that takes too much is killed, or aborts, with no chance to report anything. So the
//! memory limit has to be met first.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// The engines may count one part in this many of the physical memory.
const PHYSICAL_PARTS: usize = 3;

/// And one in this many of the address space, since a table that doubles holds three times its
/// contents for a moment.
const ADDRESS_SPACE_PARTS: usize = 4;

/// The bytes that the engines can safely count between them.
pub(crate) fn affordable() -> usize {
    static AFFORDABLE: LazyLock<usize> = LazyLock::new(|| {
        let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let group = control_group_limit(&membership, Path::new("/sys/fs/cgroup"));
        let physical = physical().into_iter().chain(group).map(|bytes| bytes / PHYSICAL_PARTS);
        // Where addresses have 32 bits, they may run out first.
        physical.chain(ceiling()).fold(usize::MAX / ADDRESS_SPACE_PARTS, usize::min)
    });
    *AFFORDABLE
}

/// The bytes past which an allocation may fail, if `ulimit` has set a limit.
pub(crate) fn ceiling() -> Option<usize> {
    address_space().map(|bytes| bytes / ADDRESS_SPACE_PARTS)
}

#[cfg(any(unix, windows))]
fn physical() -> Option<usize> {
    use sysinfo::{MemoryRefreshKind, RefreshKind, System};

    let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    let bytes = System::new_with_specifics(ram).total_memory();
    usize::try_from(bytes).ok().filter(|&bytes| bytes > 0)
}

#[cfg(not(any(unix, windows)))]
fn physical() -> Option<usize> {
    None
}

/// The bytes of address space that `ulimit` allows, if it has set a limit.
#[cfg(unix)]
pub(crate) fn address_space() -> Option<usize> {
    use rustix::process::{Resource, getrlimit};

    static ADDRESS_SPACE: LazyLock<Option<usize>> = LazyLock::new(|| {
        let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
        limits.into_iter().flatten().min()?.try_into().ok()
    });
    *ADDRESS_SPACE
}

#[cfg(not(unix))]
pub(crate) fn address_space() -> Option<usize> {
    None
}

/// The lowest limit on any of the control groups in `membership`, or on one above it. That is how a
/// container, or a scheduler such as Slurm, gives a process less than the machine has.
fn control_group_limit(membership: &str, mount: &Path) -> Option<usize> {
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            "memory" => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let read =
            |group| fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group).ancestors().filter_map(read).min()
    };
    membership.lines().filter_map(limit).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_limit_on_the_way_to_a_control_group_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("memory.max", "9000\n"),
            ("job/memory.max", "4000\n"),
            ("job/task/memory.max", "max\n"),
            ("memory/old/memory.limit_in_bytes", "2000\n"),
        ] {
            let file = mount.path().join(file);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, limit).unwrap();
        }
        let limit = |membership| control_group_limit(membership, mount.path());
        assert_eq!(limit("0::/job/task\n"), Some(4000));
        assert_eq!(limit("0::/\n"), Some(9000));
        assert_eq!(limit("5:cpu:/job\n4:memory:/old\n"), Some(2000));
        assert_eq!(limit("5:cpu:/job\n"), None);
    }
}
