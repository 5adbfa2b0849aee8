//! ndsc as a child of itself, for work that may be abandoned or end at a limit.

use std::io;
use std::path::PathBuf;
use std::process::Command;

use super::limits::LimitArgs;
use super::model::Define;

/// A subcommand with these limits and parameters. The child ends with the thread that starts it.
pub fn command(subcommand: &str, limits: &LimitArgs, defines: &[Define]) -> io::Result<Command> {
    // This name still works after a new ndsc is installed over the running one.
    let program = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
    let mut command = Command::new(program.map_or_else(std::env::current_exe, Ok)?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, "ndsc");
    command.arg(subcommand).args(limits.flags());
    command.args(defines.iter().map(|(name, value)| format!("--define={name}={value}")));
    #[cfg(target_os = "linux")]
    // SAFETY: `prctl` is safe to call between fork and exec.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(&mut command, || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM as libc::c_ulong);
            Ok(())
        });
    }
    Ok(command)
}
