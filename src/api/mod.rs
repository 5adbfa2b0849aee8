//! The public API: thin wrappers, so that everything behind them stays free to change.

mod automaton;
pub mod disk;
mod error;
mod model;

pub use automaton::{Automaton, Event, Written};
pub use error::{Error, ErrorKind};
pub use model::{Limits, Model, Solution};
