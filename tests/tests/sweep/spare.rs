//! `.spare(..)`, and the finding that leads to it.

use std::io::{self, Read};
use std::net::{SocketAddr, TcpStream};

use mock_runtime::{Fault, MockServer, Sweep, mock_server};
use mock_tests::tls_client::secure;
use mock_tests::{mentions, repeat};

use crate::support::{line, open, read};

fn transfer() -> Sweep {
    let server = || {
        mock_server! {
            conn { recv line "RETR"; send line "150"; hang; }
            conn { send "data"; close; }
        }
    };
    Sweep::new(server).faults([Fault::Split, Fault::Close])
}

/// With the bug, EOF is taken for the end of the status too.
fn download(addr: SocketAddr, checks_status: bool) -> io::Result<(String, String)> {
    let control = open(addr, "RETR")?;
    let status = if checks_status { line(&control)? } else { io::read_to_string((&control).take(5))? };
    if !status.starts_with("150") {
        return Ok((status, String::new()));
    }
    Ok((status, io::read_to_string(TcpStream::connect(addr)?)?))
}

#[test]
fn the_finding_prints_the_call_and_with_that_the_right_client_passes_repeatedly() {
    let report = transfer().try_run(|addr| download(addr, true)).unwrap_err();
    mentions(report, &["of connection 2", "may end at EOF", "`.spare(Fault::Close, 1)`"]);
    repeat(|| transfer().spare(Fault::Close, 1).deny_warnings().run(|addr| download(addr, true)));
}

#[test]
fn the_other_connection_still_gets_the_fault() {
    transfer().faults([Fault::Split]).run(|addr| download(addr, false));
    let report =
        transfer().spare(Fault::Close, 1).try_run(|addr| download(addr, false)).unwrap_err().to_string();
    mentions(&report, &["in 14 runs", "Close at offsets 0..=2 of connection 1"]);
    assert!(!report.contains(".spare("), "{report}");
}

#[test]
fn the_call_is_printed_only_for_the_last_turn_before_the_servers_own_close() {
    let servers: [(fn() -> MockServer, bool); 6] = [
        (|| mock_server! { conn { recv line; send "ab"; } }, true),
        (|| mock_server! { conn { recv line; send "a"; sleep 1ms; send "b"; shutdown; drain; } }, true),
        (|| mock_server! { conn { recv line; send "ab"; hang; } }, false),
        (|| mock_server! { conn { recv line; send "ab"; recv eof; close; } }, false),
        (|| mock_server! { conn { serve { line => { send "ab"; } } } }, false),
        (|| mock_server! { conn { send "ab"; recv line; send "unread"; } }, false),
    ];
    for (server, may_end_at_eof) in servers {
        let client = |addr| io::Result::Ok(read::<2>(&mut open(addr, "")?).ok());
        let report = Sweep::new(server).faults([Fault::Close]).try_run(client).unwrap_err().to_string();
        assert_eq!(report.contains(".spare(Fault::Close, 0)"), may_end_at_eof, "{report}");
    }
}

#[test]
fn under_tls_the_call_names_the_fault_that_was_found() {
    let sweep = Sweep::new(|| mock_server! { conn { starttls; send "ab"; close unclean; } });
    let report = sweep.faults([Fault::CloseNotify]).try_run(|addr| {
        let mut text = String::new();
        let _ = secure(TcpStream::connect(addr)?).read_to_string(&mut text);
        io::Result::Ok(text)
    });
    mentions(report.unwrap_err(), &["`.spare(Fault::CloseNotify, 0)`"]);
}
