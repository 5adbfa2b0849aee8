//! `ndsc stats`.

use super::{Failure, Outcome};

/// Print the sizes of a model's automata
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`stats` is not built yet"))
}
