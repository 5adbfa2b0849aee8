//! `ndsc completions`.

use super::{Failure, Outcome};

/// Print a shell's completion script
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`completions` is not built yet"))
}
