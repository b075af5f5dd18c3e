//! Writes each shape of script as Rust, since only the macros can make a script.

#[allow(dead_code, reason = "only the test reads the values")]
#[path = "tests/simulation/grammar/mod.rs"]
mod grammar;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::{env, fs};

use grammar::Shapes;
use grammar::spell::{self, Form, Value};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=tests/simulation/grammar");
    let shapes = Shapes::generate();
    // Maps, since many shapes read the same in all forms.
    let mut fragments: BTreeMap<String, String> = BTreeMap::new();
    let mut servers: BTreeMap<String, String> = BTreeMap::new();
    for form in [Form::Table, Form::Closure, Form::Async] {
        for steps in shapes.fragments() {
            let mut values: Vec<Value> = Vec::new();
            let text: String = spell::fragment(steps, form, &mut spell::numbering(&mut values));
            let maker: String = format!("|_values| {{ {} mock_script! {{ {text} }} }}", bindings(&values));
            fragments.insert(text, maker);
        }
        for server in shapes.servers() {
            let mut values: Vec<Value> = Vec::new();
            let text: String = spell::server(server, form, &mut spell::numbering(&mut values));
            let maker: String =
                format!("|_values, failures| {{ {} mock_server! {{ {text} }} }}", bindings(&values));
            servers.insert(text, maker);
        }
    }
    let source: String =
        table("FRAGMENTS", "MakeFragment", &fragments) + &table("SERVERS", "MakeServer", &servers);
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("shapes.rs"), source)?)
}

fn bindings(values: &[Value]) -> String {
    let binding = |(index, value): (usize, &Value)| {
        let getter: &str = match value {
            Value::Time(_) => "duration",
            Value::Count(_) => "count",
            Value::Word(_) | Value::Data(_) => "text",
            Value::Fragment(_) => "script",
        };
        format!("let v{index} = _values.{getter}({index}); ")
    };
    values.iter().enumerate().map(binding).collect()
}

/// A slice of shapes with the function that makes each, sorted by shape.
fn table(name: &str, maker_type: &str, makers: &BTreeMap<String, String>) -> String {
    let rows: String = makers.iter().map(|(shape, maker)| format!("({shape:?},\n{maker}),\n")).collect();
    format!("pub(super) static {name}: &[(&str, {maker_type})] = &[\n{rows}];\n")
}
