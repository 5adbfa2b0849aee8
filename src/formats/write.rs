//! What a writer takes and gives back, and the choice of writer.

use std::io;
use std::path::{Path, PathBuf};

use super::{Format, Kind};
use crate::automaton::Automaton;
use crate::budget::{Budget, LimitReached};
use crate::ir::Model;

#[derive(Clone, Copy, Debug)]
pub struct Item<'a> {
    pub automaton: &'a Automaton,
    pub kind: Option<Kind>,
}

#[derive(Clone, Debug, Default)]
pub struct Written {
    /// Tab-separated values that give the original of each name that had to change.
    pub table: Option<Vec<u8>>,
    /// What the format lost or had to encode, one sentence each.
    pub notes: Vec<String>,
}

/// Files that belong together, by name.
#[derive(Clone, Debug, Default)]
pub struct Folder {
    pub files: Vec<(String, Vec<u8>)>,
    pub notes: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    /// The format cannot hold the automata. No byte has been written.
    #[error("{0}")]
    Unfit(String),
    #[error(transparent)]
    Limit(#[from] LimitReached),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Where the table of a file's names goes: beside it, as `M.ADS.tsv`.
pub fn table_path(file: &Path) -> PathBuf {
    file.with_added_extension("tsv")
}

/// Writes one file, through a buffer of its own. `model` is the one that the automata come from,
/// if any: all of its automata get the same TCT labels.
pub fn write(
    format: Format,
    _items: &[Item],
    _model: Option<&Model>,
    _budget: &Budget,
    _out: &mut dyn io::Write,
) -> Result<Written, WriteError> {
    Err(WriteError::Unfit(format!("cannot write {format}")))
}
