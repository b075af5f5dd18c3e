//! Writes a case as a test that can be pasted into `pasted.rs`.

use crate::case::Case;
use crate::check::Disagreement;
use crate::compiled::data;
use crate::fit::flatten;
use crate::grammar::spell::{self, Form, Value};
use crate::grammar::tree::{Block, Server};
use crate::outcome::Outcome;

/// The test, after a comment that says what the server did.
pub(crate) fn example(seed: u64, case: &Case, found: &Disagreement) -> String {
    let first_line: Option<&str> = found.report.as_deref().and_then(|report| report.lines().next());
    let report: String = first_line.map_or_else(String::new, |line| format!("// {line}\n"));
    format!("// {}: {}\n{report}{}", found.sort, found.actual, test(seed, case, &found.allowed))
}

pub(crate) fn test(seed: u64, case: &Case, allowed: &[Outcome]) -> String {
    let mut source = Source { form: case.form, fragments: Vec::new() };
    let server: String = spell::server(&case.server, case.form, &mut |value, text| source.name(value, text));
    let mut lines: Vec<String> = Vec::new();
    if !source.fragments.is_empty() {
        lines.push("// With its fragments written in place, the script is:".to_owned());
        lines.extend(flat_blocks(&case.server).lines().skip(1).map(|block| format!("//     {block}")));
    }
    lines.push(format!("#[tokio::test(start_paused = true)]\nasync fn seed_{seed}() {{"));
    for (index, fragment) in source.fragments.iter().enumerate() {
        lines.push(format!("    let f{index} = mock_script! {{{fragment} }};"));
    }
    lines.push("    let failures = Failures::default();\n    let server = mock_server! {".to_owned());
    lines.extend(server.lines().map(|line| format!("        {line}")));
    lines.push(format!("    }};\n    let timeline = {:?};", case.timeline));
    lines.push("    let allowed = [".to_owned());
    lines.extend(allowed.iter().map(|outcome| format!("        \"{outcome}\",")));
    lines.push(
        "    ];\n    assert_allowed(play(server, &failures, &timeline).await, &allowed);\n}".to_owned(),
    );
    lines.join("\n")
}

fn flat_blocks(server: &Server) -> String {
    let mut server: Server = server.clone();
    for block in &mut server.blocks {
        if let Block::Conn(_, steps) = block {
            *steps = flatten(steps);
        }
    }
    let mut source = Source { form: Form::Table, fragments: Vec::new() };
    spell::server(&server, Form::Table, &mut |value, text| source.name(value, text))
}

struct Source {
    form: Form,
    /// Each comes after those that it runs.
    fragments: Vec<String>,
}

impl Source {
    fn name(&mut self, value: Value, text: &mut String) {
        *text += &match value {
            Value::Time(time) => format!("ms({time})"),
            Value::Count(count) => count.to_string(),
            Value::Word(word) => format!("{word:?}"),
            Value::Data(size) => format!("{:?}", data(size)),
            Value::Fragment(steps) => {
                let fragment: String =
                    spell::fragment(steps, self.form, &mut |value, text| self.name(value, text));
                self.fragments.push(fragment);
                format!("f{}", self.fragments.len() - 1)
            }
        };
    }
}
