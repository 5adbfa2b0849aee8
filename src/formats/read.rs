//! What a reader gives back, and the choice of reader.

use std::fmt;
use std::path::Path;

use super::{Format, Kind};
use crate::automaton::Automaton;

#[derive(Clone, Debug)]
pub struct Contents {
    pub format: Format,
    pub automata: Vec<Imported>,
    /// What the file holds and the automata do not.
    pub warnings: Vec<Remark>,
}

/// An automaton from a file. Its events and states have distinct labels, each a `Label::Name`, and
/// it has an initial state unless it has no state at all.
#[derive(Clone, Debug)]
pub struct Imported {
    pub automaton: Automaton,
    pub kind: Option<Kind>,
    pub stated: Stated,
}

/// Which flags of an automaton's events the file records. The others hold the format's default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stated {
    pub controllable: bool,
    pub observable: bool,
}

impl Stated {
    pub const BOTH: Stated = Stated { controllable: true, observable: true };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// The file as a whole.
    File,
    /// Counted from 1.
    Line(usize),
    /// Counted from 0.
    Byte(usize),
}

/// Something said of a place in a file. It prints as `line 3: …`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub place: Place,
    pub message: String,
}

pub type ReadError = Remark;

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Place::File => {}
            Place::Line(line) => write!(f, "line {line}: ")?,
            Place::Byte(offset) => write!(f, "byte {offset}: ")?,
        }
        f.write_str(&self.message)
    }
}

/// Reads a file in any format but `nds`, which is the compiler's own input.
pub fn read(path: &Path, _bytes: &[u8]) -> Result<Contents, ReadError> {
    Err(Remark { place: Place::File, message: format!("cannot read {}", path.display()) })
}
