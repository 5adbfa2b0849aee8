//! What a reader gives back, and the choice of reader.

use std::fmt;
use std::path::Path;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Format, Kind, faudes, fsm, json, sets_flags, supremica, susyna, tct, text};
use crate::automaton::{Automaton, Event};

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

impl Place {
    pub(super) fn says(self, message: impl Into<String>) -> Remark {
        Remark { place: self, message: message.into() }
    }

    pub(super) fn fail<T>(self, message: impl Into<String>) -> Result<T, ReadError> {
        Err(self.says(message))
    }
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

/// Each distinct warning, at the first place that draws it.
#[derive(Default)]
pub(super) struct Warnings(IndexMap<String, Place>);

impl Warnings {
    pub fn add(&mut self, place: Place, message: impl Into<String>) {
        self.0.entry(message.into()).or_insert(place);
    }
}

fn format_of(path: &Path) -> Result<Format, ReadError> {
    let is_xml = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"));
    Format::from_path(path).or(is_xml.then_some(Format::Wmod)).ok_or_else(|| {
        let known = Format::ALL.map(|format| format!(".{}", format.extension())).join(", ");
        Place::File.says(format!("the format follows the extension: one of {known} or .xml"))
    })
}

/// Reads a file in any format but `nds`, which is the compiler's own input.
pub fn read(path: &Path, bytes: &[u8]) -> Result<Contents, ReadError> {
    let format = format_of(path)?;
    // What an automaton is called when its file does not say.
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let text = || text::decode(bytes);
    let mut warnings = Warnings::default();
    let automata = match format {
        Format::Nds => return Place::File.fail("a model has to be compiled"),
        Format::Json => json::read(&text()?, &mut warnings)?,
        Format::Ads => vec![tct::read_ads(&text()?, &stem, &mut warnings)?],
        Format::Des => vec![tct::read_des(bytes, &stem, &mut warnings)?],
        Format::Gen => faudes::read(&text()?, &stem, &mut warnings)?,
        Format::Fsm => vec![fsm::read(&text()?, &stem, &mut warnings)?],
        Format::Susyna => vec![susyna::read(&text()?, &stem, &mut warnings)?],
        Format::Wmod => supremica::read(&text()?, &mut warnings)?,
    };
    let warnings = warnings.0.into_iter().map(|(message, place)| place.says(message)).collect();
    Ok(Contents { format, automata, warnings })
}

/// Gives each flag that a file leaves open the value that another file states.
pub fn share_flags(automata: &mut [Imported]) {
    share(automata, |stated| stated.controllable, |event| &mut event.controllable);
    share(automata, |stated| stated.observable, |event| &mut event.observable);
}

fn share(
    automata: &mut [Imported],
    is_stated: fn(Stated) -> bool,
    flag: fn(&mut Event) -> &mut bool,
) {
    let mut in_order: Vec<_> = automata.iter_mut().collect();
    in_order.sort_by_key(|file| (!is_stated(file.stated), !sets_flags(file.kind)));
    let mut known = FxHashMap::default();
    for Imported { automaton, stated, .. } in in_order {
        for event in &mut automaton.events {
            let value = *known.entry(event.label.to_string()).or_insert(*flag(event));
            if !is_stated(*stated) {
                *flag(event) = value;
            }
        }
    }
}
