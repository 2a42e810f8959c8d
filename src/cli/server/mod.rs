//! Serves the editor over HTTP, to this computer alone.

mod guard;
mod routes;

use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use axum::middleware::from_fn_with_state;

use self::guard::Guard;
use super::console::Result;
use crate::editor::Editor;

pub struct Server {
    listener: TcpListener,
    guard: Guard,
}

impl Server {
    pub fn bind(port: u16) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|cause| {
            format!("--port {port}: {cause}; choose another, or leave it out for any that is free")
        })?;
        Ok(Self { guard: Guard::new(listener.local_addr()?.port())?, listener })
    }

    /// The page's address, with its token.
    pub fn url(&self) -> String {
        self.guard.url()
    }

    /// Answers requests until the process ends.
    pub fn serve(self, editor: Editor) -> Result<()> {
        let Self { listener, guard } = self;
        let routes = routes::under(&guard.root(), editor);
        let routes = routes.layer(from_fn_with_state(Arc::new(guard), guard::admit));
        listener.set_nonblocking(true)?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(async {
            Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, routes).await?)
        })
    }
}
