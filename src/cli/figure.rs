//! The options that shape a figure.
