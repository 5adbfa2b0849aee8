//! Names as mathematics: the model's symbols, indices below, `in`, `out` and `loss` above.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::text::{Body, Text};
use crate::automaton::{Label, Name};
use crate::ir::{Commands, Model};

pub struct Notation<'a> {
    model: &'a Model,
}

impl<'a> Notation<'a> {
    pub fn new(model: &'a Model) -> Notation<'a> {
        Notation { model }
    }

    /// An event, an automaton or a channel.
    pub fn name(&self, name: &Name) -> Text {
        let symbol = |key: &Name| self.model.tex.names.get(key);
        with_symbol(name, symbol).unwrap_or_else(|| spelled(name))
    }

    pub fn event(&self, label: &Label) -> Text {
        self.label(label, true)
    }

    pub fn state(&self, label: &Label) -> Text {
        self.label(label, false)
    }

    /// A bare name in a state is not an event, and does not take the symbol of one.
    fn label(&self, label: &Label, is_event: bool) -> Text {
        match label {
            Label::Name(name) if is_event => self.name(name),
            Label::Name(name) => spelled(name),
            Label::State { owner, state } => {
                let states = &self.model.tex.states;
                let symbol = |key: &Name| {
                    families(owner).find_map(|owner| states.get(&(owner, key.clone())))
                };
                with_symbol(state, symbol).unwrap_or_else(|| spelled(state))
            }
            Label::Command(events) => self.command(events),
            Label::Suffixed(label, suffix) => {
                self.event(label).sup(Text::upright(&suffix.to_string()))
            }
            Label::Timed(message, time) => self.event(message).related(':', Text::number(time)),
            Label::Queue(messages) if messages.is_empty() => Text::upright(" ").between('[', ']'),
            Label::Queue(messages) => {
                Text::list(messages.iter().map(|message| self.event(message))).between('[', ']')
            }
            Label::Tuple(members) => {
                Text::list(members.iter().map(|member| self.state(member))).between('(', ')')
            }
        }
    }

    pub fn command(&self, events: &[Name]) -> Text {
        Text::list(events.iter().map(|event| self.name(event))).between('{', '}')
    }

    /// The first of `letters` that no event of the model is already called by.
    pub fn free_letter(&self, letters: [&str; 3]) -> Text {
        let is_taken = |letter: &str| {
            let mut names = self.model.events.iter().map(|event| self.name(&event.name).resolved());
            names.any(|atoms| atoms.first().is_some_and(|atom| atom.body.characters() == letter))
        };
        spelled(&Name::plain(
            letters.iter().find(|letter| !is_taken(letter)).unwrap_or(&letters[0]),
        ))
    }

    /// The symbol for the set of all commands.
    pub fn gamma(&self) -> Text {
        self.free_letter(["Γ", "Θ", "Ξ"])
    }

    /// Whether these distinct commands are all of the model's, and more than one.
    pub fn are_all(&self, commands: &[&[Name]]) -> bool {
        commands.len() > 1 && self.commands().is_some_and(|all| all.len() == commands.len())
    }

    /// The largest of some distinct commands, if the rest are exactly their non-empty subsets.
    pub fn largest<'c>(&self, commands: &[&'c [Name]]) -> Option<Vec<&'c [Name]>> {
        let Commands::All(events) = self.commands()? else { return None };
        let bit = |(place, &event)| (&self.model.event(event).name, 1u32 << place);
        let bits: FxHashMap<&Name, u32> = events.iter().enumerate().map(bit).collect();
        let mask = |command: &&[Name]| command.iter().map(|name| bits.get(name)).sum();
        let masks: Vec<u32> = commands.iter().map(mask).collect::<Option<_>>()?;
        let present: BTreeSet<u32> = masks.iter().copied().chain([0]).collect();
        let is_closed = |mask: &u32| bits.values().all(|bit| present.contains(&(mask & !bit)));
        let is_largest = |mask: u32| {
            bits.values().all(|bit| mask & bit != 0 || !present.contains(&(mask | bit)))
        };
        let largest = commands.iter().zip(&masks).filter(|pair| is_largest(*pair.1));
        masks.iter().all(is_closed).then(|| largest.map(|pair| *pair.0).collect())
    }

    /// "⊆ {a, b} or ⊆ {c}" for the result of [`Notation::largest`].
    pub fn within(&self, largest: &[&[Name]]) -> Text {
        let or = Text::from(Body::Space) + Text::upright("or") + Body::Space;
        let sets = Text::join(largest.iter().map(|command| self.command(command)), &or);
        Text::words("all within") + Body::Space + sets
    }

    fn commands(&self) -> Option<&'a Commands> {
        self.model.channels.as_ref().map(|channels| &channels.control.commands)
    }
}

/// The events of `{a,b}.in`, and the like.
pub fn as_command(label: &Label) -> Option<(&[Name], crate::automaton::Suffix)> {
    let Label::Suffixed(inner, suffix) = label else { return None };
    let Label::Command(events) = &**inner else { return None };
    Some((events, *suffix))
}

/// `a[1][2]`, `a[1]`, `a`.
fn families(name: &Name) -> impl Iterator<Item = Name> {
    let family = |kept| Name { base: name.base.clone(), indices: name.indices[..kept].to_vec() };
    (0..=name.indices.len()).rev().map(family)
}

fn with_symbol<'s>(name: &Name, symbol: impl Fn(&Name) -> Option<&'s String>) -> Option<Text> {
    families(name).find_map(|family| {
        Some(Text::from_tex(symbol(&family)?).sub(indices(&name.indices[family.indices.len()..])))
    })
}

fn indices(indices: &[i64]) -> Text {
    Text::join(indices.iter().map(Text::number), &Text::sign(','))
}

/// Digits stay on the line, so that `a1` and `a[1]` differ in a figure as they do in the model.
fn spelled(name: &Name) -> Text {
    let letters = name.base.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = &name.base[letters.len()..];
    let is_greek_capital = letters.chars().all(|letter| ('Α'..='Ω').contains(&letter));
    let base = if is_greek_capital {
        Text::upright(&name.base)
    } else if letters.chars().count() == 1 && !digits.is_empty() {
        Text::italic(letters) + Text::upright(digits)
    } else {
        Text::italic(&name.base)
    };
    base.sub(indices(&name.indices))
}
