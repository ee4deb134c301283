//! How the arena finds an entry that it already has.
//!
//! A probe into one large hash table is a cache miss. So the first few entries with the same newest
//! part are chained from that part, which was usually made a moment ago, and only the rest are hashed.

use hashbrown::HashTable;

use super::TermId;
use super::metered::table_bytes;

const LONGEST_CHAIN: usize = 3;

/// Ends a chain. Entry 0 is in every arena from the start, and is never looked for.
const END: u32 = 0;

/// An index of entries that are numbered in the order in which they are added.
#[derive(Clone, Debug)]
pub(super) struct Lookup {
    /// By term: the last entry that was chained from it.
    heads: Vec<u32>,
    /// By entry: the one before it in its chain.
    links: Vec<u32>,
    others: HashTable<u32>,
}

impl Default for Lookup {
    fn default() -> Self {
        Lookup { heads: Vec::new(), links: vec![END], others: HashTable::new() }
    }
}

impl Lookup {
    /// The entry that `is_wanted`. If there is none, the next number is recorded as that entry's.
    ///
    /// `hash` is given an entry, or `None` for the one that is wanted.
    #[inline]
    pub(super) fn find_or_add(
        &mut self,
        newest_part: TermId,
        is_wanted: impl Fn(u32) -> bool,
        hash: impl Fn(Option<u32>) -> u64,
    ) -> Option<u32> {
        let (owner, next) = (newest_part.position(), self.links.len() as u32);
        if owner >= self.heads.len() {
            self.heads.resize(owner + 64, END);
        }
        let mut entry = self.heads[owner];
        for _ in 0..LONGEST_CHAIN {
            if entry == END {
                self.links.push(std::mem::replace(&mut self.heads[owner], next));
                return None;
            }
            if is_wanted(entry) {
                return Some(entry);
            }
            entry = self.links[entry as usize];
        }
        let wanted = hash(None);
        let found = self.others.find(wanted, |&entry| is_wanted(entry)).copied();
        if found.is_none() {
            self.others.insert_unique(wanted, next, |&entry| hash(Some(entry)));
            self.links.push(END);
        }
        found
    }

    /// The memory that it holds, with room for the hash table to grow. That is spread over the
    /// entries, so that no one of them is charged for doubling the table.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.heads[..])
            + size_of_val(&self.links[..])
            + 2 * table_bytes::<u32>(self.others.len())
    }
}
