//! Writes a tree in the script language.

use super::tree::{
    Arm, Barrier, Block, CAPACITY, Choice, Count, Ending, PING, Repeat, Server, Step, Time, Trigger, UP,
    Until, Word,
};

/// What may differ between two scripts of the same shape.
#[derive(Clone, Copy)]
pub(crate) enum Value<'a> {
    Time(Time),
    Count(usize),
    Word(Word),
    /// That many bytes to send.
    Data(usize),
    Fragment(&'a [Step]),
}

/// Which of its forms the macro is made to emit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// Values are literals or plain variables, which the runtime's table holds.
    Table,
    /// Values pass through a function, so that a generated closure computes them.
    Closure,
    /// Values are awaited, so that each step needs generated `async` code.
    Async,
}

/// Writes the Rust for a value.
pub(crate) type Namer<'a, 'b> = &'b mut dyn FnMut(Value<'a>, &mut String);

/// The inside of a `mock_script!`.
pub(crate) fn fragment<'a>(steps: &'a [Step], form: Form, namer: Namer<'a, '_>) -> String {
    let mut speller = Speller { text: String::with_capacity(128), form, namer };
    speller.steps(steps);
    speller.text
}

/// The inside of a `mock_server!`. It needs a `Failures` called `failures` in scope.
pub(crate) fn server<'a>(server: &'a Server, form: Form, namer: Namer<'a, '_>) -> String {
    let mut speller = Speller { text: String::with_capacity(512), form, namer };
    speller.put(&format!("transport = memory; capacity = {CAPACITY}; on_error = failures.hook(); "));
    speller.put("timeout = ").plain(Value::Time(server.timeout));
    speller.put("; deadline = ").plain(Value::Time(server.deadline)).put(";");
    if let Some(most) = server.max_open {
        speller.put(" max_open = ").plain(Value::Count(most)).put(";");
    }
    for block in &server.blocks {
        speller.put("\n").block(block);
    }
    speller.text
}

/// Calls the values `v0`, `v1` and so on, and lists them. The text then shows only the shape.
pub(crate) fn numbering<'a>(values: &mut Vec<Value<'a>>) -> impl FnMut(Value<'a>, &mut String) {
    |value, text| {
        text.push('v');
        text.push_str(&values.len().to_string());
        values.push(value);
    }
}

struct Speller<'a, 'b> {
    text: String,
    form: Form,
    namer: Namer<'a, 'b>,
}

