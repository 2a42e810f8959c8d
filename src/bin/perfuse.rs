//! The `perfuse` command. Its code is in the library, so that the Python package can hold it too.

use std::process::ExitCode;

fn main() -> ExitCode {
    perfuse::cli::run(std::env::args_os()).into()
}
