//! From text to the syntax tree, with spans and recovery.

mod spell;

pub use spell::{RESERVED, can_spell, spell, spell_label, spell_name};
