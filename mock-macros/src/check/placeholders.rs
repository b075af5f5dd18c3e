//! Strings that look as if they interpolated one of the script's variables.

use proc_macro2::Literal;

use super::scope;
use crate::error::Errors;
use crate::tree::Step;

/// The longest string that a warning repeats.
const SHOWN: usize = 40;

pub(super) fn check(steps: &[Step], errors: &mut Errors) {
    scope::walk(&Vec::from_iter(steps), &mut Vec::new(), &mut |step, variables| {
        step.strings.iter().for_each(|string| check_string(string, variables, errors));
    });
}

fn check_string(string: &Literal, scope: &[String], errors: &mut Errors) {
    if scope.is_empty() {
        return;
    }
    let written: String = string.to_string();
    let Some(name) = placeholders(&written).find(|name| scope.iter().any(|known| known == name)) else {
        return;
    };
    let fits: bool = written.len() <= SHOWN && written.starts_with('"') && written.matches('{').count() == 1;
    let example: String = if fits { written.clone() } else { format!("\"..{{{name}}}..\"") };
    errors.warn(
        string.span(),
        format!(
            "nothing is interpolated into a string; to put `{name}` here, write `format!({example})`, \
             or if the braces are meant, put the string in parentheses"
        ),
    );
}

/// The names that `format!` would fill in.
fn placeholders(written: &str) -> impl Iterator<Item = &str> {
    written.split("{{").flat_map(|part| {
        part.match_indices('{').filter_map(|(start, _)| {
            let rest: &str = &part[start + 1..];
            let (inside, end): (&str, &str) = rest.split_at(rest.find(['{', '}'])?);
            let (name, format): (&str, &str) = inside.split_once(':').unwrap_or((inside, ""));
            let is_escape: bool = part[..start].ends_with("\\u");
            (end.starts_with('}') && !is_escape && is_format(format)).then_some(name)
        })
    })
}

/// Whether this could follow the `:` of a placeholder, as `?` and `>4` can and the value of a key cannot.
fn is_format(format: &str) -> bool {
    let aligned = format.char_indices().take(2).find(|(_, c)| matches!(c, '<' | '^' | '>'));
    let rest: &str = aligned.map_or(format, |(index, _)| &format[index + 1..]);
    let rest: &str = rest.rsplit('$').next().unwrap_or(rest);
    let kind: &str = rest.trim_start_matches(|c: char| c.is_ascii_digit() || "+-#.".contains(c));
    ["", "?", "x?", "X?", "x", "X", "o", "b", "e", "E"].contains(&kind)
}
