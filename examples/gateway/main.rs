//! `mgcfd` under the name `gateway`. Its code is in `crates/mgcfd`.

fn main() -> std::process::ExitCode {
    mgcfd::main("gateway")
}
