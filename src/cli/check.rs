//! `ndsc check`.

use super::{Failure, Outcome};

/// Report errors, warnings, eventual observability and size bounds, without solving
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`check` is not built yet"))
}
