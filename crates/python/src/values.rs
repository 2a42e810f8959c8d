//! Python's dicts, lists and numbers as the TOML that the library reads.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyMapping, PyString, PyTuple};
use toml::{Table, Value};

use crate::errors::unusable;

/// No spec is nested deeper, and a list that holds itself must not be followed for ever.
const MAX_DEPTH: usize = 12;

/// The text of a spec with these tables. A key whose value is `None` is left out.
#[pyfunction]
pub fn toml_text(tables: &Bound<'_, PyMapping>) -> PyResult<String> {
    Ok(table("", tables, 0)?.to_string())
}

/// What follows `key=` in an override. `None` is the word "none".
#[pyfunction]
pub fn toml_value(key: &str, given: &Bound<'_, PyAny>) -> PyResult<String> {
    if given.is_none() {
        return Ok("none".to_owned());
    }
    Ok(match value(key, given, 0)? {
        Value::String(text) => text,
        other => other.to_string(),
    })
}

fn table(key: &str, entries: &Bound<'_, PyMapping>, depth: usize) -> PyResult<Table> {
    let mut table = Table::new();
    for entry in entries.items()? {
        let (name, given): (Bound<PyAny>, Bound<PyAny>) = entry.extract()?;
        if !given.is_none() {
            let path = format!("{key}.{name}");
            table.insert(name.to_string(), value(path.trim_start_matches('.'), &given, depth + 1)?);
        }
    }
    Ok(table)
}

fn value(key: &str, given: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    let refusal = |cause: String| {
        let remedy = "give text such as \"100 uL/min\", a number, a list or a dict";
        Err(unusable(Some(key), cause, remedy))
    };
    Ok(if depth > MAX_DEPTH {
        return refusal("this is nested too deeply".to_owned());
    } else if given.is_instance_of::<PyBool>() {
        Value::Boolean(given.extract()?)
    } else if given.is_instance_of::<PyInt>() {
        // TOML has no integer as large as the largest seed, and the library reads text alike.
        given.extract().map_or_else(|_| Value::String(given.to_string()), Value::Integer)
    } else if given.is_instance_of::<PyFloat>() {
        Value::Float(given.extract()?)
    } else if given.is_instance_of::<PyString>() {
        Value::String(given.extract()?)
    } else if let Ok(entries) = given.cast::<PyMapping>() {
        Value::Table(table(key, entries, depth)?)
    } else if given.is_instance_of::<PyList>() || given.is_instance_of::<PyTuple>() {
        let items = given.try_iter()?.zip(1..);
        let item = |(own, number): (PyResult<_>, usize)| {
            value(&format!("{key}.{number}"), &own?, depth + 1)
        };
        Value::Array(items.map(item).collect::<PyResult<_>>()?)
    } else if given.hasattr("tolist")? {
        // NumPy's arrays and numbers.
        value(key, &given.call_method0("tolist")?, depth + 1)?
    } else if let Ok(path) = given.extract::<PathBuf>() {
        Value::String(path.to_string_lossy().into_owned())
    } else {
        return refusal(format!("a {} is no value for a spec", given.get_type().name()?));
    })
}
