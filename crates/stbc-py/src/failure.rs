//! The crates' errors as ordinary exceptions.

use pyo3::{PyErr, exceptions::PyValueError};
use std::io;

/// An exception on its way out. It lets `?` convert the errors of other crates.
pub struct Failure(PyErr);

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// The `OSError` of this kind if the operating system refused, and else a `ValueError`.
    fn new(message: String, kind: Option<io::ErrorKind>) -> Self {
        Self(match kind {
            Some(kind) => io::Error::new(kind, message).into(),
            None => PyValueError::new_err(message),
        })
    }

    pub fn value(message: impl ToString) -> Self {
        Self::new(message.to_string(), None)
    }
}

fn io_kind(error: &stbc_io::Error) -> Option<io::ErrorKind> {
    match error {
        stbc_io::Error::Io(cause) => Some(cause.kind()),
        stbc_io::Error::InFile { cause, .. } => io_kind(cause),
        _ => None,
    }
}

fn run_kind(error: &stbc_run::Error) -> Option<io::ErrorKind> {
    match error {
        stbc_run::Error::Io(cause) => io_kind(cause),
        stbc_run::Error::Unwritable(cause) => Some(cause.kind()),
        stbc_run::Error::InFile { cause, .. } => run_kind(cause),
        _ => None,
    }
}

impl From<stbc_io::Error> for Failure {
    fn from(error: stbc_io::Error) -> Self {
        Self::new(error.to_string(), io_kind(&error))
    }
}

impl From<stbc_run::Error> for Failure {
    fn from(error: stbc_run::Error) -> Self {
        Self::new(error.to_string(), run_kind(&error))
    }
}

macro_rules! value_errors {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::value(error)
            }
        }
    )*};
}

value_errors!(stbc_codes::Error, stbc_diversity::Error, stbc_sim::Error);

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}
