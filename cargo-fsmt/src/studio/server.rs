//! The HTTP server, and who may use it.

use std::net::TcpListener;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use axum::extract::{DefaultBodyLimit, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde_json::json;
use subtle::ConstantTimeEq;

use super::api::{self, Query};
use super::document::{Document, StaleRevision};
use crate::report::page::{self, Slots};

const LARGEST_REQUEST: usize = 1 << 20;

struct Server {
    port: u16,
    token: String,
    /// Lets the page's own script run, and no other.
    nonce: String,
    document: Mutex<Document>,
    /// The HTML of the page's toolbar.
    toolbar: String,
}

/// 128 random bits.
pub fn secret() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).context("the system gives no random numbers")?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

pub fn serve(
    listener: TcpListener,
    token: String,
    document: Document,
    toolbar: String,
) -> Result<()> {
    let port = listener.local_addr()?.port();
    let server =
        Arc::new(Server { port, token, nonce: secret()?, document: Mutex::new(document), toolbar });
    let router = Router::new()
        .route("/", get(page))
        .route("/api", post(answer))
        .layer(DefaultBodyLimit::max(LARGEST_REQUEST))
        .layer(middleware::from_fn_with_state(Arc::clone(&server), admit))
        .with_state(server);
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await?)
    })
}

impl Server {
    /// The reason to refuse a request that may not come from the user's own page. Another site can
    /// make the browser send a request here, and can even point its own host name at this address.
    fn reason_to_refuse(&self, request: &Request) -> Option<&'static str> {
        let header =
            |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
        let host = header(header::HOST).unwrap_or_default();
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        let query = request.uri().query().unwrap_or_default();
        let token =
            query.split('&').find_map(|pair| pair.strip_prefix("token=")).unwrap_or_default();
        if !matches!(name, "127.0.0.1" | "localhost") || port != self.port.to_string() {
            Some("the studio answers only at its own host and port")
        } else if header(header::ORIGIN).is_some_and(|origin| origin != format!("http://{host}")) {
            Some("the studio answers only its own page")
        } else if !bool::from(token.as_bytes().ct_eq(self.token.as_bytes())) {
            Some("wrong token: open the address that `cargo fsmt studio` printed")
        } else {
            None
        }
    }
}

async fn admit(State(server): State<Arc<Server>>, request: Request, next: Next) -> Response {
    let mut response = match server.reason_to_refuse(&request) {
        Some(reason) => (StatusCode::FORBIDDEN, reason).into_response(),
        None => next.run(request).await,
    };
    for (name, value) in [
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "DENY"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn page(State(server): State<Arc<Server>>) -> Html<String> {
    let nonce = &server.nonce;
    let policy = format!(
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'nonce-{nonce}'; connect-src 'self'; form-action 'none'; base-uri 'none'"
    );
    let script = [
        include_str!("page/session.js"),
        include_str!("page/forms.js"),
        include_str!("page/selection.js"),
        include_str!("page/play.js"),
        include_str!("page/dragging.js"),
        include_str!("page/gestures.js"),
    ];
    Html(page::fill(Slots::from([
        ("policy", policy),
        ("nonce", nonce.clone()),
        ("style", include_str!("page/studio.css").to_owned()),
        ("toolbar", server.toolbar.clone()),
        ("inspector", include_str!("page/inspector.html").to_owned()),
        ("script", script.concat()),
    ])))
}

/// Sets its flag when the request's future is dropped, which happens when the page stops waiting.
struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

async fn answer(State(server): State<Arc<Server>>, Json(query): Json<Query>) -> Response {
    let cancel = CancelOnDrop(Arc::default());
    let is_abandoned = Arc::clone(&cancel.0);
    let work = move || api::answer(&server.document, query, &is_abandoned);
    let (status, message) = match tokio::task::spawn_blocking(work).await {
        Ok(Ok(value)) => return Json(value).into_response(),
        Ok(Err(error)) if error.is::<StaleRevision>() => (StatusCode::CONFLICT, error.to_string()),
        Ok(Err(error)) => (StatusCode::UNPROCESSABLE_ENTITY, api::explain(&error)),
        Err(error) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()),
    };
    (status, Json(json!({ "message": message }))).into_response()
}
