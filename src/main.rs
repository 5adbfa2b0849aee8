fn main() -> std::process::ExitCode {
    ndsc::cli::run()
}
