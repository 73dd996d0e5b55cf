//! The `mgcfd` program.

fn main() -> std::process::ExitCode {
    mgcfd::main("mgcfd")
}
