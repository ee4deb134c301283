//! The `geq` command.

fn main() -> std::process::ExitCode {
    geq::command_line()
}
