//! The `calc` command.

/// A step makes and frees a few small objects, which is what this allocator is fast at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    calc::cli::main()
}
