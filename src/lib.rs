//! A compiler for supervisory control over networks with delays and losses.
#![allow(dead_code, unused_imports)]

mod analysis;
mod automaton;
mod budget;
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod figure;
mod formats;
mod ir;
mod lower;
mod lsp;
mod network;
mod problem;
mod syntax;
mod synthesis;
#[cfg(test)]
mod testing;
