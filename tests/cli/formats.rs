//! Other tools' files.

mod convert;
mod corpus;
mod peers;
