//! `ndsc compare`.

use super::{Failure, Outcome};

/// Compare what two models let the plant do
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`compare` is not built yet"))
}
