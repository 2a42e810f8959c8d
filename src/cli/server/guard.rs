//! Keeps other users and other web pages out of the editor.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::cli::console::Result;
use crate::files::digest;

const HOSTS: [&str; 2] = ["127.0.0.1", "localhost"];
/// On every response. The page may load and send nothing elsewhere, and its address stays private.
const HEADERS: [(HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    // With `no-referrer`, a browser would send `Origin: null`.
    (header::REFERRER_POLICY, "same-origin"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::CACHE_CONTROL, "no-store"),
];

pub struct Guard {
    port: u16,
    token: String,
}

impl Guard {
    pub fn new(port: u16) -> Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|cause| format!("no token can be made: {cause}"))?;
        Ok(Self { port, token: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    /// The path under which all is served, without its last stroke.
    pub fn root(&self) -> String {
        format!("/{}", self.token)
    }

    pub fn url(&self) -> String {
        format!("http://{}:{}{}/", HOSTS[0], self.port, self.root())
    }

    /// Why `request` is refused, if it is.
    fn refusal(&self, request: &Request) -> Option<&'static str> {
        let text = |name| request.headers().get(name).map(|own| own.to_str().unwrap_or_default());
        let host = text(header::HOST).unwrap_or_default();
        // A browser leaves out port 80.
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        // Digests are compared, so that the time which that takes tells nothing of the token.
        let token = request.uri().path().split('/').nth(1).unwrap_or_default();
        if !HOSTS.iter().any(|own| own.eq_ignore_ascii_case(name)) || port != self.port.to_string()
        {
            Some("The editor answers only at 127.0.0.1 or localhost, on its own port.")
        } else if text(header::ORIGIN).is_some_and(|own| own != format!("http://{host}")) {
            Some("The editor answers only its own page.")
        } else if digest(token.as_bytes()) != digest(self.token.as_bytes()) {
            Some("Open the whole address that `perfuse ui` printed. It is new at every start.")
        } else {
            None
        }
    }
}

pub async fn admit(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.refusal(&request) {
        Some(why) => (StatusCode::FORBIDDEN, why).into_response(),
        None => next.run(request).await,
    };
    response
        .headers_mut()
        .extend(HEADERS.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}
