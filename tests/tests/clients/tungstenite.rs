//! tokio-tungstenite: WebSocket.

use futures_util::{SinkExt, StreamExt};
use mock_runtime::FailureKind::{ClientClosed, Mismatch};
use mock_runtime::{MockServer, Script, mock_script, mock_server};
use mock_tests::tls_client::secure_async;
use mock_tests::{mentions, payload};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::error::ProtocolError;
use tokio_tungstenite::tungstenite::protocol::CloseFrame;
use tokio_tungstenite::tungstenite::protocol::frame::Frame;
use tokio_tungstenite::tungstenite::protocol::frame::coding::{CloseCode, Data, OpCode};
use tokio_tungstenite::tungstenite::{ClientRequestBuilder, Error, Message};
use tokio_tungstenite::{WebSocketStream, accept_async, client_async};

async fn open(server: &MockServer) -> Result<WebSocketStream<TcpStream>, Error> {
    let socket = TcpStream::connect(server.addr()).await?;
    Ok(client_async(server.url("ws"), socket).await?.0)
}

fn upgrade() -> Script {
    mock_script! { recv http "GET /"; send ws accept; }
}

fn feed() -> Script {
    mock_script! {
        recv http "GET /feed" headers { "authorization": ["Bearer ", ..] };
        send ws accept;
        always { data @ ws ping => { send ws pong (data); } }
        recv ws text call @ json including { "op": "subscribe" };
        send ws text json { "id": call["id"], "ok": true };
        send ws close 1001 "restart";
        recv ws close 1001;
    }
}

