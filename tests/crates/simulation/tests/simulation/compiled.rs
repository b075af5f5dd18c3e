//! Turns a tree into a running server, by way of the shapes that the build script compiled.

use std::time::Duration;

use mock_runtime::{Memory, MockServer, Script};

use crate::failures::Failures;
use crate::grammar::spell::{self, Form, Value};
use crate::grammar::tree::{Server, Step, Time};

type MakeFragment = fn(&Values) -> Script;
type MakeServer = fn(&Values, &Failures) -> MockServer<Memory>;

#[allow(clippy::never_loop, reason = "the scripts are random")]
mod shapes {
    use std::future::ready;

    use mock_runtime::{mock_script, mock_server};
    use tokio::time::sleep;

    use super::{MakeFragment, MakeServer};

    include!(concat!(env!("OUT_DIR"), "/shapes.rs"));
}

pub(crate) fn ms(time: Time) -> Duration {
    Duration::from_millis(time.into())
}

/// What a `send` of that size sends.
pub(crate) fn data(size: usize) -> &'static str {
    &"0123456789012345678901234567890123456789"[..size]
}

pub(crate) fn start(server: &Server, form: Form, failures: &Failures) -> MockServer<Memory> {
    let mut values: Vec<Value> = Vec::new();
    let shape: String = spell::server(server, form, &mut spell::numbering(&mut values));
    find(shapes::SERVERS, &shape).expect("each case has a compiled shape")(&Values { values, form }, failures)
}

/// Whether the server's own shape is compiled, whatever its fragments are.
pub(crate) fn has_server(server: &Server) -> bool {
    find(shapes::SERVERS, &spell::server(server, Form::Table, &mut spell::numbering(&mut Vec::new())))
        .is_some()
}

/// The same for a fragment.
pub(crate) fn has_fragment(steps: &[Step]) -> bool {
    let shape: String = spell::fragment(steps, Form::Table, &mut spell::numbering(&mut Vec::new()));
    find(shapes::FRAGMENTS, &shape).is_some()
}

fn find<Maker: Copy>(table: &[(&str, Maker)], shape: &str) -> Option<Maker> {
    table.binary_search_by_key(&shape, |row| row.0).ok().map(|index| table[index].1)
}

/// What the variables of one shape stand for.
struct Values<'a> {
    values: Vec<Value<'a>>,
    form: Form,
}

impl Values<'_> {
    fn duration(&self, index: usize) -> Duration {
        let Value::Time(time) = self.values[index] else { unreachable!("the shape has a duration there") };
        ms(time)
    }

    fn count(&self, index: usize) -> usize {
        let Value::Count(count) = self.values[index] else { unreachable!("the shape has a count there") };
        count
    }

    fn text(&self, index: usize) -> &'static str {
        match self.values[index] {
            Value::Word(word) => word,
            Value::Data(size) => data(size),
            _ => unreachable!("the shape has text there"),
        }
    }

    fn script(&self, index: usize) -> Script {
        let Value::Fragment(steps) = self.values[index] else { unreachable!("the shape has a `run` there") };
        let mut values: Vec<Value> = Vec::new();
        let shape: String = spell::fragment(steps, self.form, &mut spell::numbering(&mut values));
        let make: MakeFragment = find(shapes::FRAGMENTS, &shape).expect("each case has compiled fragments");
        make(&Values { values, form: self.form })
    }
}
