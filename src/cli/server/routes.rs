//! The editor's calls as HTTP requests. `web/server.js` in the editor makes them.

use std::time::Duration;

use axum::Router;
use axum::body::{Body, Bytes, to_bytes};
use axum::extract::{DefaultBodyLimit, Query, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use perfuse_core::Point;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::editor::{self, Download, Editor, PAGE};
use crate::{Result, schema};

/// A request for the view waits this long for it to change.
const PATIENCE: Duration = Duration::from_secs(20);
/// An action may hold a whole spec, with its quotes and line ends escaped.
const MAX_ACTION_BYTES: usize = 2 * schema::MAX_BYTES;

pub fn under(root: &str, editor: Editor) -> Router {
    let (at, page) = (|name: &str| format!("{root}/{name}"), format!("{root}/"));
    let files = PAGE.iter().fold(Router::new(), |routes, &(name, kind, text)| {
        let kind = [(header::CONTENT_TYPE, format!("{kind}; charset=utf-8"))];
        routes.route(&at(name), get((kind, text)))
    });
    files
        .route(root, get(Redirect::temporary(&page)))
        .route(&at("catalogue"), get(|| answer(editor::catalogue)))
        .route(&at("view"), get(view))
        .route(&at("reading"), get(reading))
        .route(&at("action"), post(action))
        .route(&at("upload"), get(may_upload).post(upload))
        .route(&at("download"), post(download))
        .layer(DefaultBodyLimit::max(MAX_ACTION_BYTES))
        .with_state(editor)
}

fn as_json(status: StatusCode, value: &Value) -> Response {
    (status, [(header::CONTENT_TYPE, "application/json")], value.to_string()).into_response()
}

fn fault(status: StatusCode, text: &str) -> Response {
    as_json(status, &json!({ "key": null, "text": text }))
}

/// Does `work` on a thread that may block. An error is answered as the page's type `Fault`.
async fn respond(work: impl FnOnce() -> Result<Response> + Send + 'static) -> Response {
    match tokio::task::spawn_blocking(work).await {
        Ok(Ok(response)) => response,
        Ok(Err(error)) => as_json(StatusCode::UNPROCESSABLE_ENTITY, &editor::fault(&error)),
        Err(_) => {
            fault(StatusCode::INTERNAL_SERVER_ERROR, "perfuse itself failed; please report it")
        }
    }
}

async fn answer<T: Into<Value>>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Response {
    respond(|| Ok(as_json(StatusCode::OK, &work()?.into()))).await
}

fn parsed<T: DeserializeOwned>(body: &[u8]) -> std::result::Result<T, Box<Response>> {
    serde_json::from_slice(body).map_err(|cause| {
        fault(StatusCode::BAD_REQUEST, &format!("the request is not understood: {cause}")).into()
    })
}

#[derive(Deserialize)]
struct Seen {
    after: u64,
}

async fn view(State(editor): State<Editor>, Query(seen): Query<Seen>) -> Response {
    answer(move || editor.view(seen.after, PATIENCE)).await
}

#[derive(Deserialize)]
struct Place {
    x: f64,
    y: f64,
    ladder: bool,
}

async fn reading(State(editor): State<Editor>, Query(at): Query<Place>) -> Response {
    answer(move || Ok(editor.reading(Point::new(at.x, at.y), at.ladder))).await
}

async fn action(State(editor): State<Editor>, body: Bytes) -> Response {
    match parsed(&body) {
        Ok(action) => answer(move || editor.act(action)).await,
        Err(refusal) => *refusal,
    }
}

#[derive(Deserialize)]
struct File {
    name: String,
    size: usize,
    #[serde(default)]
    starts: bool,
}

/// A browser shows no answer that comes while it is still sending, so the page asks first.
async fn may_upload(Query(file): Query<File>) -> Response {
    answer(move || editor::check_upload(&file.name, file.size)).await
}

async fn upload(State(editor): State<Editor>, Query(file): Query<File>, body: Body) -> Response {
    if editor::check_upload(&file.name, file.size).is_err() {
        return may_upload(Query(file)).await;
    }
    match to_bytes(body, file.size).await {
        Ok(bytes) if bytes.len() == file.size => {
            answer(move || editor.upload(&file.name, bytes.into(), file.starts)).await
        }
        _ => fault(
            StatusCode::PAYLOAD_TOO_LARGE,
            "the file is not of the size that was given; open it again",
        ),
    }
}

/// The answer is one line of JSON about the file, and then its bytes.
async fn download(State(editor): State<Editor>, body: Bytes) -> Response {
    let request: editor::Request = match parsed(&body) {
        Ok(request) => request,
        Err(refusal) => return *refusal,
    };
    respond(move || {
        let Download { bytes, about } = editor.download(&request)?;
        Ok([format!("{about}\n").into_bytes(), bytes].concat().into_response())
    })
    .await
}
