//! Reports quote a step as it was written.

use mock_runtime::{mock_script, mock_server};

/// A script's `Debug` lists the text of each of its steps.
macro_rules! reads {
    ($texts:expr, $($steps:tt)*) => {
        assert_eq!(format!("{:?}", mock_script! { $($steps)* }), format!("Script({:?})", $texts))
    };
}

#[test]
fn terms_keep_their_spacing() {
    reads!([r#"recv line ["a", ..], i8 -1, x @ ..;"#, "send(x);"], recv line ["a", ..], i8 -1, x @ ..; send(x));
    reads!([r#"send prefixed u32be + 4 hex "0a";"#], send prefixed u32be + 4 hex "0a";);
}

#[test]
fn rust_keeps_its_spacing() {
    let done = false;
    reads!(["let _x: &u8 = &\"1\".parse::<u8>()?.pow(2);"], let _x: &u8 = &"1".parse::<u8>()?.pow(2););
    reads!(
        ["if !done && 1 != -conn.index().cast_signed() { .. }"],
        if !done && 1 != -conn.index().cast_signed() {}
    );
    reads!(["for i in 0..3 { .. }", "send u8 (i + 1);"], for i in 0..3 { send u8 (i + 1); });
}

#[test]
fn several_lines_become_one() {
    reads!(
        [r#"send "a", "b";"#, "code { assert_eq!(conn.index(), 0); }"],
        send "a",
            "b";
        code {
            assert_eq!(conn.index(), 0);
        }
    );
}

#[test]
fn a_block_is_quoted_by_its_heading() {
    let report = mock_server! { timeout = 1ms; conn * 1..=4 {} }.try_verify().unwrap_err().to_string();
    assert!(report.contains("conn * 1..=4 { .. }"), "{report}");
}
