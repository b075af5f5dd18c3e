//! Follows the spellings that compile errors suggest, against a client that does what the user meant.
//!
//! Each row names its case in `ui-tests/cases`, which has the mistake, and the hint that it follows.

use std::io::{ErrorKind, Read, Write};
use std::net::UdpSocket;
use std::sync::Arc;

use mock_runtime::tls::{self, Tls};
use mock_runtime::{FailureKind, MockServer, Udp, mock_script, mock_server};
use mock_tests::frames::{PING, TEXT, UPGRADE, close, frame};
use mock_tests::tls_client::{secure, session};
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

#[test]
fn a_stream_after_a_response() {
    follow!("warnings/data_after_empty_response", "`chunked` after the status and any headers", r#"`send chunk "";`"#
        => send http 200 headers { "a": "b" } chunked; send chunk "x"; send chunk "")
    .answers("", "HTTP/1.1 200 OK\r\na: b\r\ntransfer-encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n");
}

#[test]
fn close_codes() {
    let code = 1001;
    follow!("ws/close_code_as_term", "`ws close (code)`" => recv ws close (code); send ws close (code))
        .answers(close(1001, ""), b"\x88\x02\x03\xe9");
    follow!("ws/close_code_as_term", "`recv { ws close 1000 => { .. } ws close => { .. } }`"
        => recv { ws close 1000 => { send "a"; } ws close => { send "b"; } })
    .answers(close(1000, "bye"), "a")
    .answers(close(1001, ""), "b");
}

#[test]
fn arrays() {
    follow!("terms/array_type", "`take (len)`", "`take 4`"
        => recv len @ u8; recv take (len), id @ take 4; send (id))
    .answers("\x02abcdef", "cdef");
    follow!("terms/array_type", "`([0; 4])` for just these bytes" => recv ([0; 4]))
        .accepts([0; 4])
        .rejects([0, 1]);
    follow!("terms/array_type", "`(vec![0u8; (len) as usize])`"
        => recv len @ u8; send (vec![0u8; (len) as usize]))
    .answers([2], [0, 0]);
    follow!("terms/bare_array", "`([0x0a; 2])`" => send ([0x0a; 2])).answers("", "\n\n");
}

#[test]
fn variables_of_a_script() {
    follow!("warnings/let_inside_code", "move the `let` out" => let mut count = 1; code { count += 1; } send u8 (count))
        .answers("", [2]);
    follow!("rustc/capture_as_text", "`text.as_str()?` before `.starts_with`", "`text.as_str()?` before `.trim`"
        => recv text @ line if text.as_str()?.starts_with("GET"); send (text.as_str()?.trim()))
    .answers("GET \n", "GET")
    .fails("PUT\n", FailureKind::Mismatch);
}

#[test]
fn corrected_spellings() {
    follow!("names/misspelt_term", "did you mean `line`?" => recv line "HELLO").accepts("HELLO\r\n");
    follow!("names/misspelt_flush", "did you mean `flush`?" => flush; recv "a").accepts("a");
    follow!("names/misspelt_modifier", "did you mean `clean`?" => recv eof clean).closing().accepts("");
    follow!("standing/misspelt", "did you mean `always`?" => always { "?"; } recv "a").accepts("??a");
    follow!("names/coding_misspelt", "did you mean `decode`?" => recv decode (to_nul) "a").accepts("a\0");
    follow!("names/integer_of_other_width", "`u16be` or `u16le`?" => send u16be 1, u16le 1)
        .answers("", [0, 1, 1, 0]);
    follow!("ws/no_kind", "did you mean `text`?" => recv ws text "a").accepts(frame(TEXT, "a"));
    follow!("http/chunked_misspelt", "did you mean `chunk`?" => send chunk "a").answers("", "1\r\na\r\n");

    suggests!("names/misspelt_block", "did you mean `conn`?");
    suggests!("names/misspelt_option", "did you mean `timeout`?");
    let server = mock_server! { timeout = 1ms; conn { recv "HELLO"; } };
    let _client = connect(&server);
    fails(server, FailureKind::Timeout);
}

