//! What scripts become. Only rustc knows positions, so each `Site` is shown as just its text.

use proc_macro2::{Group, TokenStream, TokenTree};

use super::{expand_script, expand_server, tokens};
use crate::tokens::is_word;

fn with_short_sites(stream: TokenStream) -> TokenStream {
    let mut out: Vec<TokenTree> = Vec::new();
    for token in stream {
        let shortened = match token {
            TokenTree::Group(fields) if is_word(out.last(), "Site") => {
                out.pop();
                fields.stream().into_iter().skip_while(|token| !is_word(Some(token), "text")).nth(2).unwrap()
            }
            TokenTree::Group(group) => Group::new(group.delimiter(), with_short_sites(group.stream())).into(),
            other => other,
        };
        out.push(shortened);
    }
    out.into_iter().collect()
}

/// The script, and below it the Rust.
fn beside_its_expansion(source: &str, expand: fn(&TokenStream) -> TokenStream) -> String {
    let expansion = with_short_sites(expand(&tokens(source)));
    let rust = prettyplease::unparse(&syn::parse_quote!(fn expansion() { #expansion }));
    format!(
        "{}\n\n{}",
        source.trim().replace("\n        ", "\n"),
        rust.replace("mock_runtime::__private::", "")
    )
}

#[test]
fn a_script_without_rust_is_only_a_table() {
    let source = r#"
        conn {
            send line "+OK";
            serve {
                line "NOOP" => { send line "+OK"; }
                line "QUIT" => { break; }
            }
            close;
        }
    "#;
    insta::assert_snapshot!("table", beside_its_expansion(source, expand_server));
}

#[test]
fn steps_between_rust_are_one_slice_of_the_table() {
    let source = r#"
        conn {
            recv id @ u16be;
            send u16be (id);
            sleep 1ms;
            shutdown;
            code { seen.send(conn.index())?; }
        }
    "#;
    insta::assert_snapshot!("rust", beside_its_expansion(source, expand_server));
}

#[test]
fn values_and_guards_alone_are_one_closure() {
    let source = r#"
        conn {
            recv key @ line if key.len() < 9;
            send line format!("{prefix}{key}");
        }
    "#;
    insta::assert_snapshot!("closure", beside_its_expansion(source, expand_server));
}

#[test]
fn a_fragment_lends_its_variables_to_each_run() {
    let source = "recv line (user);";
    insta::assert_snapshot!("fragment", beside_its_expansion(source, expand_script));
}
