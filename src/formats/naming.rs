//! Names that a format can hold, and the table that leads back to the originals.

use std::io;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::draft::Flags;
use crate::automaton::Name;
use crate::syntax::spell;

/// A state that a writer adds where a format cannot otherwise hold an event with no transition,
/// an automaton with no marked state, or one with no state. Readers take it out again.
pub const SPARE_STATE: &str = "ndsc_spare";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Automaton,
    Event,
    State,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Role::Automaton => "automaton",
            Role::Event => "event",
            Role::State => "state",
        }
    }
}

/// The nearest name that a format can hold. It must leave `_2` after such a name alone.
pub type Mend = fn(&str, Role) -> String;

/// The name that prints as `text`, with indices where a model could have written them.
pub fn parse_name(text: &str) -> Name {
    let indexed = || {
        let (base, indices) = text.strip_suffix(']')?.split_once('[')?;
        let index = |digits: &str| digits.parse::<i32>().ok().map(i64::from);
        let indices = indices.split("][").map(index).collect::<Option<_>>()?;
        let name = Name { base: base.into(), indices };
        (spell(base) == base && name.to_string() == text).then_some(name)
    };
    indexed().unwrap_or_else(|| Name::plain(text))
}

/// `name` with only allowed characters: accents go, Greek letters are spelled out, and `_` stands for
/// each run of the others.
pub fn restrict(name: &str, role: Role, is_allowed: impl Fn(char) -> bool) -> String {
    let mended = if name.chars().all(&is_allowed) {
        name.to_owned()
    } else {
        let mut bare = String::new();
        for letter in name.nfd().filter(|&letter| !is_combining_mark(letter)) {
            match greek_name(letter) {
                Some(word) => bare += &word,
                None => bare.push(letter),
            }
        }
        // Without its braces, the command `{a}.in` would look like the plant's `a.in`.
        let command = (name.starts_with('{') && !is_allowed('{')).then_some("cmd");
        let words = bare.split(|letter| !is_allowed(letter)).filter(|word| !word.is_empty());
        command.into_iter().chain(words).collect::<Vec<_>>().join("_")
    };
    if mended.is_empty() { role.name().to_owned() } else { mended }
}

fn greek_name(letter: char) -> Option<String> {
    const NAMES: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi \
                         omicron pi rho sigma sigma tau upsilon phi chi psi omega";
    let place = ('α'..='ω').position(|own| letter.to_lowercase().eq([own]))?;
    let (first, rest) = NAMES.split(' ').nth(place)?.split_at(1);
    Some(if letter.is_uppercase() { first.to_uppercase() } else { first.to_owned() } + rest)
}

/// Mends each name and keeps them apart. A name that needs no mending is served first.
pub fn distinct(names: &[String], mend: impl Fn(&str) -> String) -> Vec<String> {
    let mut mended: Vec<String> = names.iter().map(|name| mend(name)).collect();
    let mut kept = FxHashSet::default();
    let is_kept = |(name, mended): (_, &String)| name == mended && kept.insert(name);
    let is_kept: Vec<bool> = names.iter().zip(&mended).map(is_kept).collect();
    let mut given = FxHashSet::default();
    let mut last_suffix = FxHashMap::default();
    for (name, _) in mended.iter_mut().zip(is_kept).filter(|(_, is_kept)| !is_kept) {
        let base = name.clone();
        while kept.contains(&*name) || !given.insert(name.clone()) {
            let suffix = last_suffix.entry(base.clone()).or_insert(1usize);
            *suffix += 1;
            *name = format!("{base}_{suffix}");
        }
    }
    mended
}

/// Tab-separated values. A field with a tab, a line end or a quote is quoted as in CSV.
pub struct Tsv(csv::Writer<Vec<u8>>);

impl Tsv {
    pub fn new(header: &[&str]) -> io::Result<Tsv> {
        let mut table = Tsv(csv::WriterBuilder::new().delimiter(b'\t').from_writer(Vec::new()));
        table.row(header)?;
        Ok(table)
    }

    pub fn row(&mut self, fields: &[&str]) -> io::Result<()> {
        Ok(self.0.write_record(fields)?)
    }

    pub fn finish(self) -> io::Result<Vec<u8>> {
        self.0.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

pub fn bit(flag: bool) -> &'static str {
    if flag { "1" } else { "0" }
}

const HEADER: [&str; 6] = ["kind", "automaton", "written", "name", "controllable", "observable"];

/// Whether these bytes are a table of [`Renamings`].
pub fn is_table(bytes: &[u8]) -> bool {
    bytes.starts_with(HEADER.join("\t").as_bytes())
}

/// The written and the original name of each event in a table of [`Renamings`].
pub fn renamed_events(table: &[u8]) -> FxHashMap<String, String> {
    let rows = csv::ReaderBuilder::new().delimiter(b'\t').from_reader(table).into_records();
    let events = rows.flatten().filter(|row| row.get(0) == Some(Role::Event.name()));
    events.filter_map(|row| Some((row.get(2)?.to_owned(), row.get(3)?.to_owned()))).collect()
}

/// The table of names that were changed. It does not exist until one is.
#[derive(Default)]
pub struct Renamings(Option<Tsv>);

impl Renamings {
    pub fn event(&mut self, written: &str, name: &str, flags: Flags) -> io::Result<()> {
        let Flags { controllable, observable } = flags;
        self.row([Role::Event.name(), "", written, name, bit(controllable), bit(observable)])
    }

    pub fn state(&mut self, automaton: &str, written: &str, name: &str) -> io::Result<()> {
        self.row([Role::State.name(), automaton, written, name, "", ""])
    }

    pub fn automaton(&mut self, written: &str, name: &str) -> io::Result<()> {
        self.row([Role::Automaton.name(), "", written, name, "", ""])
    }

    fn row(&mut self, fields: [&str; 6]) -> io::Result<()> {
        match &mut self.0 {
            Some(table) => table.row(&fields),
            None => self.0.insert(Tsv::new(&HEADER)?).row(&fields),
        }
    }

    pub fn finish(self) -> io::Result<Option<Vec<u8>>> {
        self.0.map(Tsv::finish).transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_outside_ascii_keep_their_meaning() {
        let mend = |name| restrict(name, Role::Event, |letter| letter.is_ascii_alphanumeric());
        assert_eq!(["σ1", "Ωé", "ά", "中x"].map(mend), ["sigma1", "Omegae", "alpha", "x"]);
    }
}
