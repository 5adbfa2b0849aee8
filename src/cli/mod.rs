//! The `ndsc` command: files, printing and progress.

pub fn run() -> std::process::ExitCode {
    std::process::ExitCode::from(2)
}
