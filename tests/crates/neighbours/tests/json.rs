//! The same JSON texts match, whichever features serde_json has.

use std::io::Write;
use std::net::TcpStream;

use mock_runtime::{FailureKind, MockServer, mock_server};
use serde_json::{Value, json};

fn passes(server: MockServer, text: &str) -> bool {
    TcpStream::connect(server.addr()).unwrap().write_all(format!("{text}\n").as_bytes()).unwrap();
    server.try_verify().inspect_err(|failure| assert_eq!(failure.kind(), FailureKind::Mismatch)).is_ok()
}

fn matches(expected: &Value, text: &str) -> bool {
    let expected: Value = expected.clone();
    passes(mock_server! { conn { recv line json (expected); } }, text)
}

#[test]
fn numbers_are_compared_by_value_and_an_integer_is_no_float() {
    let table: [(Value, &[&str], &[&str]); 8] = [
        (json!(0.979621595650686), &["0.979621595650686", "979621595650686e-15"], &["0.9796215956506859"]),
        (json!(1), &["1"], &["1.0", "1e0", "2"]),
        (json!(1.0), &["1.0", "1.00", "1e0", "10E-1", "1.00000000000000000001"], &["1", "1.1"]),
        (json!(0), &["0"], &["-0", "0.0"]),
        (json!(0.0), &["0.0", "-0.0", "-0", "0e5", "1e-999"], &["0"]),
        (json!(1e20), &["1e20", "100000000000000000000", "100000000000000000001"], &["1e21"]),
        (json!(u64::MAX), &["18446744073709551615"], &["18446744073709551614", "18446744073709551616"]),
        (json!([{ "a": 0.25 }]), &["[{\"a\":25e-2}]", "[{\"a\":0.250}]"], &["[{\"a\":0.26}]"]),
    ];
    for (expected, equal, different) in table {
        for text in equal {
            assert!(matches(&expected, text), "{text} should be {expected}");
        }
        for text in different {
            assert!(!matches(&expected, text), "{text} should not be {expected}");
        }
    }
}

#[test]
fn a_number_that_is_too_large_for_a_float_is_invalid() {
    for (text, is_valid) in [("[1e308]", true), ("[1e999]", false), ("{\"a\":[-1e999]}", false)] {
        assert_eq!(passes(mock_server! { conn { recv json; } }, text), is_valid, "{text}");
    }
}

#[test]
fn an_f32_matches_what_serde_json_writes_for_it() {
    assert!(matches(&json!(21.3_f32), &serde_json::to_string(&21.3_f32).unwrap()));
    assert!(matches(&json!(21.3_f32), &json!(21.3_f32).to_string()));
    assert!(!matches(&json!(21.3_f32), "21.300001"));
}

#[test]
fn the_order_of_keys_does_not_matter() {
    assert!(matches(&json!({ "b": { "y": 1, "x": 2 }, "a": 3 }), r#"{"a":3,"b":{"x":2,"y":1}}"#));
    assert!(!matches(&json!({ "b": 1, "a": 2 }), r#"{"a":1,"b":2}"#));
}
