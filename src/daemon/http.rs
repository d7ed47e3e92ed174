//! The HTTP address: `/metrics`.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use super::access::{Access, Role};
use super::lab::Lab;
use super::listener::{Connection, Listener};

impl axum::serve::Listener for Listener {
    type Io = Connection;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (Connection, SocketAddr) {
        match self.connections.recv().await {
            Some(connection) => (connection, self.address),
            None => std::future::pending().await,
        }
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        Ok(self.address)
    }
}

pub async fn serve(listener: Listener, lab: Arc<Lab>, access: Arc<Access>) -> io::Result<()> {
    let routes = Router::new()
        .route("/", get(|| async { "railbench: the metrics are at /metrics\n" }))
        .route("/metrics", get(metrics))
        .layer(middleware::from_fn_with_state(access, guard));
    axum::serve(listener, routes.with_state(lab)).await
}

async fn metrics(State(lab): State<Arc<Lab>>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], lab.metrics.render())
}

async fn guard(State(access): State<Arc<Access>>, request: Request, next: Next) -> Response {
    let headers = request.headers();
    let header = |name| headers.get(name).and_then(|value| value.to_str().ok());
    // Without tokens, a web page could otherwise reach us by pointing its own name at loopback.
    if access.is_open() && !header(header::HOST).is_none_or(names_loopback) {
        return (StatusCode::FORBIDDEN, "without tokens, only localhost is served\n").into_response();
    }
    match access.check(header(header::AUTHORIZATION), Role::Viewer) {
        Ok(_) => next.run(request).await,
        Err(denial) => {
            (StatusCode::UNAUTHORIZED, [(header::WWW_AUTHENTICATE, "Basic realm=\"railbench\"")], format!("{denial}\n"))
                .into_response()
        }
    }
}

fn names_loopback(host: &str) -> bool {
    let is_loopback = |host: &str| {
        host.eq_ignore_ascii_case("localhost")
            || host.trim_matches(['[', ']']).parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    };
    host.parse().is_ok_and(|authority: Authority| is_loopback(authority.host()))
}
