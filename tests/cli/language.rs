//! The language and its diagnostics.
