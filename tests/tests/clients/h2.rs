//! h2: HTTP/2, with the same library serving `conn` inside `serve code`.

use std::sync::mpsc::{self, Receiver};

use bytes::Bytes;
use h2::client::SendRequest;
use mock_runtime::http::{Request, Response};
use mock_runtime::{FailureKind, MockServer, mock_server};
use mock_tests::mentions;
use tokio::net::TcpStream;

fn greeter() -> (MockServer, Receiver<String>) {
    let (served, paths) = mpsc::channel();
    let server = mock_server! {
        conn {
            serve code {
                let mut connection = h2::server::handshake(conn).await?;
                while let Some((request, mut reply)) = connection.accept().await.transpose()? {
                    assert_eq!(request.method(), "GET");
                    served.send(request.uri().path().to_owned())?;
                    reply.send_response(Response::new(()), false)?.send_data("hello".into(), true)?;
                }
            }
        }
    };
    (server, paths)
}

async fn open(server: &MockServer) -> SendRequest<Bytes> {
    let (client, connection) =
        h2::client::handshake(TcpStream::connect(server.addr()).await.unwrap()).await.unwrap();
    tokio::spawn(connection);
    client
}

async fn call(client: &mut SendRequest<Bytes>, method: &str, path: &str) -> Result<Bytes, h2::Error> {
    let request = Request::builder().method(method).uri(format!("http://localhost{path}")).body(()).unwrap();
    client.send_request(request, true)?.0.await?.into_body().data().await.unwrap()
}

#[tokio::test]
async fn a_channel_that_stays_open_passes() {
    let (server, paths) = greeter();
    let mut client = open(&server).await;
    for path in ["/a", "/b"] {
        assert_eq!(call(&mut client, "GET", path).await.unwrap(), "hello");
    }
    server.verify_async().await;
    assert_eq!(Vec::from_iter(paths), ["/a", "/b"]);
}

#[tokio::test]
async fn a_request_that_the_rust_turns_down_is_a_failure() {
    let (server, _paths) = greeter();
    call(&mut open(&server).await, "DELETE", "/a").await.unwrap_err();
    let failure = server.finished().await.unwrap_err();
    assert_eq!(failure.kind(), FailureKind::Code);
    mentions(failure, &["DELETE"]);
}

#[test]
fn so_is_a_client_of_another_protocol() {
    let (server, _paths) = greeter();
    let _client = mock_tests::say(&server, "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n");
    mock_tests::fails(server, FailureKind::Code);
}
