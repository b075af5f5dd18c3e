use std::sync::OnceLock;
use std::time::Duration;

use mock_runtime::{FailureKind, MockServer, Script, mock_script, mock_server};
use mock_tests::{PATIENCE, exchange, expect, fails, say};
use rumqttc::{Client, Connection, Event, MqttOptions, Packet, QoS};

const CONNECT: &[u8] = b"\x10\x06\x00\x04MQTT";
const PING_INTERVAL: Duration = Duration::from_secs(1);

fn open(server: &MockServer, keep_alive: Duration) -> (Client, Connection) {
    let mut options = MqttOptions::new("probe", server.host().to_string(), server.port());
    options.set_clean_session(false).set_keep_alive(keep_alive);
    Client::new(options, 4)
}

fn next_packet(connection: &mut Connection) -> Packet {
    loop {
        if let Event::Incoming(packet) = connection.recv_timeout(PATIENCE).unwrap().unwrap() {
            return packet;
        }
    }
}

fn accept_session() -> Script {
    mock_script! { recv hex "10", prefixed varint [prefixed u16be "MQTT", ..]; send hex "20 02 01 00"; }
}

fn withholds_the_first_acknowledgement() -> MockServer {
    let first_id = OnceLock::new();
    mock_server! {
        conn {
            run (accept_session());
            recv hex "32", prefixed varint [prefixed u16be "t", id @ u16be, "once"];
            code { first_id.set(id)?; }
            close;
        }
        conn {
            run (accept_session());
            let id = *first_id.get().ok_or("no message came first")?;
            recv u8, prefixed varint [prefixed u16be "t", u16be (id), "once"];
            send hex "40 02", u16be (id);
            serve { hex "c0 00"; }
        }
    }
}

#[test]
fn an_unacknowledged_message_keeps_its_id_on_the_next_connection() {
    let server = withholds_the_first_acknowledgement();
    let (client, mut connection) = open(&server, PATIENCE);
    client.publish("t", QoS::AtLeastOnce, false, "once").unwrap();
    assert!(connection.iter().any(|event| event.is_err()));
    assert!(matches!(next_packet(&mut connection), Packet::ConnAck(_)));
    assert!(matches!(next_packet(&mut connection), Packet::PubAck(ack) if ack.pkid == 1));
    server.verify();

    let server = withholds_the_first_acknowledgement();
    exchange(&server, [CONNECT, b"\x32\x09\x00\x01t\x00\x07once"].concat());
    let _renumbers = say(&server, [CONNECT, b"\x3a\x09\x00\x01t\x00\x08once"].concat());
    assert_eq!(fails(server, FailureKind::Mismatch).connection(), Some(1));
}

#[test]
fn pings_are_answered_at_any_time_and_one_message_is_still_demanded() {
    let demands_a_message = || {
        mock_server! {
            conn {
                run (accept_session());
                serve {
                    hex "c0 00" => { send hex "d0 00"; }
                    hex "32", prefixed varint [prefixed u16be "t", id @ u16be, "news"] => {
                        send hex "40 02", u16be (id);
                        break;
                    }
                }
                serve { hex "c0 00"; }
            }
        }
    };

    let server = demands_a_message();
    let (client, mut connection) = open(&server, PING_INTERVAL);
    while next_packet(&mut connection) != Packet::PingResp {}
    client.publish("t", QoS::AtLeastOnce, false, "news").unwrap();
    while !matches!(next_packet(&mut connection), Packet::PubAck(_)) {}
    server.verify();

    let server = demands_a_message();
    let only_pings = [CONNECT, b"\xc0\x00\xc0\x00"].concat();
    expect(&mut say(&server, only_pings), b"\x20\x02\x01\x00\xd0\x00\xd0\x00");
    fails(server, FailureKind::ClientClosed);
}

#[test]
fn a_ping_is_demanded_by_a_deadline_while_the_server_keeps_publishing() {
    let publishes = |deadline: Duration| {
        mock_server! {
            timeout = PATIENCE;
            conn {
                run (accept_session());
                send hex "30", prefixed varint [prefixed u16be "t", "first"];
                within (deadline) {
                    serve {
                        hex "c0 00" => { send hex "d0 00"; break; }
                        after 20ms => { send hex "30", prefixed varint [prefixed u16be "t", "tick"]; }
                    }
                }
                serve { hex "c0 00"; }
            }
        }
    };

    let server = publishes(PATIENCE);
    let (_client, mut connection) = open(&server, PING_INTERVAL);
    let packets = std::iter::repeat_with(|| next_packet(&mut connection));
    let before_the_pong = packets.take_while(|packet| *packet != Packet::PingResp);
    assert!(before_the_pong.filter(|packet| matches!(packet, Packet::Publish(_))).count() > 1);
    server.verify();

    let server = publishes(Duration::from_millis(100));
    let _never_pings = say(&server, CONNECT);
    fails(server, FailureKind::Timeout);
}
