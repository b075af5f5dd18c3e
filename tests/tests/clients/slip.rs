//! slip-codec: SLIP, whose frames escape their delimiter.

use mock_runtime::FailureKind::Mismatch;
use mock_runtime::{MockServer, mock_server};
use mock_tests::{connect, fails, mentions, say};
use slip_codec::{SlipDecoder, SlipEncoder};

const END: u8 = 0xc0;
const ESCAPE: u8 = 0xdb;

fn slip(packet: &[u8]) -> Vec<u8> {
    let escaped = packet.iter().flat_map(|&byte| match byte {
        END => vec![ESCAPE, 0xdc],
        ESCAPE => vec![ESCAPE, 0xdd],
        _ => vec![byte],
    });
    escaped.chain([END]).collect()
}

fn unslip(bytes: &[u8]) -> Result<Option<(Vec<u8>, usize)>, &'static str> {
    let mut packet: Vec<u8> = Vec::new();
    let mut rest: &[u8] = bytes;
    loop {
        rest = match rest {
            [] | [ESCAPE] => return Ok(None),
            [END, rest @ ..] if packet.is_empty() => rest,
            [END, rest @ ..] => return Ok(Some((packet, bytes.len() - rest.len()))),
            [ESCAPE, code @ (0xdc | 0xdd), rest @ ..] => {
                packet.push(if *code == 0xdc { END } else { ESCAPE });
                rest
            }
            [ESCAPE, ..] => return Err("a bad escape"),
            [byte, rest @ ..] => {
                packet.push(*byte);
                rest
            }
        };
    }
}

fn device() -> MockServer {
    mock_server! {
        conn {
            serve { decode (unslip) [hex "01", seq @ u8] => { send encode (slip) [hex "81", u8 (seq)]; } }
        }
    }
}

#[test]
fn escaped_bytes_go_both_ways() {
    let server = device();
    let mut client = connect(&server);
    for seq in [7, END, ESCAPE] {
        let mut reply: Vec<u8> = Vec::new();
        SlipEncoder::new(true).encode(&[0x01, seq], &mut client).unwrap();
        SlipDecoder::new().decode(&mut client, &mut reply).unwrap();
        assert_eq!(reply, [0x81, seq]);
    }
    server.verify();
}

#[test]
fn a_client_that_does_not_escape_is_a_mismatch() {
    let server = device();
    let _client = say(&server, [0x01, ESCAPE, END]);
    mentions(fails(server, Mismatch), &["a bad escape"]);
}
