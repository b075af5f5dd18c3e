//! A redacted secret never appears.

use base64::prelude::*;
use mock_runtime::Recorder;
use mock_tests::child::Child;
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

/// Asserts that each `#` of `hidden` is redacted in both directions, and nothing else.
#[track_caller]
fn assert_hides(message: &str, hidden: &str, split: usize) {
    let source: String = record(&[in_two_parts(message.as_bytes(), message.as_bytes(), split)], &[SECRET]);
    let [request, reply]: [String; 2] = ["?", "*"].map(|mask| hidden.replace('#', mask));
    assert_eq!(decode(&source), in_two_parts(request.as_bytes(), reply.as_bytes(), split), "{source}");
    assert_eq!(source.contains("not found"), message == hidden, "{source}");
}

/// At every alignment, its base64 differs between the alphabets.
const SECRET: &[u8] = b"p???>>>w";

#[test]
fn the_whole_run_of_base64_is_hidden_in_any_alignment_alphabet_and_padding() {
    for engine in [BASE64_STANDARD, BASE64_STANDARD_NO_PAD, BASE64_URL_SAFE, BASE64_URL_SAFE_NO_PAD] {
        for (before, after) in (0..9).map(|case| (&b"u:"[..case / 3], &b"\0x"[..case % 3])) {
            let run: String = engine.encode([before, SECRET, after].concat());
            assert_hides(&format!("AUTH {run}\r\n"), &format!("AUTH {}\r\n", "#".repeat(run.len())), 9);
        }
    }
}

#[test]
fn base64_is_hidden_across_wrapped_lines_and_after_a_marker() {
    let run: String = BASE64_STANDARD.encode([&[b'x'; 53], SECRET].concat());
    let wrap = |run: &str| format!("DATA\r\n{}\r\n{}\r\nQUIT\r\n", &run[..76], &run[76..]);
    assert_hides(&wrap(&run), &wrap(&"#".repeat(run.len())), 1);
    assert_hides(&format!("+{}\r\n", BASE64_STANDARD.encode(SECRET)), "+############\r\n", 1);
}

#[test]
fn base64_of_nearly_the_secret_stays() {
    let message: String = format!("AUTH {}\r\n", BASE64_STANDARD.encode("p???>>>v"));
    assert_hides(&message, &message, 1);
}

#[test]
fn a_secret_that_is_nowhere_is_named_by_its_position() {
    let Some(run) = Child::default().run(|| {
        let plan: Plan = vec![ask(BASE64_STANDARD.encode("tester:hunter2")), Close(Server)];
        let source: String = record(&[plan], &[b"tester", b"elsewhere", b"hunter2"]);
        let (top, rest): (&str, &str) = source.split_once('\n').unwrap();
        mentions(top, &["// ", "secret 2 was not found"]);
        assert!(rest.starts_with("mock_server!") && !source.contains("elsewhere"), "{source}");
    }) else {
        return;
    };
    let stderr: String = run.passed().stderr;
    assert!(stderr.lines().count() == 1 && !stderr.contains("elsewhere"), "{stderr}");
    mentions(stderr, &["secret 2 was not found"]);
}

#[test]
fn a_secret_is_hidden_however_it_is_escaped() {
    const SECRET: &str = "o\"pen /+%é😀\n";
    for spelling in [
        "o%22pen%20%2F%2B%25%C3%A9%F0%9F%98%80%0A",
        "%6f%22pen%20/+%25é%f0%9f%98%80%0a",
        "o%22pen+%2F%2B%25%C3%A9%F0%9F%98%80%0A",
        r#"o\"pen /+%é😀\n"#,
        r#"o\u0022pen \/\u002b%\u00E9\ud83d\ude00\u000a"#,
        // JSON in JSON, JSON in a query, and a URL in JSON.
        r#"o\\\"pen /+%é😀\\n"#,
        "o%5C%22pen%20%2F%2B%25%5Cu00e9%F0%9F%98%80%5Cn",
        r"o%22pen%20\/%2B%25%C3%A9%F0%9F%98%80%0A",
        // Base64 in a query.
        "byJwZW4gLyslw6nwn5iACg%3D%3D",
    ] {
        let around = |middle: &str| format!("100% \\ <{middle}> %2\r\n");
        let message = around(spelling);
        for split in [8, 12] {
            let plan = in_two_parts(message.as_bytes(), message.as_bytes(), split);
            let source = record(&[plan], &[SECRET.as_bytes()]);
            let [request, reply] = ["?", "*"].map(|mask| around(&mask.repeat(spelling.len())));
            assert_eq!(
                decode(&source),
                in_two_parts(request.as_bytes(), reply.as_bytes(), split),
                "{source}"
            );
            assert!(!source.contains("not found"), "{source}");
        }
    }
}

#[test]
fn escapes_of_nearly_the_secret_stay() {
    let message: &str = r"p%3F%3F%3F%3E%3E%3Ev p???\u003e>>x \ud83d \u12 %+1 %";
    assert_hides(message, message, 1);
}
