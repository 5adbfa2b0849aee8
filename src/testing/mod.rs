//! What the unit tests share.

mod random;

pub use random::{Shape, random_source};
