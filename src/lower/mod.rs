//! From the syntax tree to the IR. Every error about a model's meaning is found here.

mod files;

use std::path::{Path, PathBuf};

pub use files::{Files, MemoryFiles};

use crate::diagnostic::{Diagnostic, Sources};
use crate::ir::Model;

pub struct Compilation {
    pub sources: Sources,
    /// Errors and warnings, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` exactly when there is an error.
    pub model: Option<Model>,
    /// Every file that the model imports or tries to, in any format.
    pub imports: Vec<PathBuf>,
}

/// `path` names the model in diagnostics, and its imports are relative to it.
pub fn compile(
    _path: &Path,
    _bytes: &[u8],
    _defines: &[(String, i64)],
    _files: &dyn Files,
) -> Compilation {
    todo!()
}