/// Gives all that the server sends after the call.
async fn subscribe(stream: impl AsyncRead + AsyncWrite + Unpin, op: &str) -> Vec<Message> {
    let request = ClientRequestBuilder::new("ws://localhost/feed".parse().unwrap())
        .with_header("authorization", "Bearer t");
    let mut client = client_async(request, stream).await.unwrap().0;
    client.send(Message::Ping("?".into())).await.unwrap();
    assert_eq!(client.next().await.unwrap().unwrap(), Message::Pong("?".into()));
    client.send(Message::text(format!(r#"{{"op":"{op}","id":7}}"#))).await.unwrap();
    let mut messages: Vec<Message> = Vec::new();
    while let Some(Ok(message)) = client.next().await {
        messages.push(message);
    }
    messages
}

#[tokio::test]
async fn json_messages_and_a_close_from_the_server_on_each_kind_of_stream() {
    let restart = Message::Close(Some(CloseFrame { code: CloseCode::Away, reason: "restart".into() }));
    let right = ("subscribe", vec![Message::text(r#"{"id":7,"ok":true}"#), restart], None);
    for (op, messages, kind) in [right, ("publish", Vec::new(), Some(Mismatch))] {
        let server = mock_server! { conn { run (feed()); } };
        assert_eq!(subscribe(TcpStream::connect(server.addr()).await.unwrap(), op).await, messages);
        assert_eq!(server.finished().await.err().map(|failure| failure.kind()), kind);

        let server = mock_server! { conn { starttls; run (feed()); } };
        let stream = secure_async(TcpStream::connect(server.addr()).await.unwrap()).await.unwrap();
        assert_eq!(subscribe(stream, op).await, messages);
        assert_eq!(server.finished().await.err().map(|failure| failure.kind()), kind);

        let server = mock_server! { transport = memory; conn { run (feed()); } };
        assert_eq!(subscribe(server.connect().await.unwrap(), op).await, messages);
        assert_eq!(server.finished().await.err().map(|failure| failure.kind()), kind);
    }
}

#[tokio::test]
async fn each_size_of_length_goes_both_ways() {
    let server = mock_server! {
        conn { run (upgrade()); serve { data @ ws binary times 6 => { send ws binary (data); } } }
    };
    let mut client = open(&server).await.unwrap();
    for size in [0, 125, 126, 65_535, 65_536, 1 << 20] {
        client.send(Message::binary(payload(size))).await.unwrap();
        assert!(client.next().await.unwrap().unwrap() == Message::binary(payload(size)), "at {size} bytes");
    }
    server.finished().await.unwrap();
}

#[tokio::test]
async fn a_ping_between_fragments_is_answered_before_the_last_one_comes() {
    for (end, kind) in [("lo", None), ("p", Some(Mismatch))] {
        let server = mock_server! {
            conn {
                run (upgrade());
                serve { data @ ws ping => { send ws pong (data); } ws text "hello" => { break; } }
            }
        };
        let mut client = open(&server).await.unwrap();
        client.send(Message::Frame(Frame::message("hel", OpCode::Data(Data::Text), false))).await.unwrap();
        client.send(Message::Ping("?".into())).await.unwrap();
        assert_eq!(client.next().await.unwrap().unwrap(), Message::Pong("?".into()));
        client.send(Message::Frame(Frame::message(end, OpCode::Data(Data::Continue), true))).await.unwrap();
        assert_eq!(server.finished().await.err().map(|failure| failure.kind()), kind);
    }
}

#[tokio::test]
async fn a_subprotocol_is_agreed_only_if_the_script_names_it() {
    let ask = async |server: &MockServer, protocol: &str| {
        let request =
            ClientRequestBuilder::new(server.url("ws").parse().unwrap()).with_sub_protocol(protocol);
        client_async(request, TcpStream::connect(server.addr()).await.unwrap())
            .await
            .map(|(_, response)| response)
    };
    let chat = || {
        mock_server! {
            conn {
                recv http headers { "sec-websocket-protocol": "chat" };
                send ws accept headers { "sec-websocket-protocol": "chat" };
            }
        }
    };
    let server = chat();
    assert_eq!(ask(&server, "chat").await.unwrap().headers()["sec-websocket-protocol"], "chat");
    server.finished().await.unwrap();

    let server = chat();
    ask(&server, "mqtt").await.unwrap_err();
    assert_eq!(server.finished().await.unwrap_err().kind(), Mismatch);

    let server = mock_server! { conn { run (upgrade()); } };
    let error = ask(&server, "chat").await.unwrap_err();
    assert!(matches!(error, Error::Protocol(ProtocolError::SecWebSocketSubProtocolError(_))), "{error:?}");
    server.finished().await.unwrap();
}

#[tokio::test]
async fn a_refused_upgrade_reaches_the_client() {
    let server = mock_server! { conn { recv http "GET /"; send http 401 json { "error": "expired" }; } };
    let Error::Http(response) = open(&server).await.unwrap_err() else { panic!("no HTTP error") };
    assert_eq!(response.status(), 401);
    server.finished().await.unwrap();
}

#[tokio::test]
async fn the_client_closes_with_a_handshake_and_the_right_code() {
    let closing =
        || mock_server! { conn { run (upgrade()); recv ws close 1000 "done"; send ws close 1000; } };
    let close = |code: CloseCode| Some(CloseFrame { code, reason: "done".into() });

    let server = closing();
    let mut client = open(&server).await.unwrap();
    client.close(close(CloseCode::Normal)).await.unwrap();
    assert!(client.next().await.unwrap().unwrap().is_close());
    server.finished().await.unwrap();

    let server = closing();
    open(&server).await.unwrap().close(close(CloseCode::Error)).await.unwrap();
    mentions(server.finished().await.unwrap_err(), &["received 1011", "client  ws close 1011 \"done\""]);

    let server = closing();
    drop(open(&server).await.unwrap());
    assert_eq!(server.finished().await.unwrap_err().kind(), ClientClosed);
}

#[tokio::test]
async fn frames_are_scripted_after_the_handshake() {
    let server = mock_server! {
        conn {
            code { accept_async(conn).await?; }
            recv ws text "hello";
            /// text in two fragments, with a ping between them
            send [0x01], prefixed u8 "wel", ws ping "?", [0x80], prefixed u8 "come";
            recv ws pong "?";
            recv ws close;
            send ws close;
        }
    };
    let mut client = open(&server).await.unwrap();
    client.send(Message::text("hello")).await.unwrap();
    assert_eq!(client.next().await.unwrap().unwrap(), Message::Ping("?".into()));
    assert_eq!(client.next().await.unwrap().unwrap(), Message::text("welcome"));
    client.close(None).await.unwrap();
    assert_eq!(client.next().await.unwrap().unwrap(), Message::Close(None));
    server.finished().await.unwrap();
}

#[tokio::test]
async fn a_masked_frame_from_the_server_is_a_protocol_error() {
    let server = mock_server! { conn { run (upgrade()); send hex "81 81 00000000", "a"; drain; } };
    let error = open(&server).await.unwrap().next().await.unwrap().unwrap_err();
    assert!(matches!(error, Error::Protocol(ProtocolError::MaskedFrameFromServer)), "{error:?}");
    server.finished().await.unwrap();
}

#[tokio::test]
async fn a_close_in_the_middle_of_a_frame_is_a_protocol_error() {
    let server = mock_server! { conn { run (upgrade()); send hex "81 05", "he"; close; } };
    let error = open(&server).await.unwrap().next().await.unwrap().unwrap_err();
    assert!(matches!(error, Error::Protocol(ProtocolError::ResetWithoutClosingHandshake)), "{error:?}");
    server.finished().await.unwrap();
}

#[tokio::test]
async fn a_wrong_accept_key_fails_the_handshake() {
    let server = mock_server! {
        conn {
            recv http "GET /";
            send ws accept headers { "sec-websocket-accept": "d3Jvbmc=" };
        }
    };
    let error = open(&server).await.unwrap_err();
    assert!(matches!(error, Error::Protocol(ProtocolError::SecWebSocketAcceptKeyMismatch)), "{error:?}");
    server.finished().await.unwrap();
}
