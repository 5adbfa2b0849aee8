#[global_allocator]
static ALLOCATOR: ndsc::cli::CountingAllocator = ndsc::cli::CountingAllocator;

fn main() -> std::process::ExitCode {
    ndsc::cli::run()
}
