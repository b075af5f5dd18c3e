//! What the user's Rust can do with a variable, as far as its spelling shows. In doubt, it can do anything.

use proc_macro2::{Delimiter, Group, Ident, Spacing, TokenStream, TokenTree};

use crate::tokens::{
    group, is_group, is_keyword, is_macro_input, is_member, is_punct, is_variable, is_word, levels, plain,
};

/// None of them can reach a variable that its input does not name.
const STD_MACROS: &str = "addr_of addr_of_mut assert assert_eq assert_ne cfg cfg_select column compile_error \
    concat dbg debug_assert debug_assert_eq debug_assert_ne env eprint eprintln file format format_args \
    include_bytes include_str is_x86_feature_detected line matches module_path offset_of option_env panic \
    pin print println ready stringify thread_local todo unimplemented unreachable vec write writeln";
/// They take their operands by reference, or else as a `bool`.
const READING_OPERATORS: [&str; 8] = ["==", "!=", "<", ">", "<=", ">=", "&&", "||"];

/// A variable that the script or its Rust has made.
#[derive(Clone, PartialEq)]
pub(crate) struct Local {
    pub(super) name: String,
    /// Two variables of one name differ in this if different macros wrote them.
    hygiene: String,
}

impl Local {
    pub(super) fn of(name: &Ident) -> Self {
        // Stable Rust shows hygiene only here. If the format changed, names would just seem to differ.
        let span: String = format!("{:?}", name.span());
        Self { name: plain(name), hygiene: span.split("bytes(").next().unwrap_or_default().to_owned() }
    }
}

/// What happens to a variable that is a whole item of a list.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    Read,
    /// It is read too, also in the arrays and objects inside.
    Json,
    Unknown,
}

/// The macro whose input is the group at `index`, and whether a path leads to it.
pub(super) fn macro_at(level: &[TokenTree], index: usize) -> Option<(String, bool)> {
    let before = |distance: usize| level.get(index.wrapping_sub(distance));
    let is_call: bool = matches!(level[index], TokenTree::Group(_))
        && is_punct(before(1), '!')
        && is_macro_input(level, index);
    let has_path: bool = is_punct(before(3), ':') && is_punct(before(4), ':');
    is_call.then(|| (before(2).map(TokenTree::to_string).unwrap_or_default(), has_path))
}

pub(super) fn is_std_macro(name: &str) -> bool {
    name == "#" || STD_MACROS.split(' ').any(|known| known == name)
}

/// Whether it calls a macro that could wait, return or consume a variable.
pub(crate) fn has_unknown_macro(rust: &TokenStream) -> bool {
    levels(rust).any(|(_, level)| {
        (0..level.len()).any(|index| {
            macro_at(&level, index).is_some_and(|(name, has_path)| {
                let is_from_std =
                    || ["std", "core"].iter().any(|root| is_word(level.get(index.wrapping_sub(5)), root));
                !is_std_macro(&name) || (has_path && !is_from_std())
            })
        })
    })
}

/// Whether it names `conn` other than to call a method.
pub(super) fn passes_conn(rust: &TokenStream) -> bool {
    levels(rust).any(|(_, level)| {
        let calls_method = |at: usize| {
            operator_after(&level, at + 1) == "."
                && (is_group(level.get(at + 3), Delimiter::Parenthesis) || is_punct(level.get(at + 3), ':'))
        };
        (0..level.len())
            .any(|at| is_word(level.get(at), "conn") && is_variable(&level, at) && !calls_method(at))
    })
}

/// All that could be the name of a variable, in its strings too.
pub(crate) fn words(rust: &TokenStream) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    for (_, level) in levels(rust) {
        for (index, token) in level.iter().enumerate() {
            match token {
                TokenTree::Ident(word) if !is_member(&level, index) => words.push(plain(word)),
                TokenTree::Literal(literal) => {
                    words.extend(placeholders(&literal.to_string()).map(str::to_owned))
                }
                _ => {}
            }
        }
    }
    words
}

/// The words between the braces of a format string.
pub(super) fn placeholders(literal: &str) -> impl Iterator<Item = &str> {
    let insides = literal.split('{').skip(1).filter_map(|rest| rest.split('}').next());
    let words =
        insides.flat_map(|inside| inside.split(|c: char| c.is_ascii_punctuation() && c != '_' || c == ' '));
    words.map(|word| word.trim_start_matches(|c: char| c.is_ascii_digit()))
}

/// The expression without a leading `&`, if it is a variable or a field, and so need not be copied.
pub(crate) fn place(expr: &Group) -> Option<Group> {
    let mut tokens: Vec<TokenTree> = expr.stream().into_iter().collect();
    if is_punct(tokens.first(), '&') {
        tokens.remove(0);
    }
    let path = &tokens[tokens.iter().take_while(|token| is_punct(Some(token), '*')).count()..];
    let is_part = |(index, token): (usize, &TokenTree)| match token {
        TokenTree::Ident(word) => index % 2 == 0 && word != "await",
        TokenTree::Literal(_) => index % 2 == 0 && index > 0,
        other => index % 2 == 1 && is_punct(Some(other), '.'),
    };
    // A lone name in capitals is likely a constant, which may be a temporary.
    let is_constant = || path.first().is_some_and(|name| name.to_string().starts_with(char::is_uppercase));
    (!path.is_empty() && path.iter().enumerate().all(is_part) && !is_constant())
        .then(|| group(Delimiter::Parenthesis, tokens.iter().cloned().collect(), expr.span()))
}

