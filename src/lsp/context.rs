//! What all the threads of a session share.

use std::path::Path;
use std::sync::mpsc::Sender;

use lsp_types::{Location, Uri};

use super::abilities::Abilities;
use super::buffers::Buffers;
use super::built_in::BuiltIns;
use super::documents::OpenFile;
use super::{Event, convert, uri};
use crate::analysis::{Origin, Site};
use crate::run::Options;

pub(super) struct Context {
    pub options: Options,
    pub abilities: Abilities,
    pub buffers: Buffers,
    pub built_ins: BuiltIns,
    pub events: Sender<Event>,
}

impl Context {
    pub fn new(options: Options, abilities: Abilities, events: Sender<Event>) -> Self {
        let (buffers, built_ins) = Default::default();
        Context { options, abilities, buffers, built_ins, events }
    }

    /// Where the client finds a site that the analysis of `file` gave. It is `None` for one in a
    /// built-in source of which no copy can be written.
    pub fn locate(&self, file: &OpenFile, site: &Site) -> Option<Location> {
        let uri = match &site.origin {
            Origin::File(path) if file.is_at(path) => file.uri.clone(),
            Origin::File(path) => self.uri_of(path),
            Origin::BuiltIn { name, text } => self.uri_of(&self.built_ins.copy(name, text).ok()?),
        };
        Some(Location { uri, range: convert::range(site.range) })
    }

    fn uri_of(&self, path: &Path) -> Uri {
        self.buffers.uri_of(path).unwrap_or_else(|| uri::from_path(path))
    }
}
