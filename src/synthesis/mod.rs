//! Supervisor synthesis: the plain definition, the fast engine, and reduction.

pub mod closed_loop;
pub mod engine;
#[cfg(test)]
pub mod plain;
pub mod reduce;
pub mod supervisor;
