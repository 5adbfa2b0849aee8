//! `ndsc watch`.

use super::{Failure, Outcome};

/// Build again whenever the model changes
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`watch` is not built yet"))
}
