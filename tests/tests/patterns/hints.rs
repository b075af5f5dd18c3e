//! Follows the spellings that compile errors suggest, against a client that does what the user meant.
//!
//! Each row names its case in `ui-tests/cases`, which has the mistake, and the hint that it follows.

use std::io::{ErrorKind, Write};
use std::net::UdpSocket;

use mock_runtime::{FailureKind, mock_script, mock_server};
use mock_tests::frames::{PING, TEXT, UPGRADE, close, frame};
use mock_tests::tls_client::secure;
use mock_tests::{PATIENCE, connect, exchange, expect, fails, mentions, say};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

macro_rules! suggests {
    ($case:literal, $($hint:literal),+) => {
        mentions(include_str!(concat!("../../../ui-tests/cases/", $case, ".stderr")), &[$($hint),+])
    };
}

macro_rules! follow {
    ($case:literal, $($hint:literal),+ => $($steps:tt)*) => {{
        suggests!($case, $($hint),+);
        case! { $($steps)* }
    }};
}

const GET: &str = "GET /me HTTP/1.1\r\n\r\n";

fn accepted(headers: &str) -> String {
    format!(
        "HTTP/1.1 101 Switching Protocols\r\n{headers}upgrade: websocket\r\nconnection: Upgrade\r\n\
         sec-websocket-accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n\r\n"
    )
}

fn post(body: &str) -> String {
    format!("POST /me HTTP/1.1\r\ncontent-length: {}\r\n\r\n{body}", body.len())
}

fn ok(headers: &str, body: &str) -> String {
    format!("HTTP/1.1 200 OK\r\n{headers}content-length: {}\r\n\r\n{body}", body.len())
}

fn to_nul(bytes: &[u8]) -> Result<Option<(Vec<u8>, usize)>, &'static str> {
    Ok(bytes.iter().position(|&byte| byte == 0).map(|end| (bytes[..end].to_vec(), end + 1)))
}

