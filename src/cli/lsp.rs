//! `ndsc lsp`.

use super::{Failure, Outcome};

/// Run the language server
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::input("`lsp` is not built yet"))
}
