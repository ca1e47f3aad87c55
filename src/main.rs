//! The `hyperboloid` command.

mod interposed;

fn main() -> std::process::ExitCode {
    hyperboloid::command_line()
}
