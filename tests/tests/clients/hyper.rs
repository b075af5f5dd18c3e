//! hyper: HTTP/1.1 through the term `http`, with a pool and on streams of every kind.

use std::convert::Infallible;
use std::error::Error;

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http_body_util::{BodyExt, Full, StreamBody};
use hyper::body::{Body, Frame, Incoming};
use hyper::client::conn::http1::{SendRequest, handshake};
use hyper::{HeaderMap, Request, Response};
use hyper_util::client::legacy::Client;
use hyper_util::rt::{TokioExecutor, TokioIo};
use mock_runtime::{FailureKind, MockServer, mock_script, mock_server};
use mock_tests::tls_client::secure_async;
use mock_tests::{PATIENCE, mentions};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;

async fn open<B>(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static) -> SendRequest<B>
where
    B: Body<Data = Bytes, Error = Infallible> + Send + 'static,
{
    let (sender, connection) = handshake(TokioIo::new(stream)).await.unwrap();
    tokio::spawn(connection);
    sender
}

async fn text(response: Response<Incoming>) -> Bytes {
    response.into_body().collect().await.unwrap().to_bytes()
}

fn items() -> MockServer {
    mock_server! {
        timeout = PATIENCE;
        conn * any {
            serve {
                http "GET /health" => { send http 204; }
                request @ http ["POST /items/", id @ ..]
                    headers { "authorization": ["Bearer ", token @ ..], "cookie": none }
                    body json including { "name": "a" }
                    if token == "secret" && request.headers().contains_key("host")
                => {
                    send http 201 headers { "location": ["/items/", (id)] } body json { "ok": true };
                }
            }
        }
    }
}

async fn create(server: &MockServer, item: &'static str) -> Result<Response<Incoming>, Box<dyn Error>> {
    let client = Client::builder(TokioExecutor::new()).build_http::<Full<Bytes>>();
    assert_eq!(client.get((server.url("http") + "/health").parse()?).await?.status(), 204);
    let request = Request::post(server.url("http") + "/items/7").header("Authorization", "Bearer secret");
    Ok(client.request(request.body(item.into())?).await?)
}

#[tokio::test]
async fn a_pooled_client_is_answered_by_route() {
    let server = items();
    let response = create(&server, r#"{"size": 1, "name": "a"}"#).await.unwrap();
    assert_eq!(response.status(), 201);
    assert_eq!(response.headers()["location"], "/items/7");
    assert_eq!(text(response).await, r#"{"ok":true}"#);
    server.verify_async().await;
}

#[tokio::test]
async fn a_wrong_body_fails_the_verdict() {
    let server = items();
    create(&server, r#"{"name": "b"}"#).await.unwrap_err();
    let failure = server.finished().await.unwrap_err();
    assert_eq!(failure.kind(), FailureKind::Mismatch);
    mentions(failure, &["the body", "$.name", "POST /items/7 HTTP/1.1"]);
}

#[tokio::test]
async fn a_streamed_upload_with_trailers_is_put_together() {
    let server = mock_server! {
        timeout = PATIENCE;
        conn {
            recv http "PUT /log" headers { "transfer-encoding": "chunked" } body "one two";
            send http 204;
        }
    };
    let trailers = HeaderMap::from_iter([("sum".parse().unwrap(), 7.into())]);
    let frames = [Frame::data("one ".into()), Frame::data("two".into()), Frame::trailers(trailers)];
    let request =
        Request::put("/log").header("trailer", "sum").body(StreamBody::new(stream::iter(frames.map(Ok))));
    let mut client = open(TcpStream::connect(server.addr()).await.unwrap()).await;
    assert_eq!(client.send_request(request.unwrap()).await.unwrap().status(), 204);
    server.verify_async().await;
}

#[tokio::test]
async fn an_early_answer_reaches_a_client_that_is_still_uploading() {
    let server = mock_server! {
        timeout = PATIENCE;
        conn { recv http head "PUT /big"; send http 413 body "too large"; ignore; }
    };
    let unfinished = stream::iter([Ok(Frame::data(Bytes::from("start")))]).chain(stream::pending());
    let mut client = open(TcpStream::connect(server.addr()).await.unwrap()).await;
    let response =
        client.send_request(Request::put("/big").body(StreamBody::new(unfinished)).unwrap()).await.unwrap();
    assert_eq!(response.status(), 413);
    assert_eq!(text(response).await, "too large");
    server.verify_async().await;
}

async fn echo_twice(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static) {
    let mut client: SendRequest<Full<Bytes>> = open(stream).await;
    for word in ["one", "two"] {
        client.ready().await.unwrap();
        let response = client.send_request(Request::post("/echo").body(word.into()).unwrap()).await.unwrap();
        assert_eq!(text(response).await, word);
    }
}

#[tokio::test]
async fn a_connection_is_kept_alive_on_every_transport_and_under_tls() {
    let echo = mock_script! { serve { http "POST /echo" body said @ .. => { send http 200 body (said); } } };
    let script = echo.clone();
    let server = mock_server! { timeout = PATIENCE; conn { starttls; run (script); } };
    echo_twice(secure_async(TcpStream::connect(server.addr()).await.unwrap()).await.unwrap()).await;
    server.verify_async().await;

    #[cfg(all(unix, not(mock_portable)))]
    {
        let script = echo.clone();
        let server = mock_server! { transport = unix; timeout = PATIENCE; conn { run (script); } };
        echo_twice(tokio::net::UnixStream::connect(server.path()).await.unwrap()).await;
        server.verify_async().await;
    }

    let server = mock_server! { transport = memory; timeout = PATIENCE; conn { run (echo); } };
    echo_twice(server.connect().await.unwrap()).await;
    server.verify_async().await;
}

fn refreshing() -> MockServer {
    mock_server! {
        timeout = PATIENCE;
        conn * 1.. {
            serve in order {
                http "GET /me" times 1 => { send http 401; }
                http "POST /refresh" times 1 => { send http 204 headers { "connection": "close" }; }
                http "GET /me" times 1 => { send http 200 body "tester"; }
            }
        }
    }
}

/// Makes the requests through a pool, and gives the status of each that was answered.
async fn statuses(server: &MockServer, requests: [(&str, &str); 3]) -> Vec<u16> {
    let client = Client::builder(TokioExecutor::new()).build_http::<Full<Bytes>>();
    let mut statuses = Vec::new();
    for (method, path) in requests {
        let request = Request::builder().method(method).uri(server.url("http") + path).body(Full::default());
        statuses.extend(client.request(request.unwrap()).await.map(|response| response.status().as_u16()));
    }
    statuses
}

#[tokio::test]
async fn a_token_is_refreshed_before_the_retry_on_whichever_connection() {
    let server = refreshing();
    assert_eq!(
        statuses(&server, [("GET", "/me"), ("POST", "/refresh"), ("GET", "/me")]).await,
        [401, 204, 200]
    );
    assert!(server.verify_async().await.events().iter().any(|event| event.connection() > 0));

    let server = refreshing();
    assert_eq!(statuses(&server, [("GET", "/me"), ("GET", "/me"), ("POST", "/refresh")]).await, [401]);
    let failure = server.finished().await.unwrap_err();
    assert_eq!(failure.kind(), FailureKind::Mismatch);
    mentions(failure, &["came too early; `http \"POST /refresh\" times 1`"]);
}
