//! Spellings that look like a mistake which the macro knows, and are none.

use std::collections::HashMap;
use std::time::Duration;

use mock_runtime::mock_server;

use crate::accepts;

#[test]
fn a_word_of_the_language_may_name_a_capture() {
    accepts! { recv line @ line, take @ take 1, close @ u8, r#type @ u8; send (line), (take), u8 (close + r#type); }
    accepts! { recv line @ ..; send (line); }
    accepts! { recv { eof @ line => { send (eof); } } }
    accepts! { recv bytes @ u8, or @ u8, _ @ u8; send u8 (bytes | or); }
}

#[test]
fn a_word_of_the_language_may_name_a_variable() {
    accepts! { let wait = Duration::ZERO; let timeout = wait; sleep (timeout); timeout = wait; }
    accepts! { let send = 1; let port = &send; recv n @ u8 if n == *port; }
}

#[test]
fn a_value_may_have_a_name_that_its_pattern_captures() {
    struct Header {
        n: u8,
    }
    accepts! { recv n @ u8, take ([1, 2].iter().map(|n| n * 2).sum::<u8>()), take (Header { n: 1 }.n); send u8 (n); }
    accepts! { recv n @ u8, (format!("{n}", n = conn.index())); send u8 (n); }
}

#[test]
fn rust_may_end_in_punctuation() {
    accepts! { let _none = None::<u8>; let _open = 1..; let _parsed = "1".parse::<u8>()?; }
    accepts! { for n in 0_u8.. { send u8 (n); } }
    accepts! { let _later: Vec<u8>; }
}

#[test]
fn a_value_may_have_commas_of_its_own() {
    accepts! { send u8 (HashMap::<u8, u8>::new().len()), ([1, 2]), u8 (conn.index().max(2)); }
}

#[test]
fn conditions_are_as_in_rust() {
    struct Reply {
        code: u8,
    }
    accepts! { if let Reply { code: 1..=3 } = (Reply { code: 1 }) { close; } }
    accepts! { if (match conn.index() { 0 | 2 => Reply { code: 1 }.code == 1, 1 => true, _ => false }) { close; } }
    accepts! { recv n @ u8 if n == Reply { code: 1 }.code; recv n @ u8 if if n > 1 { let m = n; m < 9 } else { true }; }
    accepts! { if let Some(n) = conn.index().checked_sub(1) && n > 1 { send u8 (n); } }
}

#[test]
fn separators_are_optional_where_the_end_is_plain() {
    accepts! { recv { "a" => { send "b" }, "c" => {}; "d" }; code {}; send line ["a",], "b" }
    mock_server! { conn < recv "a"; if 2 > conn.index() { close; } >; conn {} refuse }.abort();
    mock_server! {}.abort();
}

#[test]
fn choices_with_rust_nest() {
    accepts! { unordered { ("a") => { unordered { ("b") => { serve { ("c"); } } } } } }
}

#[test]
fn literals_take_every_form() {
    accepts! { sleep 1_500ms; sleep 0.1s; sleep 1µs; sleep 1m; sleep 1h; recv take 1KiB, take 0x10; }
    accepts! { send hex "0x0A,0x0b 0c:0d-0e_0f", u8 b'a', i8 -128, u64be 18446744073709551615, line []; }
    accepts! { send line "two\r\nlines", prefixed u8 + 254 "a"; recv regex r"\d+\r\n", line regex r"\d*"; }
}
