//! The library's one error type.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::message::Message;

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, where, and what to do about it. It displays as a whole message for users.
///
/// ```
/// use perfuse::{ErrorKind, MemoryFiles, Spec};
///
/// let error = Spec::parse("[perfusion]\nflow = 50", MemoryFiles::new()).unwrap_err();
/// assert_eq!((error.kind(), error.key()), (ErrorKind::InvalidValue, Some("perfusion.flow")));
/// assert_eq!(error.location().unwrap().to_string(), "the spec, line 2");
/// assert_eq!(error.cause(), "50 has no unit");
/// assert_eq!(error.remedy(), Some("write a flow, such as \"100 uL/min\""));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    kind: ErrorKind,
    location: Option<Location>,
    key: Option<String>,
    /// False if the cause names the key itself.
    shows_key: bool,
    cause: String,
    /// With the text that joins it to the cause.
    remedy: Option<(&'static str, String)>,
    /// Shown last, in brackets.
    context: Option<String>,
}

/// The kinds of [`Error`]. After any of them, no file has been written or removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Text is not TOML, or an override is not `KEY=VALUE`.
    Syntax,
    /// A key is not one that the file can have.
    UnknownKey,
    /// A key that is needed is left out.
    MissingKey,
    /// A value is malformed, out of range, or at odds with another.
    InvalidValue,
    /// A file is missing or too large, or does not hold what it should.
    InputFile,
    /// The values are sound one by one, but no network can be made or solved with them.
    Infeasible,
    /// A file cannot be written under that name, or in that format.
    Output,
    /// The design breaks a printer's rule, or misses its target.
    Missed,
    /// The work was cancelled through its [`Control`](crate::Control).
    Cancelled,
}

/// Where a value or a fault is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// A line of a spec or a printer profile.
    #[non_exhaustive]
    Line {
        /// The name that the text was parsed under.
        file: Arc<str>,
        /// Counted from 1.
        line: usize,
    },
    /// A file or a folder as a whole.
    File(PathBuf),
    /// An [`Override`](crate::Override), by its label.
    Override(Arc<str>),
}

impl Error {
    /// What kind of fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Where the fault is. For a key that is left out, this is where its table is.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The dotted key at fault, such as `port.2.at`.
    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }

    /// What is wrong. Show it after the [`key`](Self::key), which it may repeat.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// What to do about it, unless the cause says that already.
    pub fn remedy(&self) -> Option<&str> {
        self.0.remedy.as_ref().map(|(_, remedy)| remedy.as_str())
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        let Message { cause, remedy } = message.into();
        Self(Box::new(Parts {
            kind,
            location: None,
            key: None,
            shows_key: false,
            cause,
            remedy: remedy.map(|remedy| ("; ", remedy)),
            context: None,
        }))
    }

    /// A fault of the file at `path`.
    pub(crate) fn in_file(
        kind: ErrorKind,
        path: impl AsRef<Path>,
        message: impl Into<Message>,
    ) -> Self {
        Self::new(kind, message).at(Location::File(path.as_ref().to_owned()))
    }

    /// A miss of several lines. Its `remedy`, if not empty, begins a line of its own.
    pub(crate) fn missed(cause: String, remedy: String) -> Self {
        let mut error = Self::new(ErrorKind::Missed, Message::plain(cause));
        error.0.remedy = (!remedy.is_empty()).then_some(("\n", remedy));
        error
    }

    /// Its words, with its place and its key in the cause, for an error that it leads to.
    pub(crate) fn message(&self) -> Message {
        let bare = Self(Box::new(Parts { remedy: None, context: None, ..(*self.0).clone() }));
        Message { cause: bare.to_string(), remedy: self.remedy().map(str::to_owned) }
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    pub(crate) fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Sets the key, which the message then begins with.
    pub(crate) fn for_key(mut self, key: impl Into<String>) -> Self {
        self.0.shows_key = true;
        self.naming_key(key)
    }

    /// Sets the key of a cause that names it already.
    pub(crate) fn naming_key(mut self, key: impl Into<String>) -> Self {
        self.0.key = Some(key.into());
        self
    }

    pub(crate) fn in_context(mut self, context: String) -> Self {
        self.0.context = Some(context);
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Parts { location, key, shows_key, cause, remedy, context, .. } = &*self.0;
        location.iter().try_for_each(|location| write!(f, "{location}: "))?;
        key.iter().filter(|_| *shows_key).try_for_each(|key| write!(f, "{key}: "))?;
        f.write_str(cause)?;
        remedy.iter().try_for_each(|(joint, remedy)| write!(f, "{joint}{remedy}"))?;
        context.iter().try_for_each(|context| write!(f, " ({context})"))
    }
}

impl std::error::Error for Error {}

impl Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Location::Line { file, line } => write!(f, "{file}, line {line}"),
            Location::File(path) => path.display().fmt(f),
            Location::Override(label) => f.write_str(label),
        }
    }
}
