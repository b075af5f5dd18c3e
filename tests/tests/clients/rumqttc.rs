//! rumqttc: an MQTT 3.1.1 packet is a byte for its type and a varint length.

use std::time::Duration;

use mock_runtime::{FailureKind, MockServer, Script, mock_script, mock_server};
use mock_tests::{PATIENCE, fails};
use rumqttc::{Client, ConnectReturnCode, Connection, ConnectionError, Event, MqttOptions, Outgoing, Packet};
use rumqttc::{QoS, StateError};

fn connect(return_code: u8) -> Script {
    mock_script! {
        /// CONNECT: protocol, level, flags, keep-alive, client id
        recv hex "10", prefixed varint [prefixed u16be "MQTT", u8 4, u8, u16be, prefixed u16be "sensor"];
        send hex "20", prefixed varint [u8 0, u8 (return_code)];
    }
}

/// Answers each PINGREQ from here on.
fn keep_alive() -> Script {
    mock_script! { always { hex "c0 00" => { send hex "d0 00"; } } }
}

fn open(server: &MockServer) -> (Client, Connection) {
    let mut options = MqttOptions::new("sensor", server.host().to_string(), server.port());
    options.set_keep_alive(Duration::from_secs(1));
    Client::new(options, 8)
}

/// Drives the client until `pick` accepts an event.
fn next<T>(connection: &mut Connection, pick: impl Fn(Event) -> Option<T>) -> T {
    connection.iter().find_map(|event| pick(event.unwrap())).unwrap()
}

fn first_error(connection: &mut Connection) -> ConnectionError {
    connection.iter().find_map(Result::err).unwrap()
}

#[test]
fn a_subscriber_gets_its_own_message_back_with_pings_at_any_time() {
    let server = mock_server! {
        timeout = PATIENCE;
        conn {
            run (connect(0));
            run (keep_alive());
            /// SUBSCRIBE
            recv hex "82", prefixed varint [id @ u16be, prefixed u16be "room/+", u8 1];
            send hex "90", prefixed varint [u16be (id), u8 1];
            /// PUBLISH with QoS 1
            recv hex "32", prefixed varint [topic @ prefixed u16be, id @ u16be, payload @ ..];
            send hex "40", prefixed varint u16be (id);
            send hex "32", prefixed varint [prefixed u16be (topic), u16be 700, (payload)];
            /// PUBACK
            recv hex "40", prefixed varint u16be 700;
            drain;
        }
    };
    let (client, mut connection) = open(&server);
    client.subscribe("room/+", QoS::AtLeastOnce).unwrap();
    next(&mut connection, |event| matches!(event, Event::Incoming(Packet::SubAck(_))).then_some(()));
    next(&mut connection, |event| (event == Event::Incoming(Packet::PingResp)).then_some(()));

    client.publish("room/1", QoS::AtLeastOnce, false, [b'x'; 200]).unwrap();
    let sent = next(&mut connection, |event| match event {
        Event::Outgoing(Outgoing::Publish(id)) => Some(id),
        _ => None,
    });
    let acknowledged = next(&mut connection, |event| match event {
        Event::Incoming(Packet::PubAck(ack)) => Some(ack.pkid),
        _ => None,
    });
    assert_eq!(acknowledged, sent);
    let message = next(&mut connection, |event| match event {
        Event::Incoming(Packet::Publish(message)) => Some(message),
        _ => None,
    });
    assert_eq!((&*message.topic, &*message.payload), ("room/1", &[b'x'; 200][..]));
    server.verify();
}

#[test]
fn a_refused_connect_has_its_return_code() {
    let server = mock_server! { conn { run (connect(5)); } };
    let (_client, mut connection) = open(&server);
    let error = first_error(&mut connection);
    assert!(
        matches!(error, ConnectionError::ConnectionRefused(ConnectReturnCode::NotAuthorized)),
        "{error:?}"
    );
    server.verify();
}

#[test]
fn an_acknowledgement_with_the_wrong_id_is_unsolicited() {
    let server = mock_server! {
        conn {
            run (connect(0));
            run (keep_alive());
            recv hex "32", prefixed varint [prefixed u16be "room/1", id @ u16be, "21.5"];
            send hex "40", prefixed varint u16be (id + 10);
            drain;
        }
    };
    let (client, mut connection) = open(&server);
    client.publish("room/1", QoS::AtLeastOnce, false, "21.5").unwrap();
    let error = first_error(&mut connection);
    assert!(matches!(error, ConnectionError::MqttState(StateError::Unsolicited(11))), "{error:?}");
    server.verify();
}

#[test]
fn a_client_that_reconnects_by_itself_may_do_so_at_the_verdict() {
    // It may reconnect after the port is free, so it gets an address that no other test has.
    let host: &str = if cfg!(any(target_os = "linux", windows)) { "127.0.13.100" } else { "127.0.0.1" };
    for _ in 0..50 {
        let server = mock_server! {
            host = host;
            conn { run (connect(0)); run (keep_alive()); serve {} }
        };
        let (_client, mut connection) = open(&server);
        next(&mut connection, |event| matches!(event, Event::Incoming(Packet::ConnAck(_))).then_some(()));
        let errors = std::thread::spawn(move || connection.iter().filter(Result::is_err).take(2).count());
        server.verify();
        assert_eq!(errors.join().unwrap(), 2);
    }
}

#[test]
fn a_broker_that_stops_answering_pings_is_noticed() {
    let server = mock_server! {
        timeout = PATIENCE;
        conn { run (connect(0)); run (keep_alive()); wait "mute"; always { hex "c0 00"; } signal "muted"; recv eof; }
    };
    let (_client, mut connection) = open(&server);
    next(&mut connection, |event| (event == Event::Incoming(Packet::PingResp)).then_some(()));
    server.signal("mute");
    server.wait("muted");
    let error = first_error(&mut connection);
    assert!(matches!(error, ConnectionError::MqttState(StateError::AwaitPingResp)), "{error:?}");
    server.verify();
}

#[test]
fn a_client_that_only_pings_times_out() {
    let server =
        mock_server! { conn { run (connect(0)); run (keep_alive()); recv hex "82", prefixed varint; } };
    let (_client, mut connection) = open(&server);
    next(&mut connection, |event| (event == Event::Incoming(Packet::PingResp)).then_some(()));
    first_error(&mut connection);
    fails(server, FailureKind::Timeout);
}
