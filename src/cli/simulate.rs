//! `ndsc simulate`.

use super::{Failure, Outcome};

/// Step through the closed loop
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`simulate` is not built yet"))
}
