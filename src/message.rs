//! The words of an error, before it is given its kind, its key and its place.

/// What is wrong, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub cause: String,
    pub remedy: Option<String>,
}

impl Message {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: Some(remedy.into()) }
    }

    /// One whose cause says what to do, such as "must be above zero".
    pub fn plain(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: None }
    }

    /// The same, as the reason for a `result`.
    pub fn explaining(self, result: &str) -> Self {
        Self { cause: format!("{result}: {}", self.cause), ..self }
    }

    /// The same, ending with one more way out.
    pub fn or(mut self, alternative: &str) -> Self {
        *self.remedy.as_mut().unwrap_or(&mut self.cause) += &format!(", or {alternative}");
        self
    }
}

/// For the errors of the three crates, which display as "cause; remedy".
impl<E: std::error::Error> From<E> for Message {
    fn from(error: E) -> Self {
        let text = error.to_string();
        let (cause, remedy) = split_at_remedy(&text);
        Self { cause: cause.to_owned(), remedy: remedy.map(str::to_owned) }
    }
}

/// Splits at the first `; ` that is not inside quotes or backticks, where users' text stands.
fn split_at_remedy(message: &str) -> (&str, Option<&str>) {
    let mut open_quote = None;
    for (at, letter) in message.char_indices() {
        match (open_quote, letter) {
            (Some(open), _) => open_quote = (letter != open).then_some(open),
            (None, '"' | '`') => open_quote = Some(letter),
            _ if message[at..].starts_with("; ") => {
                return (&message[..at], Some(&message[at + 2..]));
            }
            _ => {}
        }
    }
    // A lone quote in the user's text has hidden the semicolon.
    let hidden = message.rsplit_once("; ").filter(|_| open_quote.is_some());
    hidden.map_or((message, None), |(cause, remedy)| (cause, Some(remedy)))
}

#[cfg(test)]
mod tests {
    use super::split_at_remedy;

    #[test]
    fn a_semicolon_in_the_users_text_does_not_begin_the_remedy() {
        for (cause, remedy) in [
            ("\"a; b\" is not known", "use one of: c; d"),
            ("no value, in `a = \"; ` ", "write one"),
            ("\"5\"\" is not a length", "write one such as \"1 mm\""),
        ] {
            assert_eq!(split_at_remedy(&format!("{cause}; {remedy}")), (cause, Some(remedy)));
        }
        assert_eq!(split_at_remedy("\"a; b\" is too long"), ("\"a; b\" is too long", None));
    }
}
