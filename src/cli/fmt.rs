//! `ndsc fmt`.

use super::{Failure, Outcome};

/// Format models
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`fmt` is not built yet"))
}
