//! `ndsc verify`.

use super::{Failure, Outcome};

/// Check a supervisor against the network
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`verify` is not built yet"))
}
