//! `ndsc convert`.

use super::{Failure, Outcome};

/// Convert automata from other tools' files
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`convert` is not built yet"))
}
