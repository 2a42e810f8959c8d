//! The library's errors as the package's exceptions.

use perfuse::{Error, ErrorKind};
use pyo3::prelude::*;

pyo3::import_exception!(perfuse._errors, InputError);
pyo3::import_exception!(perfuse._errors, MissError);

/// A miss is what the command exits with 1 for, and all else what it exits with 2 for.
pub fn raised(error: Error) -> PyErr {
    let [key, remedy] = [error.key(), error.remedy()].map(|own| own.map(str::to_owned));
    let parts = (error.to_string(), key, error.cause().to_owned(), remedy);
    match error.kind() {
        ErrorKind::Missed => MissError::new_err(parts),
        _ => InputError::new_err(parts),
    }
}

/// A Python value that the library cannot be given, under a `key` if it has one.
pub fn unusable(key: Option<&str>, cause: String, remedy: &str) -> PyErr {
    let message =
        format!("{}{cause}; {remedy}", key.map(|key| format!("{key}: ")).unwrap_or_default());
    InputError::new_err((message, key.map(str::to_owned), cause, remedy.to_owned()))
}
