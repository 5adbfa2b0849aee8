//! `ndsc export`.

use super::{Failure, Outcome};

/// Write the whole transformed problem, ready for another tool to solve
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`export` is not built yet"))
}
