//! The `json` term.

use mock_runtime::FailureKind::{Mismatch, Timeout, UnexpectedData};
use mock_tests::mentions;
use serde_json::json;

#[test]
fn json_is_sent_compact() {
    on_the_wire!(r#"{"a":[1,null,true],"b":"\"\n"}"# => json { "a": [1, null, true], "b": "\"\n" });
    on_the_wire!("[1,5]" => json [1, 2 + 3]);
    on_the_wire!(r#"{"id":7}["x"]"# => json (json!({ "id": 7 })), json (vec!["x"]));
}

#[test]
fn key_order_white_space_and_escapes_do_not_matter() {
    case! { recv json { "id": 1, "tags": ["a", "b"] }; }
        .accepts(" \r\n{ \"tags\" :\t[\"\\u0061\", \"b\"],\n\"id\": 1 }");
}

#[test]
fn another_value_is_a_mismatch() {
    let case = case! { recv json { "a": [1, 2] }; };
    for input in [r#"{"a":[2,1]}"#, r#"{"a":[1]}"#, r#"{"a":[1,"2"]}"#, r#"{"a":[1,2],"b":0}"#, "{}", "["] {
        case.rejects(input);
    }
}

#[test]
fn including_allows_further_keys_at_any_depth_and_nothing_else() {
    case! { recv json including { "op": "sum", "args": [{ "n": null }] }; }
        .accepts(r#"{"id":1,"op":"sum","args":[{"n":null,"unit":"m"}]}"#)
        .rejects(r#"{"op":"sum","args":[{}]}"#)
        .rejects(r#"{"op":"sum","args":[{"n":null},1]}"#)
        .rejects(r#"{"op":"summary","args":[{"n":null}]}"#);
}

#[test]
fn json_is_captured_as_a_value() {
    case! {
        recv request @ json including { "op": "sum" } if request["id"].is_u64();
        let request: serde_json::Value = request;
        send line json { "id": request["id"], "ok": true };
    }
    .answers(r#"{"op":"sum","id":9}"#, "{\"id\":9,\"ok\":true}\r\n")
    .rejects(r#"{"op":"sum"}"#);
}

#[test]
fn brackets_and_quotes_inside_strings_do_not_end_the_text() {
    case! { recv value @ json; send json (value); }
        .answers(r#"["]}\"[", "\\", "\ud83d\ude00é"]"#, r#"["]}\"[","\\","😀é"]"#)
        .awaits_more(r#"["\"]"#);
}

#[test]
fn outside_a_frame_any_json_is_an_object_or_array() {
    case! { recv json; }
        .accepts("\n []")
        .accepts("{}")
        .rejects(" 1")
        .rejects("\"")
        .rejects("n")
        .awaits_more(" ");
}

#[test]
fn in_a_frame_any_json_may_be_a_scalar() {
    case! { recv line value @ json; send json (value); }
        .answers("-1.5e2\n", "-150.0")
        .answers(" \"a\" \r\n", "\"a\"")
        .answers("null\n", "null")
        .rejects("\n")
        .rejects("{} x")
        .rejects("[1\n");
    case! { recv line [a @ json, ";", b @ json, ";", c @ json, ";"]; send json [a, b, c]; }
        .answers("12;\";\";false;\n", r#"[12,";",false]"#)
        .rejects("1;x");
}

#[test]
fn a_scalar_that_the_script_gives_is_received_once_it_is_complete() {
    on_the_wire!("\"a\"nulltrue12;" => json ("a"), json (()), json (true), json (12), ";");
    let number = case! { recv json (12); };
    number.fails("12", Timeout).fails("123 ", Mismatch).accepts("12\n").closing().accepts("12");
}

#[test]
fn invalid_json_fails_before_the_text_is_complete() {
    let case = case! { recv json; };
    for input in ["{a", "[1 2", "[1,]", "[}", r#"{"a"1"#, r#"{"a":1,2"#, "[tx", "[01", "[\"\n", r#"["\q"#] {
        case.rejects(input);
    }
    case.fails(b"[\"\xff\"]", Mismatch);
    case! { recv prefixed u8 json; }.rejects("\x60[1,,");
}

#[test]
fn invalid_json_fails_at_once_however_much_came_before() {
    let rows = r#"{"k":[1,"a,b"]},"#.repeat(10_000);
    let text = "x".repeat(200_000);
    for case in [case! { recv json; }, case! { recv line json; }] {
        case.fails(format!("[{rows}{{\"k\":[1 2"), Mismatch);
        case.fails(format!("{{\"k\":\"{text}\" x"), Mismatch);
        case.fails(format!("[\"{text}\n"), Mismatch);
    }
}

#[test]
fn very_deep_json_is_a_mismatch() {
    case! { recv json; }.accepts("[".repeat(100) + &"]".repeat(100)).fails("[".repeat(100_000), Mismatch);
    case! { recv line json; }.fails(r#"{"a":"#.repeat(20_000), Mismatch);
}

#[test]
fn white_space_after_json_is_never_unexpected() {
    case! { recv json; }.accepts("{} \r\n\t").fails("{}\nx", UnexpectedData);
    case! { recv json; quiet 1ms; }.accepts("{}\n");
    case! { recv json; recv eof; }.closing().accepts("{}\n");
    case! { recv json; recv { eof => { send "end"; } _ => {} } }.closing().answers("{}\n", "end");
}

#[test]
fn white_space_after_json_does_not_begin_a_message() {
    case! { serve { json [1] => { send "1"; } line "x" => { send "x"; } } }
        .answers("[1]\n[1] \nx\n[1]\n", "11x1");
    case! { recv json; recv "next"; }.accepts("{}\r\nnext");
    case! { recv json; recv { text @ line => { send (text); } } }.answers("{}\nnext\n", "next");
}

#[test]
fn white_space_after_json_is_not_the_start_of_the_next_frame() {
    case! { recv json; recv netstring; }.accepts("{}\n1:a,");
    case! { recv json; recv text @ line; send (text); }.answers("{}\nnext\n", "next");
}

#[test]
fn white_space_after_json_can_still_be_demanded() {
    case! { recv json, "\n"; }.accepts("{}\n").rejects("{} ").fails("{}\n\n", UnexpectedData);
    case! { recv json; recv "\n"; }.accepts("{}\n").awaits_more("{}");
}

#[test]
fn white_space_after_framed_json_is_data() {
    case! { recv line json; }.fails("{}\n\n", UnexpectedData);
}

#[test]
fn a_float_is_received_as_it_was_sent() {
    case! { recv json [-2.320_210_656_051_795_6e107]; }
        .accepts("[-2.3202106560517956e107]")
        .rejects("[-2.32e107]");
}

#[test]
fn a_double_is_not_its_neighbour() {
    case! { recv json [0.979621595650686]; }.accepts("[0.979621595650686]").rejects("[0.9796215956506859]");
    case! { recv json [0.9796215956506859]; }
        .accepts("[9796215956506859e-16]")
        .rejects("[0.979621595650686]");
    case! { recv json [1.0]; }
        .accepts("[1.00000000000000011102230246251565404236316680908203125]")
        .rejects("[1.00000000000000011102230246251565404236316680908203126]");
}

#[test]
fn the_largest_and_smallest_doubles_are_read_in_any_spelling() {
    for double in [f64::MAX, f64::MIN, f64::MIN_POSITIVE, 5e-324] {
        case! { recv json [double]; }.accepts(format!("[{double:e}]")).accepts(format!("[{double}]"));
    }
    case! { recv json; }.fails("[1.7976931348623159e308]", Mismatch).fails("[1e999]", Mismatch);
}

#[test]
fn each_captured_number_stays_in_its_place() {
    case! { recv value @ json; send json (value); }.answers(
        r#"{"z":0.5,"1.5\"2.5":[7,-0,"\\",-3,true,2.5E1],"z":0.9796215956506859,"a":18446744073709551615}"#,
        r#"{"1.5\"2.5":[7,-0.0,"\\",-3,true,25.0],"a":18446744073709551615,"z":0.9796215956506859}"#,
    );
}

#[test]
fn an_f32_matches_its_short_and_its_widened_spelling_and_is_sent_widened() {
    case! { let celsius: f32 = 21.3; recv json { "t": [celsius] }; send json (celsius); }
        .answers(r#"{"t":[21.3]}"#, "21.299999237060547")
        .answers(r#"{"t":[21.299999237060547]}"#, "21.299999237060547")
        .rejects(r#"{"t":[21.300001]}"#)
        .rejects(r#"{"t":[21.2999993]}"#);
    case! { recv json [21.3]; }.rejects("[21.299999237060547]");
}

#[test]
fn json_nests_127_deep_and_the_report_names_that_limit() {
    let nested = |depth: usize| format!("{}0.1{}", r#"{"a":"#.repeat(depth), "}".repeat(depth));
    for case in [case! { recv json, "\n"; }, case! { recv line json; }, case! { serve { line json; } }] {
        case.accepts(nested(127) + "\n").fails(nested(128) + "\n", Mismatch);
        mentions(case.play([nested(128).as_bytes()]).report(), &["more than 127 deep", "limit of `json`"]);
    }
    case! { recv json; }.rejects("[".repeat(128));
}

#[test]
fn a_parser_sees_the_white_space_after_json() {
    fn counted(bytes: &[u8]) -> Result<Option<(usize, usize)>, String> {
        let length = usize::from(bytes[0]);
        Ok((bytes.len() > length).then_some((length, 1 + length)))
    }
    for case in [
        case! { recv json; recv length @ parse (counted); send decimal (length); },
        case! { recv json; recv { "x"; length @ parse (counted) => { send decimal (length); } } },
        case! { serve { json [] => { recv length @ parse (counted); send decimal (length); } } },
    ] {
        case.answers("[]\n0123456789", "10").answers("[]\t         ", "9").awaits_more("[]\n\x00");
    }
}