pub(super) fn begins_with(place: &Group, locals: &[Local]) -> bool {
    let first = place.stream().into_iter().find(|token| !is_punct(Some(token), '*'));
    matches!(first, Some(TokenTree::Ident(name)) if locals.contains(&Local::of(&name)))
}

/// Whether it can neither change nor consume any variable but the `locals`.
pub(super) fn only_reads(rust: &TokenStream, position: Position, locals: &[Local]) -> bool {
    let level: Vec<TokenTree> = rust.clone().into_iter().collect();
    let parameter: Option<Local> = closure_parameter(&level);
    let locals: Vec<Local> = locals.iter().cloned().chain(parameter).collect();
    level.iter().enumerate().all(|(index, token)| match token {
        TokenTree::Group(inner) => {
            let is_item = || is_whole_item(&level, index, index + 1, position);
            let inside: Position = match (macro_at(&level, index), inner.delimiter()) {
                (Some((name, _)), _) if name == "format" || name == "format_args" => Position::Read,
                (None, Delimiter::None) if is_item() => position,
                (None, Delimiter::Brace | Delimiter::Bracket) if position == Position::Json && is_item() => {
                    position
                }
                _ => Position::Unknown,
            };
            only_reads(&inner.stream(), inside, &locals)
        }
        TokenTree::Ident(word) if word == "move" => false,
        TokenTree::Ident(word) if may_be_variable(&level, index) && !locals.contains(&Local::of(word)) => {
            is_read(&level, index, position)
        }
        _ => true,
    })
}

/// The `byte` of `|byte| ..` or `|&byte| ..`, if that closure is all there is.
fn closure_parameter(level: &[TokenTree]) -> Option<Local> {
    let at: usize = 1 + usize::from(is_punct(level.get(1), '&'));
    let Some(TokenTree::Ident(name)) = level.get(at) else { return None };
    let is_alone: bool = !level.iter().any(|token| is_punct(Some(token), ',') || is_punct(Some(token), ';'));
    (is_punct(level.first(), '|') && is_punct(level.get(at + 1), '|') && is_alone).then(|| Local::of(name))
}

/// A name that is called counts too, since it may be a closure.
fn may_be_variable(level: &[TokenTree], index: usize) -> bool {
    let word: String = level[index].to_string();
    let before: String = operator_before(level, index);
    let after: String = operator_after(level, index + 1);
    let is_type: bool = is_word(level.get(index.wrapping_sub(1)), "as") || before.starts_with("::<");
    let is_other: bool =
        word.starts_with(char::is_uppercase) || word == "_" || (is_keyword(&word) && word != "self");
    !(is_member(level, index)
        || before.ends_with("::")
        || after.starts_with("::")
        || after == "!"
        || is_type
        || is_other)
}

fn is_read(level: &[TokenTree], start: usize, position: Position) -> bool {
    let mut end: usize = start + 1;
    while is_group(level.get(end), Delimiter::Bracket) || operator_after(level, end) == "." {
        end += if is_punct(level.get(end), '.') { 2 } else { 1 };
    }
    let before: String = operator_before(level, start);
    let after: String = operator_after(level, end);
    // With no operand before it, `&` takes a reference and `||` begins a closure.
    let follows_operand: bool = match level.get(start.wrapping_sub(before.len() + 1)) {
        Some(TokenTree::Punct(punct)) => punct.as_char() == '?',
        Some(TokenTree::Ident(word)) => !is_keyword(&word.to_string()),
        other => other.is_some(),
    };
    let reads_before: bool =
        if follows_operand { READING_OPERATORS.contains(&&*before) } else { before == "&" };
    let reads_after: bool = READING_OPERATORS.contains(&&*after);
    let begins: bool = reads_before || start == 0 || before == ",";
    let ends: bool = reads_after || end >= level.len() || after == ",";
    (begins && ends && (reads_before || reads_after)) || is_whole_item(level, start, end, position)
}

fn is_whole_item(level: &[TokenTree], start: usize, end: usize, position: Position) -> bool {
    let before: String = operator_before(level, start);
    let begins: bool = start == 0 || before == "," || (before == ":" && position == Position::Json);
    position != Position::Unknown && begins && (end >= level.len() || is_punct(level.get(end), ','))
}

fn is_joint(token: Option<&TokenTree>) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.spacing() == Spacing::Joint)
}

/// The punctuation that begins at `index`, as far as it is written without a space.
fn operator_after(level: &[TokenTree], index: usize) -> String {
    let joint: usize = (index..).take_while(|at| is_joint(level.get(*at))).count();
    let puncts =
        level.iter().skip(index).take(joint + 1).filter(|token| matches!(token, TokenTree::Punct(_)));
    puncts.map(TokenTree::to_string).collect()
}

/// The same for that which ends before `index`.
fn operator_before(level: &[TokenTree], index: usize) -> String {
    let Some(TokenTree::Punct(_)) = level.get(index.wrapping_sub(1)) else { return String::new() };
    let joint: usize = (0..index - 1).rev().take_while(|at| is_joint(level.get(*at))).count();
    operator_after(level, index - 1 - joint)
}
