//! Which scripts get the plain closure. A wrong guess the other way would only be slower to build.

use super::{expand_script, expand_server, tokens};

fn is_closure(blocks: &str) -> bool {
    let expansion: String = expand_server(&tokens(blocks)).to_string();
    assert!(!expansion.contains("compile_error"), "{blocks}: {expansion}");
    expansion.contains("rust_in_closure")
}

fn once(steps: &str) -> bool {
    is_closure(&format!("conn {{ recv id @ line; {steps} }}"))
}

const MAY_CONSUME: [&str; 14] = [
    "send (reply.into_bytes());",
    "send (reply.len().to_string());",
    "send (make(&id));",
    "send (Vec::from(reply));",
    "send (reply + \"!\");",
    "send format!(\"{}\", reply.next());",
    "send format!(\"{}\", { reply });",
    "send (id.first().map(|_| reply).unwrap());",
    "send (Some(1).map(move |_| format!(\"{reply}\")).unwrap());",
    "send (None.unwrap_or_else(|| reply));",
    "send u8 (1 << reply);",
    "send u8 (id.len() & reply);",
    "recv line if Vec::pop(&mut reply).is_some();",
    "send (vec![reply].concat());",
];

#[test]
fn values_and_guards_that_only_read_fit() {
    for steps in [
        "send format!(\"{word} {id}\");",
        "send format!(\"{} {} {}\", word, self.case.0, id.len());",
        "send (id.to_vec()), (id);",
        "send (resp::bulk(&word, id));",
        "send u8 (id.parse::<u8>()? as usize + LIMIT);",
        "recv n @ u8 if n < limit && id == expected.name || is_lenient;",
        "recv line if id.iter().all(|byte| byte.is_ascii_digit());",
        "serve { key @ line if key.starts_with(&prefix[..2]) => { send (std::format!(\"{key}\")); } }",
    ] {
        assert!(once(steps), "{steps}");
    }
}

#[test]
fn what_may_change_or_consume_a_variable_fits_only_where_rustc_forbids_that() {
    for steps in MAY_CONSUME {
        assert!(!once(steps), "{steps}");
        assert!(is_closure(&format!("conn * 2 {{ recv id @ line; {steps} }}")), "{steps}");
        assert!(expand_script(&tokens(steps)).to_string().contains("script_with_closure"), "{steps}");
    }
}

#[test]
fn any_other_rust_makes_the_whole_server_fall_back() {
    for steps in [
        "let x = 1;",
        "code {}",
        "for _ in 0..2 {}",
        "run (login());",
        "send (&payload);",
        "send (fetch().await);",
        "send format!(\"{}\", conn.index());",
        "send (tokio::join!(a).0);",
        "send mine!();",
        "send (match 1 { 1 => \"a\", _ => return });",
        "recv parse (frame);",
    ] {
        assert!(!is_closure(&format!("conn {{ send format!(\"a\"); }} conn * 2 {{ {steps} }}")), "{steps}");
    }
}
