//! The `replay` program.

fn main() -> std::process::ExitCode {
    mgcf_replay::main()
}