#[test]
fn the_parts_of_a_response() {
    let reply = "hi";
    follow!("http/response_part_without_word", "`body (content)`" => send http 200 body (reply))
        .answers("", ok("", "hi"));
    follow!("http/response_part_without_word", r#"`headers { "name": value }`"#
        => send http 302 headers { "Location": "/new" })
    .answers("", "HTTP/1.1 302 Found\r\nLocation: /new\r\ncontent-length: 0\r\n\r\n");
    follow!("http/response_part_without_word", r#"`body ["id=", (id)]`"#
        => send http 200 body ["id=", (reply)])
    .answers("", ok("", "id=hi"));
    follow!("http/body_in_braces", "`json` in place of `body`" => send http 200 json { "a": 1 })
        .answers("", ok("content-type: application/json\r\n", r#"{"a":1}"#));
    follow!("http/value_that_is_no_text", r#"write `"5"`"# => send http 200 headers { "retry-after": "5" })
        .answers("", ok("retry-after: 5\r\n", ""));
    follow!("http/status_misplaced", "`send http 200`" => send http 200).answers("", ok("", ""));
    follow!("http/two_bodies", r#"`body "a=1&b=2"`"# => send http 200 body "a=1&b=2")
        .answers("", ok("", "a=1&b=2"));
    follow!("http/chunked_misspelt", r#"`http 200 chunked, chunk "a", chunk ""`"#
        => send http 200 chunked, chunk "a", chunk "")
    .answers("", "HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n1\r\na\r\n0\r\n\r\n");
}

#[test]
fn the_parts_of_a_request() {
    follow!("http/request_part_without_word", r#"`headers { "name": value }`"#
        => recv http "GET /me" headers { "Authorization": "x" })
    .accepts("GET /me HTTP/1.1\r\nauthorization: x\r\n\r\n")
    .rejects(GET);
    follow!("http/request_part_without_word", r#"`query { "key": value }`"#
        => recv http "GET /me" query { "q": "a" })
    .accepts("GET /me?q=a HTTP/1.1\r\n\r\n")
    .fails(GET, FailureKind::Mismatch);
    follow!("http/request_part_without_word", "`body (content)`", "`json { .. }`", r#"`form { "key": value }`"#
        => recv http "POST /me" body ("a"); recv http json { "a": 1 }; recv http form { "a": "b" })
    .accepts(post("a") + &post(r#"{"a":1}"#) + &post("a=b"));
    follow!("http/request_part_without_word", r#"`["GET /items/", (id)]`"# => recv http ["GET /", ("me")])
        .accepts(GET);
    follow!("http/value_that_is_no_text", "write `none`" => recv http query { "debug": none })
        .accepts(GET)
        .fails("GET /me?debug=1 HTTP/1.1\r\n\r\n", FailureKind::Mismatch);
    follow!("http/value_without_brackets", r#"`["Bearer ", ..]`"#
        => recv http headers { "a": ["Bearer ", ..] })
    .accepts("GET / HTTP/1.1\r\na: Bearer t\r\n\r\n");
    follow!("http/request_part_without_word", "`body name @ ..`" => recv http body name @ ..; send (name))
        .answers(post("a"), "a");
    follow!("http/no_method", r#"`[until " ", "/path"]`"# => recv http [until " ", "/me"])
        .accepts(GET)
        .accepts(post(""));
    follow!("http/no_target", r#"`["GET ", ..]`"# => recv http ["GET ", ..]).accepts(GET);
    follow!("http/chunks_in_pattern", r#"`headers { "transfer-encoding": "chunked" }`"#
        => recv http headers { "transfer-encoding": "chunked" })
    .accepts("PUT / HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\n0\r\n\r\n")
    .fails(post("a"), FailureKind::Mismatch);
    follow!("names/content_test", r#"`[until "text", ..]`"# => recv http body [until "text", ..])
        .accepts(post("a text here"))
        .fails(post("other"), FailureKind::Mismatch);
}

#[test]
fn websocket() {
    follow!("ws/misspelt", "`recv http; send ws accept;`" => recv http; send ws accept)
        .answers(UPGRADE, accepted(""));
    follow!("ws/accept", r#"`ws accept headers { "sec-websocket-protocol": "chat" }`"#
        => recv http; send ws accept headers { "sec-websocket-protocol": "chat" })
    .answers(UPGRADE, accepted("sec-websocket-protocol: chat\r\n"));
    follow!("ws/misspelt", "`send ws ping;`" => send ws ping).answers("", [PING, 0]);
    follow!("warnings/content_behind_ws_frame", "remove the `,`" => send ws text "hi")
        .answers("", b"\x81\x02hi");
    follow!("ws/no_kind", "`ws text json { .. }`" => recv ws text json { "a": 1 })
        .accepts(frame(TEXT, r#"{"a": 1}"#));
    follow!("ws/not_whole", r#"`ws text ["a", ..]`"# => recv ws text ["a", ..]).accepts(frame(TEXT, "ab"));
    follow!("ws/close_code", r#"`ws close 1000 "bye"`"# => recv ws close 1000 "bye")
        .accepts(close(1000, "bye"));
    follow!("syntax/value_after_lone_step", "`send ws close 1000;`" => send ws close 1000)
        .answers("", b"\x88\x02\x03\xe8");
}

#[test]
fn frames_and_their_content() {
    follow!("terms/content_of_no_frame", "`until` is no frame", "`decode (parser) X`"
        => recv decode (to_nul) json { "a": 1 })
    .accepts("{\"a\":1}\0")
    .fails("{\"a\":2}\0", FailureKind::Mismatch);
    follow!("terms/content_of_no_frame", "`prefixed u16be X`" => send prefixed u16be "abc")
        .answers("", "\0\x03abc");
    follow!("terms/content_of_no_frame", r#"`until "END"` in place of both"# => recv line until "END")
        .accepts("aEND\n");
    follow!("names/unknown_term_with_value", "`take (n)`", "`prefixed u16be`"
        => recv len @ u16be; recv a @ take (len), b @ prefixed u16be; send (a), (b))
    .answers("\0\x01a\0\x02bc", "abc");
    follow!("names/coding_misspelt", "`encode (function) X`" => send encode (<[u8]>::to_ascii_uppercase) "a")
        .answers("", "A");
    follow!("terms/joined_with_plus", r#"`line ["USER ", (name)]`"# => send line ["USER ", ("a")])
        .answers("", "USER a\r\n");
    follow!("terms/tuple", "`[term, term]`" => send line ["+OK ", "ready"]).answers("", "+OK ready\r\n");
    follow!("terms/comma_in_doubt", "put `,` between them" => send line "a", line "b")
        .answers("", "a\r\nb\r\n");
    follow!("names/starts_with", r#"`["USER ", ..]`"# => recv line ["USER ", ..])
        .accepts("USER a\n")
        .rejects("P");
    follow!("terms/nocase_around_line", r#"`line nocase "quit"`"# => recv line nocase "quit")
        .accepts("Quit\r\n");
    follow!("terms/until_eof", "write `..`" => recv all @ ..; send (all)).closing().answers("a\nb", "a\nb");
    follow!("numbers/last_term", "`line decimal`" => recv n @ line decimal; send (n)).answers("42\n", "42");
    follow!("numbers/length_without_header", r#"`prefixed [decimal, "\r\n"]`"#
        => send prefixed [decimal, "\r\n"] "ab")
    .answers("", "2\r\nab");
    follow!("patterns/empty", r#"`line ""`"# => recv line "").accepts("\r\n").rejects("a");
    follow!("patterns/regex_ends_open", "`line regex ..`" => recv line regex r"\d+").accepts("123\n");
}

#[test]
fn numbers_and_strings() {
    follow!("terms/bytes_without_brackets", "`[5, 1, 0]`" => send [5, 1, 0]).answers("", [5, 1, 0]);
    follow!("terms/bare_number", r#"`hex "0a0b"`"# => send hex "0a0b").answers("", [0x0a, 0x0b]);
    follow!("terms/count_without_take", "`u8 4`", r#"`"4"`"#, "`take 4`" => recv take 4; send u8 4, "4")
        .answers("abcd", "\x044");
    follow!("terms/byte_out_of_range", "`[u8 1, u16be 256]`" => send [u8 1, u16be 256])
        .answers("", [1, 1, 0]);
    follow!("terms/calculation", "`take (2 * n + 1)`" => recv n @ u8; recv take (2 * n + 1))
        .accepts("\x01abc");
    follow!("terms/hex_of_variable", "`hexadecimal (n)`" => send hexadecimal (255)).answers("", "ff");
    follow!("names/float_format", "`(f32::to_be_bytes(value))`" => send (f32::to_be_bytes(1.5)))
        .answers("", [0x3f, 0xc0, 0, 0]);
    follow!("terms/repeated_with_star", r#"`("a".repeat(3))`"# => send ("a".repeat(3))).answers("", "aaa");
    follow!("terms/range", r#"`regex "[a-z]"`"#, "`n @ u8 if n < 5`"
        => recv regex "[a-z]"; recv n @ u8 if n < 5)
    .accepts("q\x04")
    .rejects("q\x05");
    follow!("terms/format_without_macro", r#"`format!("..{}..", name)`"#
        => recv name @ line; send line format!("HELLO {}", name))
    .answers("a\n", "HELLO a\r\n");
    follow!("terms/json_capture", "`call @ json including { .. }`", r#"`call["call"]["seq"]`"#
        => recv call @ json including { "call": {} }; send json (call["call"]["seq"]))
    .answers(r#"{"call":{"seq":7}}"#, "7");
}

#[test]
fn captures_and_fragments() {
    let login = mock_script! { recv id @ line; (id) };
    follow!("captures/of_run", "`run name @ (script);`" => run id @ (login); send (id)).answers("7\n", "7");
    let greet = mock_script! { send "hi"; };
    follow!("embedded/fragment_without_run", "`run (script);`" => run (greet)).answers("", "hi");
    follow!("captures/with_equals", "put `user @` before the term" => recv user @ line; send (user))
        .answers("a\n", "a");
    follow!("names/echo_step", "`recv text @ line; send line (text);`" => recv text @ line; send line (text))
        .answers("a\r\n", "a\r\n");
}

#[test]
fn choices_and_loops() {
    follow!("names/optional_step", "`recv { PATTERN => { .. } _ => {} }`"
        => recv { line "AUTH" => {} _ => {} } recv line "GET")
    .accepts("AUTH\nGET\n")
    .accepts("GET\n")
    .fails("AUTH\nAUTH\n", FailureKind::Mismatch);
    follow!("names/optional_step", "`eof => {}`" => recv { line "QUIT" => {} _ => {} eof => {} })
        .closing()
        .accepts("");
    follow!("names/optional_step", "`after 100ms => {}`"
        => recv { line "QUIT" => {} _ => {} after 100ms => {} })
    .accepts("");
    follow!("terms/alternatives", "`recv { PATTERN => { .. } PATTERN => { .. } }`"
        => recv { line "QUIT" => {} line "BYE" => {} })
    .accepts("QUIT\n")
    .accepts("BYE\n");
    follow!("arms/otherwise_in_serve", "`http`" => serve { http "GET /" => {} http => { send "?"; } })
        .answers(post("a\n"), "?");
    follow!("arms/eof_in_serve", "move this arm's steps after it" => serve { "a"; } send "bye")
        .closing()
        .answers("aa", "bye");
    follow!("arms/eof_in_serve", "`loop { recv { .. eof => { break; } } }`"
        => loop { recv { "a"; eof => { break; } } })
    .closing()
    .accepts("aa");
    follow!("terms/repeated_with_word", "`for _ in 0..2 { steps }`" => for _ in 0..2 { send "a"; })
        .answers("", "aa");
    follow!("syntax/value_after_lone_step", "`recv take 4;`", "`always { PATTERN; }`"
        => recv take 4; always { line "PING"; } recv line "GET")
    .accepts("abcdPING\nGET\n")
    .rejects("abcdX");
    follow!("standing/every_misspelt", "`always { PATTERN => { steps } }`"
        => always { "?" => { send "!"; } } recv "a")
    .answers("??a", "!!");
}

#[test]
fn time_and_endings() {
    follow!("terms/deadline_after_pattern", "`within 1s { .. }`" => within 1s { recv "a"; }).accepts("a");
    follow!("terms/delay_after_data", "`quiet 100ms;`" => quiet 10s; recv "a")
        .fails("a", FailureKind::UnexpectedData);
    follow!("syntax/flush_with_time", "`within 1s { flush; }`" => within 1s { flush; } recv "a").accepts("a");
    follow!("names/ending_step", "`recv eof;` if the client closes" => recv eof).closing().accepts("");
    follow!("states/recv_after_close", "write `shutdown` in place of `close`"
        => send "a"; shutdown; recv "b")
    .answers("b", "a");

    suggests!("names/ending_step", "`close;` if the server does");
    suggests!("syntax/value_after_lone_step", "`sleep 1s; close;`");
    let server = mock_server! { conn { send "BYE"; sleep 1ms; close; } };
    assert_eq!(exchange(&server, ""), b"BYE");
    server.verify();

    suggests!("options/deadline_misspelt", "`deadline = 30s;` before the first block");
    fails(mock_server! { timeout = 0s; deadline = 1ms; conn { hang; } }, FailureKind::Timeout);
}

#[test]
fn a_heartbeat_goes_on_beside_the_next_step() {
    suggests!("standing/every_as_step", "`always { every 1s => { .. } }`");
    suggests!("standing/every_in_serve", "`always { every 1s => { .. } }` before this step");
    let server = mock_server! { conn { always { every 1ms => { send "!"; } } serve { "a" times 1; } } };
    let mut client = connect(&server);
    expect(&mut client, "!!");
    client.write_all(b"a").unwrap();
    server.verify();
}

#[test]
fn counts_of_connections_and_of_messages() {
    suggests!("blocks/count_in_words", "`conn * 2 { steps }`", "`conn * any`");
    let server = mock_server! { conn * 2 { send "a"; } conn * any { send "b"; } };
    assert_eq!([(); 4].map(|()| exchange(&server, "")).concat(), b"aabb");
    server.verify();

    suggests!("times/other_words", "`PATTERN times 2`");
    suggests!("times/order_misplaced", "`serve in order { arms }`");
    let server = || mock_server! { conn { serve in order { "a" times 2; "b" times 1; } } };
    let (right, wrong) = (server(), server());
    let _clients = (say(&right, "aab"), say(&wrong, "aba"));
    right.verify();
    fails(wrong, FailureKind::Mismatch);
}

#[tokio::test(start_paused = true)]
async fn a_refusal_between_blocks_turns_a_client_away_and_lets_its_retry_in() {
    suggests!("blocks/refuse_as_step", "`refuse 200ms;`", "between the blocks");
    suggests!("options/transport_elsewhere", "`transport = memory;`");
    let server = mock_server! { transport = memory; refuse 200ms; conn { recv "a"; } };
    assert_eq!(server.connect().await.err().map(|error| error.kind()), Some(ErrorKind::ConnectionRefused));
    tokio::time::sleep(std::time::Duration::from_millis(201)).await;
    server.connect().await.unwrap().write_all(b"a").await.unwrap();
    server.verify_async().await;
}

#[test]
fn transports_and_protocols() {
    suggests!("options/transport_as_block", "`transport = udp;`");
    let server = mock_server! { transport = udp; conn { recv decimal; } };
    UdpSocket::bind("127.0.0.1:0").unwrap().send_to(b"7", server.addr()).unwrap();
    server.verify();

    suggests!(
        "blocks/protocol",
        "make `starttls;` the first step",
        r#"`conn { recv http "GET /"; send http 200; }`"#
    );
    let server = mock_server! { conn { starttls; recv http "GET /me"; send http 200; } };
    let mut client = secure(connect(&server));
    client.write_all(GET.as_bytes()).unwrap();
    expect(&mut client, ok("", ""));
    server.verify();
}

#[test]
fn a_library_serves_a_client_that_stays() {
    suggests!("embedded/serve_without_code", "`serve code { .. }`");
    let server = mock_server! {
        timeout = PATIENCE;
        conn { serve code { while let Ok(byte) = conn.read_u8().await { conn.write_u8(byte + 1).await?; } } }
    };
    let mut client = say(&server, "a");
    expect(&mut client, "b");
    server.verify();
}
