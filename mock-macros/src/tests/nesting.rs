//! Nesting thousands deep gives the error that names the limit, and not a stack overflow.

use proc_macro2::{Delimiter, Group, TokenTree};
use quote::quote;

use super::{expand_script, expand_server, tokens};

const LIMIT_ERROR: &str = "nesting deeper than 64 levels";

/// What opens a level, what stands innermost, and what closes a level.
type Construct = (&'static str, &'static str, &'static str);

const STEPS: [Construct; 11] = [
    ("loop {", "", "}"),
    ("while x {", "", "}"),
    ("for _ in x {", "", "}"),
    ("if x {", "", "}"),
    ("if x {} else {", "", "}"),
    ("within 1s {", "", "}"),
    ("throttle 1 per 1s {", "", "}"),
    ("recv { line => {", "", "} }"),
    ("recv { after 1s => {", "", "} }"),
    ("serve { line => {", "", "} }"),
    ("unordered { line => {", "", "} }"),
];
const FRAMES: [Construct; 3] =
    [("netstring ", "\"a\"", ""), ("netstring [", "\"a\"", "]"), ("prefixed u32be [\"a\", ", "\"a\"", "]")];
const RUST: [Construct; 3] = [("(", "x", ")"), ("[", "x", "]"), ("({", "x", "})")];

fn nest((open, innermost, close): Construct, depth: usize) -> String {
    open.repeat(depth) + innermost + &close.repeat(depth)
}

fn limit_errors(server: &str) -> usize {
    expand_server(&tokens(server)).to_string().matches(LIMIT_ERROR).count()
}

#[track_caller]
fn assert_too_deep(template: &str, construct: Construct) {
    let errors = limit_errors(&template.replace('$', &nest(construct, 3000)));
    assert_eq!(errors, 1, "{template} with {construct:?}");
}

#[test]
fn the_limit_is_64_levels() {
    let cases = STEPS.map(|steps| ("conn { $ }", steps)).into_iter();
    for (template, construct) in cases.chain(FRAMES.map(|frames| ("conn { send $; }", frames))) {
        let expansion = expand_server(&tokens(&template.replace('$', &nest(construct, 64)))).to_string();
        assert!(!expansion.contains("compile_error"), "{construct:?}");
        assert_eq!(limit_errors(&template.replace('$', &nest(construct, 65))), 1, "{construct:?}");
        assert_too_deep(template, construct);
    }
}

#[test]
fn a_delimiter_cannot_nest_without_end() {
    assert_too_deep("conn { recv $; }", ("until ", "\"a\"", ""));
}

#[test]
fn rust_has_the_limit_wherever_it_stands() {
    let places = [
        "timeout = $;",
        "transport = $;",
        "on_error = |_| $;",
        "conn * ($) {}",
        "refuse ($);",
        "conn { code { $ } }",
        "conn { let x = $; }",
        "conn { send ($); }",
        "conn { send json [$]; }",
        "conn { sleep ($); }",
        "conn { run ($); }",
        "conn { timeout = $; }",
        "conn { recv line if $; }",
        "conn { serve { line if $ => {} } }",
        "conn { if $ {} }",
        "conn { while $ {} }",
        "conn { for $ in x {} }",
        "conn { for x in $ {} }",
    ];
    for place in places {
        RUST.into_iter().for_each(|construct| assert_too_deep(place, construct));
    }
}

#[test]
fn deep_tokens_that_are_never_entered_give_one_error() {
    for place in [
        "$",
        "conn { $ }",
        "conn { unknown $; }",
        "conn { send bare$; }",
        "conn { #[$] }",
        "conn { send hex $; }",
    ] {
        let expansion = expand_server(&tokens(&place.replace('$', &nest(RUST[0], 3000)))).to_string();
        assert_eq!(expansion.matches("compile_error").count(), 1, "{place}");
    }
}

#[test]
fn fragments_of_other_macros_have_the_limit_too() {
    let wrap = |inner: TokenTree, _| Group::new(Delimiter::None, inner.into()).into();
    let value = (0..3000).fold(Group::new(Delimiter::None, quote!(x + 1)).into(), wrap);
    assert!(expand_script(&quote!(send #value;)).to_string().contains(LIMIT_ERROR));
}
