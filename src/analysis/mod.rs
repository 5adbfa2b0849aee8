//! To be written.

pub mod summary;
