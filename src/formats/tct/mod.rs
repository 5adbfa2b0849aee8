//! TCT's files.

use crate::automaton::Label;
use crate::ir::Model;

/// The numbers that stand for events in TCT.
pub struct TctLabels;

impl TctLabels {
    pub fn of_model(_model: &Model) -> TctLabels {
        TctLabels
    }

    /// The event that has this number.
    pub fn event(&self, _number: u32) -> Option<&Label> {
        None
    }
}
