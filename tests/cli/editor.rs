//! The editing loop.
