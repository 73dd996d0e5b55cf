//! The `replay` program. Its code is in `crates/replay`.

fn main() -> std::process::ExitCode {
    mgcf_replay::main()
}
