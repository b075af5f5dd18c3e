use std::io::ErrorKind;

use futures_util::{FutureExt, SinkExt, StreamExt};
use mock_runtime::{FailureKind, mock_server};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite};
use tokio::net::TcpStream;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::Role;

async fn upgraded<S: AsyncRead + AsyncWrite + Unpin>(stream: S) -> WebSocketStream<S> {
    WebSocketStream::from_raw_socket(stream, Role::Client, None).await
}

#[tokio::test]
async fn a_frame_stops_halfway_until_the_test_has_cancelled_the_read() {
    let cancelled = async || {
        let server = mock_server! {
            conn {
                send hex "81 05", "he";
                wait "cancelled";
                send "llo";
                recv ws close;
            }
        };
        let stream = TcpStream::connect(server.addr()).await.unwrap();
        stream.readable().await.unwrap();
        let mut client = upgraded(stream).await;
        assert!(client.next().now_or_never().is_none());
        server.signal("cancelled");
        (server, client)
    };

    let (server, mut client) = cancelled().await;
    assert_eq!(client.next().await.unwrap().unwrap(), Message::text("hello"));
    client.close(None).await.unwrap();
    server.finished().await.unwrap();

    let (server, abandoned) = cancelled().await;
    drop(abandoned);
    assert_eq!(server.finished().await.unwrap_err().kind(), FailureKind::ClientClosed);
}

#[tokio::test(start_paused = true)]
async fn one_read_fails_with_a_chosen_error_and_the_stream_goes_on() {
    let interrupted = async || {
        let server = mock_server! {
            transport = memory;
            conn {
                send hex "81 05", "he";
                inject read (ErrorKind::Interrupted);
                send "llo";
                recv ws close;
            }
        };
        let (mut stream, mut bytes) = (server.connect().await.unwrap(), Vec::new());
        stream.read_buf(&mut bytes).await.unwrap();
        assert_eq!(stream.read_buf(&mut bytes).await.unwrap_err().kind(), ErrorKind::Interrupted);
        assert_eq!(bytes, b"\x81\x05he");
        (server, WebSocketStream::from_partially_read(stream, bytes, Role::Client, None).await)
    };

    let (server, mut client) = interrupted().await;
    assert_eq!(client.next().await.unwrap().unwrap(), Message::text("hello"));
    client.close(None).await.unwrap();
    server.finished().await.unwrap();

    let (server, gives_up) = interrupted().await;
    drop(gives_up);
    assert_eq!(server.finished().await.unwrap_err().kind(), FailureKind::ClientClosed);
}

#[tokio::test(start_paused = true)]
async fn a_ping_comes_while_the_client_cannot_write_and_gets_its_pong_later() {
    let pinged = async || {
        let server = mock_server! {
            transport = memory;
            capacity = 4;
            conn {
                wait "blocked";
                send ws ping;
                wait "pinged";
                recv ws text "hello";
                recv ws pong "";
            }
        };
        let mut client = upgraded(server.connect().await.unwrap()).await;
        assert!(client.send(Message::text("hello")).now_or_never().is_none());
        server.signal("blocked");
        assert!(client.next().await.unwrap().unwrap().is_ping());
        server.signal("pinged");
        (server, client)
    };

    let (server, mut client) = pinged().await;
    client.flush().await.unwrap();
    server.finished().await.unwrap();

    let (server, _never_flushes) = pinged().await;
    assert_eq!(server.finished().await.unwrap_err().kind(), FailureKind::Timeout);
}
