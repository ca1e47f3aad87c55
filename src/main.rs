//! The `hyperboloid` command.

fn main() -> std::process::ExitCode {
    hyperboloid::command_line()
}