impl<'a> Speller<'a, '_> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    /// A value that is the same in all forms.
    fn plain(&mut self, value: Value<'a>) -> &mut Self {
        self.text.push('(');
        (self.namer)(value, &mut self.text);
        self.put(")")
    }

    fn value(&mut self, value: Value<'a>) -> &mut Self {
        match self.form {
            Form::Table => self.plain(value),
            Form::Closure => self.put("(std::convert::identity").plain(value).put(")"),
            Form::Async => self.put("(ready").plain(value).put(".await)"),
        }
    }

    fn block(&mut self, block: &'a Block) -> &mut Self {
        match block {
            Block::Conn(count, steps) => {
                self.put("conn * ");
                match *count {
                    Count::Exactly(count) => self.plain(Value::Count(count)),
                    Count::Between(least, most) => self.range(least, most),
                    Count::AtLeast(least) => self.plain(Value::Count(least)).put(".."),
                };
                self.body(steps)
            }
            Block::Barrier(barrier, until) => {
                self.put(if *barrier == Barrier::Refuse { "refuse" } else { "blackhole" });
                match *until {
                    Until::Elapsed(time) => self.put(" ").plain(Value::Time(time)).put(";"),
                    Until::Signal => self.put(" until \"").put(UP).put("\";"),
                    Until::Never => self.put(";"),
                }
            }
        }
    }

    fn range(&mut self, least: usize, most: usize) -> &mut Self {
        self.plain(Value::Count(least)).put("..=").plain(Value::Count(most))
    }

    fn body(&mut self, steps: &'a [Step]) -> &mut Self {
        self.put(" {").steps(steps).put(" }")
    }

    fn steps(&mut self, steps: &'a [Step]) -> &mut Self {
        for step in steps {
            self.put(" ").step(step);
        }
        self
    }

    fn step(&mut self, step: &'a Step) -> &mut Self {
        match step {
            Step::Recv(word) => self.put("recv line ").value(Value::Word(word)).put(";"),
            Step::RecvEof => self.put("recv eof;"),
            Step::Send(size) => self.put("send ").value(Value::Data(*size)).put(";"),
            Step::Sleep(time) => self.put("sleep ").value(Value::Time(*time)).put(";"),
            Step::Quiet(time) => self.put("quiet ").value(Value::Time(*time)).put(";"),
            Step::Timeout(time) => self.put("timeout = ").value(Value::Time(*time)).put(";"),
            Step::Signal(name) => self.put("signal ").value(Value::Word(name)).put(";"),
            Step::Wait(name) => self.put("wait ").value(Value::Word(name)).put(";"),
            Step::Code(time) => self.put("code { sleep").plain(Value::Time(*time)).put(".await }"),
            Step::Always(interval) => {
                self.put("always { line \"").put(PING.trim_end()).put("\" => { signal \"pinged\"; } every ");
                self.plain(Value::Time(*interval)).put(" => { signal \"tick\"; } }")
            }
            Step::Flush => self.put("flush;"),
            Step::Shutdown => self.put("shutdown;"),
            Step::Within { limit, steps, otherwise } => {
                self.put("within ").value(Value::Time(*limit)).body(steps);
                match otherwise {
                    Some(steps) => self.put(" else").body(steps),
                    None => self,
                }
            }
            Step::Throttle { bytes, interval, steps } => {
                self.put("throttle ").value(Value::Count(*bytes));
                self.put(" per ").value(Value::Time(*interval)).body(steps)
            }
            Step::Choose(choice, arms) => {
                self.put(match choice {
                    Choice::Recv => "recv",
                    Choice::Serve => "serve",
                    Choice::Unordered => "unordered",
                });
                let is_ordered =
                    |arm: &Arm| matches!(arm.trigger, Trigger::Line(_, Some(times)) if times.is_ordered);
                self.put(if arms.iter().any(is_ordered) { " in order {" } else { " {" });
                for arm in arms {
                    self.put(" ").arm(arm);
                }
                self.put(" }")
            }
            Step::Repeat(repeat, steps) => {
                match *repeat {
                    Repeat::Loop => self.put("loop"),
                    Repeat::While => self.put("while std::convert::identity(true)"),
                    Repeat::EndlessFor => self.put("for _ in 0u64.."),
                    Repeat::For(rounds) => self.put("for _ in 0..").plain(Value::Count(rounds)),
                };
                self.body(steps)
            }
            Step::Break => self.put("break;"),
            // Always plain, since the verdict treats any other `run` differently.
            Step::Run(steps) => self.put("run ").plain(Value::Fragment(steps)).put(";"),
            Step::End(ending) => self.put(match ending {
                Ending::Drain => "drain;",
                Ending::Ignore => "ignore;",
                Ending::Close => "close;",
                Ending::Reset => "reset;",
                Ending::Hang => "hang;",
            }),
        }
    }

    fn arm(&mut self, arm: &'a Arm) -> &mut Self {
        match arm.trigger {
            Trigger::Line(word, times) => {
                self.put("line ").value(Value::Word(word));
                if let Some(times) = times {
                    self.put(" times ").range(times.least, times.most);
                }
                &mut *self
            }
            Trigger::Eof => self.put("eof"),
            Trigger::After(time) => self.put("after ").value(Value::Time(time)),
            Trigger::Wait(name) => self.put("wait ").value(Value::Word(name)),
        };
        self.put(" =>").body(&arm.steps)
    }
}