#[test]
fn added_parentheses() {
    let length = 2;
    follow!("terms/bare_count", "`(length)`" => recv take (length)).accepts("ab").awaits_more("a");
    follow!("terms/bare_duration", "`(std::time::Duration::ZERO)`" => sleep (std::time::Duration::ZERO); send "a")
        .answers("", "a");
    let login = |name: &str| mock_script! { send (name); };
    follow!("terms/bare_script", r#"`(login("tester"))`"# => run (login("tester"))).answers("", "tester");
    follow!("terms/method_on_macro_call", r#"`(format!("VALUE {}", 1).to_uppercase())`"#
        => send line (format!("VALUE {}", 1).to_uppercase()))
    .answers("", "VALUE 1\r\n");
    follow!("terms/method_on_literal", r#"`("text".as_bytes())`"# => send ("text".as_bytes()))
        .answers("", "text");
    let decode = to_nul;
    follow!("terms/parse_without_parentheses", "`(decode)`" => recv parse (decode)).accepts("a\0");
    follow!("embedded/braces_in_condition", "goes in parentheses"
        => recv n @ u8; if (match n { 1 | 3 => length == 2, _ => false }) { send "a"; })
    .answers([1], "a")
    .answers([2], "");

    suggests!("blocks/count_as_bare_variable", "`(clients)`");
    let clients = 2;
    let server = mock_server! { conn * (clients) { send "a"; } };
    assert_eq!([(); 2].map(|()| exchange(&server, "")).concat(), b"aa");
    server.verify();
}

#[test]
fn removed_tokens() {
    follow!("http/part_set_apart", "remove this `,`" => recv http "GET /me" query { "q": "a" }; send http 200 body "a")
        .answers("GET /me?q=a HTTP/1.1\r\n\r\n", ok("", "a"));
    follow!("http/request_part_without_word", "in place of `body`; remove this word" => recv http form { "a": "b" })
        .accepts(post("a=b"));
    follow!("http/space_around_value", "remove it" => recv http headers { "host": "a" })
        .accepts("GET / HTTP/1.1\r\nhost:  a\r\n\r\n");
    follow!("syntax/step_as_macro", "remove the `!`" => send("a")).answers("", "a");
    follow!("warnings/line_ending_twice", r"remove the `\r\n`" => send line "+OK").answers("", "+OK\r\n");
    follow!("states/recv_after_ignore", "remove the step that ends the script" => recv "ask"; recv "ask"; send "a")
        .answers("askask", "a");

    suggests!("blocks/joined_with_then", "remove this `then`");
    suggests!("syntax/comma_between_blocks", "remove this `,`");
    let server = mock_server! { conn { send "a"; } conn { send "b"; } };
    assert_eq!([(); 2].map(|()| exchange(&server, "")).concat(), b"ab");
    server.verify();
}

fn send_datagrams(server: &MockServer<Udp>, datagrams: &[&str]) -> UdpSocket {
    let client = UdpSocket::bind("127.0.0.1:0").unwrap();
    client.set_read_timeout(Some(PATIENCE)).unwrap();
    for datagram in datagrams {
        client.send_to(datagram.as_bytes(), server.addr()).unwrap();
    }
    client
}

#[test]
fn a_lost_datagram_is_only_received() {
    suggests!("udp/drop", "only `recv` it, and remove this step");
    suggests!("udp/close_between_datagrams", "remove it");
    suggests!("udp/barriers", "`conn { recv ..; }` for one");
    for server in [
        mock_server! { transport = udp; conn { recv ..; recv second @ ..; send (second); } },
        mock_server! { transport = udp; conn { recv ..; } conn { recv second @ ..; send (second); } },
    ] {
        let mut reply = [0];
        send_datagrams(&server, &["1", "2"]).recv(&mut reply).unwrap();
        assert_eq!(&reply, b"2");
        server.verify();
    }
}

#[test]
fn what_stands_for_a_stream_on_udp() {
    suggests!("udp/endings", "`ignore;`", "`quiet 100ms;`", "`after 1s => { .. }`");
    suggests!("udp/barriers", "`conn * any { ignore; }` for all");
    suggests!("udp/throttle_and_tls", "`sleep` between datagrams");
    for (server, sent) in [
        (mock_server! { transport = udp; conn { recv "a"; ignore; } }, &["a", "b", "c"][..]),
        (mock_server! { transport = udp; conn * any { ignore; } }, &["a", "b"]),
        (mock_server! { transport = udp; conn { recv "a"; quiet 1ms; } }, &["a"]),
        (mock_server! { transport = udp; conn { recv "a"; recv { "b"; after 1ms => {} } } }, &["a"]),
        (mock_server! { transport = udp; conn { recv "a"; sleep 1ms; recv "b"; } }, &["a", "b"]),
    ] {
        let _client = send_datagrams(&server, sent);
        server.verify();
    }
    let server = mock_server! { transport = udp; conn { recv "a"; quiet 10s; } };
    let _client = send_datagrams(&server, &["a", "b"]);
    assert_eq!(server.try_verify().unwrap_err().kind(), FailureKind::UnexpectedData);
}

#[test]
#[cfg(all(unix, not(mock_portable)))]
fn what_a_unix_socket_has_in_place_of_a_reset_and_a_blackhole() {
    use std::os::unix::net::UnixStream;

    suggests!("options/reset_on_unix", "write `close;`");
    suggests!("blocks/blackhole_on_unix", "`refuse` makes it fail");
    let server = mock_server! { transport = unix; conn { close; } refuse; };
    mock_tests::expect_eof(&mut UnixStream::connect(server.path()).unwrap());
    UnixStream::connect(server.path()).unwrap_err();
    server.verify();
}

#[test]
fn one_attempt_fails_and_the_next_gets_in() {
    suggests!("blocks/refuse_as_step", "`conn { reset; }`", "`conn { hang; }`", r#"`server.signal("up")`"#);
    let server = mock_server! { conn { reset; } conn { hang; } conn { send "a"; } };
    std::net::TcpStream::connect(server.addr()).and_then(|mut client| client.read(&mut [0])).unwrap_err();
    let _stalled = connect(&server);
    assert_eq!(exchange(&server, ""), b"a");
    server.verify();

    let server = mock_server! { refuse until "up"; conn { send "a"; } };
    std::net::TcpStream::connect(server.addr()).unwrap_err();
    server.signal("up");
    assert_eq!(exchange(&server, ""), b"a");
    server.verify();
}

#[test]
fn the_settings_of_a_handshake() {
    suggests!("syntax/tls_setting", r#"`starttls (mock_runtime::tls::Tls::new().alpn(["h2"]));`"#);
    let server = mock_server! { conn { starttls (mock_runtime::tls::Tls::new().alpn(["h2"])); send "a"; } };
    let mut config = Arc::unwrap_or_clone(tls::client_config());
    config.alpn_protocols = vec![b"h2".to_vec()];
    let mut client = rustls::StreamOwned::new(session(config.into(), "localhost"), connect(&server));
    expect(&mut client, "a");
    assert_eq!(client.conn.alpn_protocol(), Some(&b"h2"[..]));
    server.verify();

    suggests!(
        "syntax/tls_setting",
        r#"`.names(["host"])`"#,
        "`.require_client_cert()`",
        "`.expired()`",
        "`.untrusted()`",
        "`rejected`"
    );
    for tls in [
        Tls::new().names(["host"]),
        Tls::new().require_client_cert(),
        Tls::new().expired(),
        Tls::new().untrusted(),
    ] {
        let server = mock_server! { conn { starttls (tls.clone()) rejected; } };
        let mut client = secure(connect(&server));
        client.read(&mut [0]).unwrap_err();
        server.verify();
    }
}
