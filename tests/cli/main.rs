//! Tests of the `ndsc` command, one module per topic.
#![allow(dead_code)]

mod agreement;
mod analysis;
mod editor;
mod figures;
mod formats;
mod language;
mod support;
