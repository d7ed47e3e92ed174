//! The `railbench` command.

fn main() -> std::process::ExitCode {
    railbench::main()
}
