//! `ndsc emit`.

use super::{Failure, Outcome};

/// Write one automaton, as a figure or as another tool's file
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`emit` is not built yet"))
}
