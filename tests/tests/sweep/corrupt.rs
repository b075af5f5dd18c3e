//! `Fault::Corrupt`.

use std::collections::BTreeSet;
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Mutex;
use std::time::Duration;

use mock_runtime::{Fault, Sweep, mock_server};
use mock_tests::child::Child;
use mock_tests::tls_client::secure;
use mock_tests::{mentions, repeat};

use crate::support::read;

/// The length counts itself. The server stays, so only the fault's close frees a client that wants more.
fn frames() -> Sweep {
    Sweep::new(|| mock_server! { conn { send prefixed u8 + 1 "ab"; hang; } }).faults([Fault::Corrupt])
}

/// With the bug, a length of 0 is trusted.
fn read_frame(addr: SocketAddr, trusts_length: bool) -> io::Result<Vec<u8>> {
    let mut stream = TcpStream::connect(addr)?;
    let [length] = read::<1>(&mut stream)?;
    let length = length.checked_sub(1).ok_or(io::ErrorKind::InvalidData);
    let mut content = vec![0; if trusts_length { length.expect("a length") } else { length? }.into()];
    stream.read_exact(&mut content).map(|()| content)
}

#[test]
fn only_it_finds_a_length_that_is_trusted() {
    frames()
        .faults([Fault::Split, Fault::Late, Fault::Close, Fault::Reset])
        .run(|addr| read_frame(addr, true));
    let report = frames().try_run(|addr| read_frame(addr, true)).unwrap_err();
    let parts =
        ["1 finding in 12 runs", "Corrupt (zero) at offset 0", "0x03 became 0x00", "=corrupt-zero:1:0@"];
    mentions(report, &parts);
}

#[test]
fn the_repaired_client_passes_repeatedly() {
    repeat(|| frames().deny_warnings().run(|addr| read_frame(addr, false)));
}

#[test]
fn each_byte_gets_each_other_value_once_and_the_close_follows_its_turn() {
    static SEEN: Mutex<Vec<Vec<u8>>> = Mutex::new(Vec::new());
    let sweep = Sweep::new(|| {
        mock_server! { conn { starttls; send [0x00]; sleep 5ms; send [0x05]; recv "?"; send [0xff]; } }
    });
    sweep.faults([Fault::Corrupt]).run(|addr| {
        let mut stream = secure(TcpStream::connect(addr)?);
        // It has come before the first turn is over, so the script need not read for it.
        stream.write_all(b"?")?;
        let mut all = Vec::new();
        let _ = stream.read_to_end(&mut all);
        SEEN.lock().unwrap().push(all);
        io::Result::Ok(())
    });
    let expected: [&[u8]; 11] = [
        &[0, 5, 0xff],
        &[1, 5],
        &[0xff, 5],
        &[0x80, 5],
        &[0, 6],
        &[0, 4],
        &[0, 0],
        &[0, 0x85],
        &[0, 5, 0],
        &[0, 5, 0xfe],
        &[0, 5, 0x7f],
    ];
    let seen = SEEN.lock().unwrap();
    assert_eq!(seen.len(), expected.len());
    assert_eq!(BTreeSet::from_iter(seen.iter().map(Vec::as_slice)), BTreeSet::from(expected));
}

#[tokio::test]
async fn no_answer_is_a_finding() {
    let report = frames()
        .offsets(1)
        .limit(Duration::from_secs(1))
        .try_run_async(|addr| async move {
            if read::<1>(&mut TcpStream::connect(addr)?)? == [0] {
                std::future::pending::<()>().await;
            }
            io::Result::Ok(())
        })
        .await;
    mentions(report.unwrap_err(), &["1 finding in 4 runs", "gave no answer"]);
}

#[test]
fn the_trace_names_the_run_that_aborts_the_process() {
    let body = || {
        frames().run(|addr| match read::<3>(&mut TcpStream::connect(addr)?)? {
            [_, 0, _] => std::process::abort(),
            _ => io::Result::Ok(()),
        });
    };
    let Some(run) = Child { variables: &[("MOCK_SERVER_TRACE", "1")], ..Child::default() }.run(body) else {
        return;
    };
    assert_ne!(run.code, Some(0));
    let last = run.stderr.lines().rfind(|line| line.contains("MOCK_SERVER_FAULT="));
    mentions(last.expect(&run.stderr), &["starting MOCK_SERVER_FAULT=corrupt-zero:1:1@"]);
}
