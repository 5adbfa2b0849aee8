//! `ndsc sweep`.

use super::{Failure, Outcome};

/// Solve a model for every combination of its parameters
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`sweep` is not built yet"))
}
