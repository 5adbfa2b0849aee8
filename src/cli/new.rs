//! `ndsc new`.

use super::{Failure, Outcome};

/// Write a model to start from
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`new` is not built yet"))
}
