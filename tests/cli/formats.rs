//! Other tools' files.

mod convert;
mod corpus;
pub mod peers;
