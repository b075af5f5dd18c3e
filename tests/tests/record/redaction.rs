//! A redacted secret never appears.

use mock_runtime::Recorder;
use mock_tests::mentions;

use crate::only_data::decode;
use crate::peers::Move::Close;
use crate::peers::Side::Server;
use crate::peers::{Plan, ask, record, tell};

/// Each side says `text` in two parts. Waiting for the other in between forces separate reads.
fn in_two_parts(request: &[u8], reply: &[u8], split: usize) -> Plan {
    let ((request, more_request), (reply, more_reply)) = (request.split_at(split), reply.split_at(split));
    vec![ask(request), tell(reply), ask(more_request), tell(more_reply), Close(Server)]
}

#[test]
fn a_secret_is_absent_at_every_split_of_text_and_of_binary() {
    for around in [&b"PASS %\r\n"[..], b"\x00\x01%\xff\x02"] {
        let fill = |middle: &[u8]| around.split(|&byte| byte == b'%').collect::<Vec<_>>().join(middle);
        let message = fill(b"hunter2");
        for split in 1..message.len() {
            let source = record(&[in_two_parts(&message, &message, split)], &[b"hunter2"]);
            assert_eq!(
                decode(&source),
                in_two_parts(&fill(b"???????"), &fill(b"*******"), split),
                "{source}"
            );
        }
    }
}

#[test]
fn secrets_may_repeat_and_overlap_and_an_empty_one_hides_nothing() {
    let source =
        record(&[vec![ask("<ababa|xyz>"), tell("<ababa|xyz>"), Close(Server)]], &[b"aba", b"xy", b"yz", b""]);
    mentions(source, &[r#"recv "<", take 5, "|", take 3, ">";"#, r#"send "<*****|***>";"#]);
}

#[test]
fn a_secret_with_a_line_break_is_not_put_inside_a_line() {
    let source = record(&[vec![ask("KEY a\r\nb\r\n"), Close(Server)]], &[b"a\r\nb"]);
    mentions(source, &[r#"recv "KEY ", take 4, "\r\n";"#]);
}

#[test]
fn debug_output_has_no_secret() {
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let recorder = Recorder::start(server.local_addr().unwrap()).unwrap().redact("hunter2");
    assert_eq!(format!("{recorder:?}"), format!("Recorder {{ addr: {}, .. }}", recorder.addr()));
}
