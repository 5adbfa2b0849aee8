//! `ndsc build`.

use super::{Failure, Outcome};

/// Solve a model, and write its figures and TCT files
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`build` is not built yet"))
}
