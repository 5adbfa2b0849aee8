//! Each point of a sweep is solved by a process of its own, so that its limits, and whatever else
//! may end it, concern no other point.
//!
//! The child reads the model from standard input. It prints what it knows as a line of JSON after
//! compiling and again after solving, so that a point that reaches a limit still has its settings.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use crate::analysis::summary::{Finding, Point, Status};
use crate::cli::failure::{BAD_INPUT, LIMIT_REACHED};
use crate::cli::limits::LimitArgs;
use crate::cli::model::{Define, Source};
use crate::cli::{Answer, Failure, Outcome, files, output};
use crate::problem::Problem;

pub struct Solver<'a> {
    program: PathBuf,
    source: &'a Source,
    limits: LimitArgs,
}

impl<'a> Solver<'a> {
    pub fn new(source: &'a Source, limits: LimitArgs) -> Result<Solver<'a>, Failure> {
        // This name still works after a new ndsc is installed over the running one.
        let program = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
        let program = program.map_or_else(std::env::current_exe, Ok);
        let program = program.map_err(|error| Failure::io("find", "ndsc".as_ref(), &error))?;
        Ok(Solver { program, source, limits })
    }

    /// The point, and what its process printed on standard error.
    pub fn solve(&self, params: Vec<Define>) -> (Point, String) {
        let (finding, remarks) = match self.run(&params) {
            Ok(output) => understand(&output),
            Err(error) => (Finding::default(), format!("error: cannot run ndsc: {error}\n")),
        };
        (Point { params, finding }, remarks)
    }

    fn run(&self, params: &[Define]) -> io::Result<Output> {
        let mut command = Command::new(&self.program);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::arg0(&mut command, "ndsc");
        command.args(["sweep", "--internal-point"]).args(self.limits.flags());
        command.args(params.iter().map(|(name, value)| format!("--define={name}={value}")));
        command.arg("--").arg(&self.source.path);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        if let Some(mut stdin) = child.stdin.take() {
            // A child that stops reading has met a limit, and says so.
            let _ = stdin.write_all(&self.source.bytes);
        }
        child.wait_with_output()
    }
}

fn understand(Output { status, stdout, stderr }: &Output) -> (Finding, String) {
    let mut lines = stdout.split(|&byte| byte == b'\n').rev();
    let last: Option<Finding> = lines.find_map(|line| serde_json::from_slice(line).ok());
    let (mut finding, mut remarks) =
        (last.unwrap_or_default(), String::from_utf8_lossy(stderr).into_owned());
    match status.code().and_then(|code| u8::try_from(code).ok()) {
        Some(0 | BAD_INPUT) => {}
        Some(LIMIT_REACHED) => finding.verdict = Status::Limit,
        _ => remarks += &format!("error: the point's process ended with {status}\n"),
    }
    (finding, remarks)
}

/// The child's side.
pub fn solve_here(path: PathBuf, params: &[Define], limits: &LimitArgs) -> Outcome {
    // A sweep that is killed takes its points with it.
    #[cfg(target_os = "linux")]
    // SAFETY: this option takes a signal's number and nothing else.
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
    }
    let budget = limits.start();
    let loaded = Source { path, bytes: files::read("-".as_ref())? }.load(params, &budget)?;
    // Not through `output::print`, which takes the work to be over.
    let _ = io::stdout().write_all(output::json(&Finding::unsolved(&loaded.model)).as_bytes());
    output::print_json(&Finding::solve(&Problem::new(&loaded.model), &budget)?)?;
    Ok(Answer::Yes)
}
