//! Running a program under a memory cap, and what it took.

use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

pub struct Measured {
    pub status: ExitStatus,
    pub stdout: String,
    /// From the start of the process to its end.
    pub seconds: f64,
    /// Peak resident memory, in MB.
    pub megabytes: f64,
}

pub fn measure(command: &mut Command, gibibytes: u64) -> io::Result<Measured> {
    let cap = libc::rlimit { rlim_cur: gibibytes << 30, rlim_max: gibibytes << 30 };
    // SAFETY: `setrlimit` may be called between `fork` and `exec`.
    unsafe {
        command.pre_exec(move || match libc::setrlimit(libc::RLIMIT_AS, &cap) {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        });
    }
    let started = Instant::now();
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let mut stdout = String::new();
    child.stdout.take().expect("it is piped").read_to_string(&mut stdout)?;
    // SAFETY: `rusage` is plain data, and `wait4` gets pointers to live values.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
    if unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    let seconds = started.elapsed().as_secs_f64();
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    Ok(Measured {
        status: ExitStatus::from_raw(status),
        stdout,
        seconds,
        megabytes: usage.ru_maxrss as f64 * unit / 1e6,
    })
}
