//! libFAUDES's `.gen` files, in the token style and in the XML style.

mod generator;
mod tokens;
mod write;

pub use generator::read;
pub use write::{mend, write};
