//! Other tools' files. Readers turn bytes into automata and writers do the reverse; nothing here
//! opens a file.

mod draft;
mod export;
mod faudes;
mod fsm;
mod json;
mod naming;
mod nds;
mod read;
mod sheet;
mod spelling;
mod supremica;
mod susyna;
mod tct;
#[cfg(test)]
mod tests;
mod text;
mod write;
mod xml;

use std::fmt;
use std::path::Path;

pub use crate::syntax::ast::Role as Kind;
pub use export::{README, Tool, export};
pub use naming::is_table;
pub use read::{Imported, Place, ReadError, Remark, Stated, read, share_flags};
pub use spelling::Spelling;
pub use tct::TctLabels;
pub use write::{Folder, Item, WriteError, table_path, write, write_folder};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Nds,
    Ads,
    Des,
    Gen,
    Fsm,
    Susyna,
    Wmod,
}

impl Format {
    pub const ALL: [Format; 8] = [
        Format::Json,
        Format::Nds,
        Format::Ads,
        Format::Des,
        Format::Gen,
        Format::Fsm,
        Format::Susyna,
        Format::Wmod,
    ];

    /// What `--format` calls it.
    pub fn name(self) -> &'static str {
        match self {
            Format::Json => "json",
            Format::Nds => "nds",
            Format::Ads => "ads",
            Format::Des => "des",
            Format::Gen => "gen",
            Format::Fsm => "fsm",
            Format::Susyna => "susyna",
            Format::Wmod => "wmod",
        }
    }

    /// The extension as the format's own tool spells it.
    pub fn extension(self) -> &'static str {
        match self {
            Format::Ads => "ADS",
            Format::Des => "DES",
            Format::Susyna => "cfg",
            _ => self.name(),
        }
    }

    pub fn from_name(name: &str) -> Option<Format> {
        Format::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name))
    }

    /// The format that a path's extension names, in any letter case.
    pub fn from_path(path: &Path) -> Option<Format> {
        let extension = path.extension()?;
        Format::ALL.into_iter().find(|format| extension.eq_ignore_ascii_case(format.extension()))
    }

    /// Whether one file can hold more than one automaton.
    pub fn holds_several(self) -> bool {
        matches!(self, Format::Json | Format::Nds | Format::Wmod)
    }

    /// Whether events are numbers, whose parity says which are controllable.
    pub fn is_tct(self) -> bool {
        matches!(self, Format::Ads | Format::Des)
    }

    pub fn is_binary(self) -> bool {
        self == Format::Des
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Whether an automaton's event flags count. Tools leave them out of all but plants.
fn sets_flags(kind: Option<Kind>) -> bool {
    kind.is_none_or(|kind| kind == Kind::Plant)
}
