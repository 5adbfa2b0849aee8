//! `ndsc explain`.

use super::{Failure, Outcome};

/// Say why there is no supervisor, or why an event is refused
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`explain` is not built yet"))
}
