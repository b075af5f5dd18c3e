//! A recording does not hold the recorder's own address or port, and warns if it holds the real server's.

use std::io::Write;
use std::net::{SocketAddr, TcpStream};

use mock_runtime::{FailureKind, Recorder, Recording, mock_server};
use mock_tests::child::Child;
use mock_tests::{await_disconnect, mentions};

use crate::only_data::decode;
use crate::peers::Move::Close;
use crate::peers::Side::Server;
use crate::peers::{Plan, ask, run_client, tell, try_record, without_timeout};
use crate::replay::Replay;

fn every_form(addr: SocketAddr) -> Vec<Plan> {
    let (whole, port): (String, u16) = (addr.to_string(), addr.port());
    let messages: [Vec<u8>; 5] = [
        format!("Host: {addr}\r\n").into(),
        format!("http://localhost:{port}/{{port}} {port},{port}.\r\n{port}\r\n").into(),
        port.to_string().into(),
        port.to_string().into(),
        [b"\0\x01\xff\xfe", whole.as_bytes(), b"\0\x02\x80"].concat(),
    ];
    let mut plan: Plan = messages.iter().flat_map(|message| [ask(message), tell(message)]).collect();
    // Waiting for the other side in between forces separate reads.
    for (first, second) in (1..whole.len()).map(|split| whole.split_at(split)) {
        plan.extend(
            [format!("<{first}"), format!("{second}>")].iter().flat_map(|part| [ask(part), tell(part)]),
        );
    }
    plan.push(Close(Server));
    vec![plan]
}

#[test]
#[cfg_attr(feature = "wine", ignore = "Wine cannot run cargo")]
fn a_replay_has_its_own_address_in_every_form_and_at_every_split() {
    let mut recorded: Option<SocketAddr> = None;
    let recording: Recording = try_record(|addr| every_form(*recorded.insert(addr)), &[]).unwrap();
    assert!(!recording.to_string().contains(&recorded.unwrap().port().to_string()), "{recording}");
    mentions(&recording, &[r#"recv line ["Host: ", (conn.local_addr().to_string())];"#, "digits"]);

    let replay: Replay = Replay::compile("address", &recording);
    replay.passes(|addr| run_client(addr, &every_form(addr)));
    replay.fails(FailureKind::Mismatch, |addr| {
        let mut client: TcpStream = TcpStream::connect(addr).unwrap();
        client.write_all(format!("Host: 127.0.0.1:{}\r\n", addr.port() ^ 1).as_bytes()).unwrap();
        await_disconnect(&mut client);
    });
}

#[test]
fn the_digits_of_the_port_stay_inside_a_longer_number() {
    let mut plan: Plan = Plan::new();
    let plans = |addr: SocketAddr| {
        let text: String = format!("1{0} {0}1 0.{0} {0}.5 {addr}0\r\n", addr.port());
        plan = vec![ask(&text), tell(&text), Close(Server)];
        vec![plan.clone()]
    };
    let source: String = try_record(plans, &[]).unwrap().to_string();
    assert_eq!(decode(&without_timeout(&source)), plan);
}

/// The recording of a server that says something about its own address.
fn saying(message: fn(SocketAddr) -> Vec<u8>) -> String {
    let real = mock_server! { conn { send (message(conn.local_addr())); } };
    let recorder = Recorder::start(real.addr()).unwrap();
    await_disconnect(&mut TcpStream::connect(recorder.addr()).unwrap());
    recorder.finish().unwrap().to_string()
}

#[test]
fn the_real_servers_own_address_gets_a_warning_in_every_form() {
    let forms: [fn(SocketAddr) -> Vec<u8>; 8] = [
        |addr| format!("MOVED {addr}\r\n").into(),
        |addr| format!("Location: http://db.example:{}/", addr.port()).into(),
        |addr| format!("?next=http%3A%2F%2Flocalhost%3A{}", addr.port()).into(),
        |addr| format!("port={} host=localhost", addr.port()).into(),
        |addr| format!("{{\"host\": \"127.0.0.1\", \"port\": {}}}", addr.port()).into(),
        |addr| format!("227 (127,0,0,1,{},{})", addr.port() >> 8, addr.port() & 255).into(),
        |addr| [&b"\0\x09localhost\0\0"[..], &addr.port().to_be_bytes()].concat(),
        |addr| [&[5, 0, 0, 1, 127, 0, 0, 1][..], &addr.port().to_be_bytes()].concat(),
    ];
    for form in forms {
        let source = saying(form);
        mentions(
            source.lines().next().unwrap(),
            &["// Warning: connection 1 has the real server's own address"],
        );
    }
}

#[test]
fn a_number_or_a_loopback_address_alone_gets_no_warning() {
    let forms: [fn(SocketAddr) -> Vec<u8>; 3] = [
        |addr| format!("Content-Length: {}\r\n", addr.port()).into(),
        |addr| format!("MOVED {addr}0").into(),
        |_| b"hello 127.0.0.1, this is localhost".into(),
    ];
    for form in forms {
        let source = saying(form);
        assert!(source.starts_with("mock_server!"), "{source}");
    }
}

#[test]
fn plain_cargo_test_shows_that_warning() {
    let Some(run) = Child::default().run(|| drop(saying(|addr| addr.to_string().into()))) else { return };
    mentions(run.passed().stderr, &["recorder: warning: ", "a replay may send its client there"]);
}
