//! Supervisor synthesis: the plain definition, the fast engine, and reduction.

pub mod closed_loop;
pub mod plain;
