//! The whole transformed problem, as a folder for another tool to solve.

use super::{Folder, WriteError};
use crate::automaton::Automaton;
use crate::budget::Budget;
use crate::ir::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Tct,
    Faudes,
    Susyna,
    Supremica,
}

/// `plant` and `spec` are deterministic and have the same events.
pub fn export(
    tool: Tool,
    _model: &Model,
    _plant: &Automaton,
    _spec: &Automaton,
    _budget: &Budget,
) -> Result<Folder, WriteError> {
    Err(WriteError::Unfit(format!("cannot export to {tool:?}")))
}
