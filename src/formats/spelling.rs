//! The way back from the events of a file to the names that they had in a model.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::naming::{Mend, Role, is_table, renamed_events};
use super::{Format, faudes, fsm, nds, supremica, susyna, table_path};

/// How one file spells events.
pub struct Spelling {
    pub format: Format,
    originals: FxHashMap<String, String>,
}

impl Spelling {
    /// `read` is asked for the table of names beside the file, which need not exist.
    pub fn of(file: &Path, format: Format, read: impl Fn(&Path) -> Option<Vec<u8>>) -> Spelling {
        let table = read(&table_path(file)).filter(|table| is_table(table));
        Spelling { format, originals: table.as_deref().map(renamed_events).unwrap_or_default() }
    }

    /// The name that the table gives for this event of the file.
    pub fn original(&self, written: &str) -> Option<&str> {
        self.originals.get(written).map(String::as_str)
    }

    /// What the format makes of an event's name, unless another event has a claim to that.
    pub fn written(&self, name: &str) -> Option<String> {
        Some(self.format.mend()?(name, Role::Event))
    }
}

impl Format {
    /// `None` if the format keeps every name, or none.
    pub(super) fn mend(self) -> Option<Mend> {
        match self {
            Format::Gen => Some(faudes::mend),
            Format::Fsm => Some(fsm::mend),
            Format::Susyna => Some(susyna::mend),
            Format::Wmod => Some(supremica::mend),
            Format::Nds => Some(nds::mend),
            Format::Json | Format::Ads | Format::Des => None,
        }
    }
}
