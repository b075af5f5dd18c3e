//! tokio-websockets: WebSocket, with every message cut into small fragments.

use futures_util::{SinkExt, StreamExt};
use mock_runtime::FailureKind::Mismatch;
use mock_runtime::{Script, mock_script, mock_server};
use mock_tests::payload;
use mock_tests::tls_client::secure_async;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_websockets::{ClientBuilder, CloseCode, Config, Error, Message};

const SIZES: [usize; 3] = [125, 126, 65_536];

fn client() -> ClientBuilder<'static> {
    ClientBuilder::new().uri("ws://localhost/chat?room=a+b").unwrap()
}

fn chat() -> Script {
    mock_script! {
        recv http "GET /chat" query { "room": "a b" } headers { "sec-websocket-protocol": "chat" };
        send ws accept headers { "sec-websocket-protocol": "chat" };
        recv ws text json { "name": "Zoë" };
        send ws ping "?", ws text json ["hello"];
        recv ws pong "?";
        serve {
            data @ ws binary => { send ws binary (data); }
            ws close 1000 "bye" => { send ws close 1000; break; }
        }
    }
}

/// `None` if the server breaks the conversation off.
async fn converse(stream: impl AsyncRead + AsyncWrite + Unpin, name: &str) -> Option<()> {
    let builder =
        client().add_header("sec-websocket-protocol".parse().unwrap(), "chat".parse().unwrap()).unwrap();
    let (mut client, response) =
        builder.config(Config::default().frame_size(7)).connect_on(stream).await.unwrap();
    assert_eq!(response.headers()["sec-websocket-protocol"], "chat");
    client.send(Message::text(format!(r#"{{ "name": "{name}" }}"#))).await.ok()?;
    assert!(client.next().await?.ok()?.is_ping());
    assert_eq!(client.next().await?.ok()?.as_text(), Some(r#"["hello"]"#));
    for size in SIZES {
        client.send(Message::binary(payload(size))).await.ok()?;
        assert!(**client.next().await?.ok()?.as_payload() == payload(size), "at {size} bytes");
    }
    client.send(Message::close(Some(CloseCode::NORMAL_CLOSURE), "bye")).await.ok()?;
    assert_eq!(client.next().await?.ok()?.as_close(), Some((CloseCode::NORMAL_CLOSURE, "")));
    Some(())
}

#[tokio::test]
async fn a_whole_conversation_on_each_kind_of_stream() {
    for (name, outcome, kind) in [("Zoë", Some(()), None), ("Zoe", None, Some(Mismatch))] {
        let server = mock_server! { conn { run (chat()); } };
        assert_eq!(converse(TcpStream::connect(server.addr()).await.unwrap(), name).await, outcome);
        assert_eq!(server.finished().await.err().map(|failure| failure.kind()), kind);

        let server = mock_server! { conn { starttls; run (chat()); } };
        let stream = secure_async(TcpStream::connect(server.addr()).await.unwrap()).await.unwrap();
        assert_eq!(converse(stream, name).await, outcome);
        assert_eq!(server.finished().await.err().map(|failure| failure.kind()), kind);

        let server = mock_server! { transport = memory; conn { run (chat()); } };
        assert_eq!(converse(server.connect().await.unwrap(), name).await, outcome);
        assert_eq!(server.finished().await.err().map(|failure| failure.kind()), kind);
    }
}

#[tokio::test]
async fn a_close_from_the_server_is_echoed() {
    let server = mock_server! {
        transport = memory;
        conn { recv http; send ws accept, ws close 4000 "kicked"; recv ws close 4000; }
    };
    let mut client = client().connect_on(server.connect().await.unwrap()).await.unwrap().0;
    assert_eq!(client.next().await.unwrap().unwrap().as_close().unwrap().1, "kicked");
    assert!(client.next().await.is_none());
    server.finished().await.unwrap();
}

#[tokio::test]
async fn a_refused_upgrade_is_an_error() {
    let server = mock_server! { transport = memory; conn { recv http; send http 403; } };
    let error = client().connect_on(server.connect().await.unwrap()).await.err();
    assert!(matches!(error, Some(Error::Upgrade(_))), "{error:?}");
    server.finished().await.unwrap();
}
