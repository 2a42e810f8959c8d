//! The editor behind `perfuse ui`: a chip that is changed step by step, and what is found of it.
//!
//! It knows nothing of HTTP. The page in `web` sends actions, and draws the view that it is given.

// What the user has made.
mod autosave;
mod draft;
mod history;
mod spec_text;
mod toml_writer;
// Changing it.
mod action;
mod differences;
mod import;
mod pointing;
mod recorded_spec;
// What is found of it, and shown.
mod downloads;
mod form;
mod results;
mod view;
// All of those together.
mod running;

pub use downloads::{Download, Request};
pub use import::check_upload;
pub use running::Editor;
pub use view::{catalogue, fault};

/// The page's files: the name, the media type and the text of each.
pub const PAGE: [(&str, &str, &str); 13] = [
    ("", "text/html", include_str!("web/index.html")),
    ("editor.css", "text/css", include_str!("web/editor.css")),
    ("icon.svg", "image/svg+xml", include_str!("web/icon.svg")),
    ("dom.js", SCRIPT, include_str!("web/dom.js")),
    ("downloads.js", SCRIPT, include_str!("web/downloads.js")),
    ("form.js", SCRIPT, include_str!("web/form.js")),
    ("main.js", SCRIPT, include_str!("web/main.js")),
    ("map.js", SCRIPT, include_str!("web/map.js")),
    ("picture.js", SCRIPT, include_str!("web/picture.js")),
    ("results.js", SCRIPT, include_str!("web/results.js")),
    ("server.js", SCRIPT, include_str!("web/server.js")),
    ("words.js", SCRIPT, include_str!("web/words.js")),
    ("tools.js", SCRIPT, include_str!("web/tools.js")),
];
const SCRIPT: &str = "text/javascript";
