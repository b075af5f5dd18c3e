//! Counting, ordering and refusing connections.

use std::io::ErrorKind;

use mock_runtime::FailureKind;

use super::rig::{Rig, Transport};

on_every_transport![
    connections_take_their_blocks_in_order_and_run_at_once,
    a_missing_connection_fails,
    an_extra_connection_fails,
    refusal_comes_and_goes,
];

fn two_greetings(transport: Transport) -> Rig {
    start! { transport,
        timeout = 50ms;
        conn * 2 { run (transport.opening()); send (conn.index().to_string()); serve { "?" => { send "!"; } } }
    }
}

async fn connections_take_their_blocks_in_order_and_run_at_once(transport: Transport) {
    let server = two_greetings(transport);
    let (mut first, mut second) = (server.connect().await.unwrap(), server.connect().await.unwrap());
    second.say("?").await;
    second.expect("1!").await;
    first.say("?").await;
    first.expect("0!").await;
    server.passes().await;
}

async fn a_missing_connection_fails(transport: Transport) {
    let server = two_greetings(transport);
    server.connect().await.unwrap().expect("0").await;
    assert_eq!(server.fails(FailureKind::MissingConnection).await.connection(), Some(1));
}

async fn an_extra_connection_fails(transport: Transport) {
    let server = two_greetings(transport);
    let _clients = (server.connect().await.unwrap(), server.connect().await.unwrap(), server.connect().await);
    assert_eq!(server.fails(FailureKind::UnexpectedConnection).await.connection(), Some(2));
}

async fn refusal_comes_and_goes(transport: Transport) {
    let opening = transport.opening();
    let server = start! { transport,
        refuse until "up";
        conn { run (opening); send "first"; }
        refuse until "up";
        conn { run (opening); send "second"; }
        refuse;
    };
    let refusal = async || server.connect().await.err().map(|error| error.kind());
    for greeting in ["first", "second"] {
        assert_eq!(refusal().await, Some(ErrorKind::ConnectionRefused));
        server.signal("up");
        assert_eq!(server.connect().await.unwrap().rest().await, greeting);
    }
    assert_eq!(refusal().await, Some(ErrorKind::ConnectionRefused));
    server.passes().await;
}
