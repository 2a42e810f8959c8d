//! `perfuse._native`: the library's calls, on plain data. `python/perfuse` makes the package of them,
//! and `_native.pyi` there gives their types.

mod errors;
mod fabrication;
mod spec;
mod study;
mod values;
mod work;

use pyo3::prelude::*;

/// Runs the command, and gives its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| perfuse::cli::run(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::command;
    #[pymodule_export]
    use super::fabrication::{check, export, plate};
    #[pymodule_export]
    use super::spec::{blockage_list, estimate, read_spec, template};
    #[pymodule_export]
    use super::study::{save, study};
    #[pymodule_export]
    use super::values::{toml_text, toml_value};
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
