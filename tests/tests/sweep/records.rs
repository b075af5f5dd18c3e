//! `Fault::Split` inside TLS records.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream};

use mock_runtime::{Fault, Sweep, mock_server, tls};
use mock_tests::tls_client::{secure, session};
use mock_tests::{mentions, repeat};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::support::read;

fn splits() -> Sweep {
    Sweep::new(|| mock_server! { conn { starttls; recv "ask"; send "answer"; drain; } })
        .faults([Fault::Split])
}

/// Reads records itself. With a bug, it takes one `read` for that whole part of a record.
fn fetch(addr: SocketAddr, bug: Option<&str>) -> io::Result<Vec<u8>> {
    let mut socket = TcpStream::connect(addr)?;
    let mut session = session(tls::client_config(), "localhost");
    session.writer().write_all(b"ask")?;
    session.complete_io(&mut socket)?;
    let mut fill = |part, bytes: &mut [u8]| match bug == Some(part) {
        true if socket.read(bytes)? < bytes.len() => Err(io::Error::other("a short record")),
        true => Ok(()),
        false => socket.read_exact(bytes),
    };
    let mut answer = Vec::new();
    while answer.len() < 6 {
        let mut record = vec![0; 5];
        fill("header", &mut record)?;
        record.resize(5 + usize::from(u16::from_be_bytes([record[3], record[4]])), 0);
        fill("body", &mut record[5..])?;
        session.read_tls(&mut &record[..])?;
        session.process_new_packets().map_err(io::Error::other)?;
        let _ = session.reader().read_to_end(&mut answer);
    }
    Ok(answer)
}

#[test]
fn only_a_pause_in_that_part_finds_a_short_read_of_it() {
    for (part, other) in [("header", "body"), ("body", "header")] {
        let report = splits().try_run(move |addr| fetch(addr, Some(part))).unwrap_err().to_string();
        mentions(
            &report,
            &["in 16 runs", &format!("Split (record {part}) at"), &format!("=split-record-{part}:1:")],
        );
        assert!(!report.contains("Split at"), "{report}");
        // A pause right after the header leaves both parts whole.
        assert!(!report.contains(&format!("(record {other})")), "{report}");
    }
}

#[test]
fn the_repaired_client_passes_repeatedly() {
    repeat(|| splits().deny_warnings().run(|addr| fetch(addr, None)));
}

#[test]
fn records_of_a_large_send_a_throttle_and_rust_that_never_flushes_arrive_whole() {
    let sweep = Sweep::new(|| {
        mock_server! {
            conn {
                starttls;
                send (mock_tests::payload(40_000));
                throttle 2 per 1ms { send "slow"; }
                code {
                    conn.write_all(b"rust").await?;
                    conn.read_u8().await?;
                }
            }
        }
    });
    sweep.faults([Fault::Split]).offsets(12).deny_warnings().run(|addr| {
        let mut stream = secure(TcpStream::connect(addr)?);
        let all = read::<40_008>(&mut stream)?;
        stream.write_all(b".").map(|()| all)
    });
}
