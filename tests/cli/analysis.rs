//! `check`, `verify`, `explain`, `compare` and `simulate`.
