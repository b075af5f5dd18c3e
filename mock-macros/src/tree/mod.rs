//! The syntax tree. It keeps its spans, and the user's Rust as raw tokens.

mod terms;
mod value;

use proc_macro2::{Group, Ident, Literal, Span, TokenStream};

use crate::error::Extent;
pub(crate) use terms::{
    Binding, Frame, Headed, Header, Int, Regex, Request, Response, Term, TermKind, bindings, ungrouped,
};
pub(crate) use value::{Arg, ArgKind, Source, Value};

pub(crate) struct Server {
    pub(crate) settings: Vec<Setting>,
    /// `None` if it was misspelt, so that nothing else is blamed for it.
    pub(crate) transport: Option<Transport>,
    pub(crate) blocks: Vec<Block>,
    /// The Rust in the blocks' headings and in the counts of arms.
    pub(crate) args: Vec<Arg>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Transport {
    Tcp,
    Unix,
    Memory,
    Udp,
}

impl Transport {
    pub(crate) const ALL: [Self; 4] = [Self::Tcp, Self::Unix, Self::Memory, Self::Udp];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Tcp => "tcp",
            Self::Unix => "unix",
            Self::Memory => "memory",
            Self::Udp => "udp",
        }
    }
}

/// An option.
pub(crate) struct Setting {
    pub(crate) name: Ident,
    pub(crate) value: SettingValue,
}

pub(crate) enum SettingValue {
    Nanoseconds(u64),
    Number(i128),
    /// In parentheses.
    Rust(Group),
    /// It is kept elsewhere, or was wrong.
    None,
}

/// Where a step, arm or block is written, and how reports name it.
pub(crate) struct Site {
    pub(crate) span: Span,
    pub(crate) text: String,
    pub(crate) description: String,
}

impl Site {
    /// The site of something that did not parse.
    pub(crate) fn bare(span: Span) -> Self {
        Self { span, text: String::new(), description: String::new() }
    }
}

pub(crate) struct Block {
    pub(crate) site: Site,
    pub(crate) kind: BlockKind,
}

pub(crate) enum BlockKind {
    Conn(Option<Repeat>, Vec<Step>),
    Barrier(Barrier, Until),
}

/// A way to keep connections out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Barrier {
    Refuse,
    Blackhole,
}

impl Barrier {
    pub(crate) fn name(self) -> &'static str {
        if let Self::Refuse = self { "refuse" } else { "blackhole" }
    }
}

pub(crate) enum Until {
    Time(Value<u64>),
    Signal(Value<Vec<u8>>),
    Never,
}

pub(crate) struct Repeat {
    pub(crate) least: Value<i128>,
    pub(crate) most: Option<Value<i128>>,
    pub(crate) is_range: bool,
}

impl Block {
    pub(crate) fn steps(&self) -> &[Step] {
        if let BlockKind::Conn(_, steps) = &self.kind { steps } else { &[] }
    }
}

pub(crate) struct Step {
    pub(crate) site: Site,
    pub(crate) kind: StepKind,
    pub(crate) args: Vec<Arg>,
    /// The strings that it has as data, patterns or names, also in the headings of its arms.
    pub(crate) strings: Vec<Literal>,
    /// The steps inside: one list for each arm or branch.
    pub(crate) bodies: Vec<Vec<Step>>,
    /// It is an `always`, or in the body of one of its arms.
    pub(crate) is_standing: bool,
}

pub(crate) enum StepKind {
    Recv(Vec<Term>, Option<TokenStream>),
    RecvEof {
        clean: bool,
    },
    Choose(Choosing, Vec<Arm>),
    Send(Vec<Term>),
    Flush,
    Sleep(Value<u64>),
    Quiet(Value<u64>),
    SetTimeout(Value<u64>),
    Signal(Value<Vec<u8>>),
    Wait(Value<Vec<u8>>),
    Within(Value<u64>),
    /// Its bodies are the first steps and those after `else`.
    WithinElse(Value<u64>),
    Throttle(Value<i128>, Value<u64>),
    /// The contents of the braces.
    Code(TokenStream),
    /// From `let` up to the `;`.
    Let(TokenStream),
    /// With the name that captures its value.
    Run(Group, Option<Ident>),
    /// The contents of the braces of `serve code`.
    ServeCode(TokenStream),
    /// The value with which a fragment ends.
    Give(Group),
    /// The conditions. The body after theirs is the `else`, which may be empty.
    If(Vec<TokenStream>),
    For {
        pattern: TokenStream,
        items: TokenStream,
    },
    While(TokenStream),
    Loop,
    Break,
    Continue,
    Shutdown,
    Drain,
    Ignore,
    Close {
        clean: bool,
    },
    Reset,
    Hang,
    StartTls {
        tls: Option<Group>,
        rejected: bool,
    },
    StopTls,
    Inject {
        reads: bool,
        kind: Group,
    },
    /// It did not parse, so it might have been anything.
    Invalid,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Choosing {
    Once,
    Unordered,
    Serve,
    /// The arms of `always`.
    Standing,
}

pub(crate) struct Arm {
    pub(crate) site: Site,
    pub(crate) trigger: Trigger,
    pub(crate) times: Option<Times>,
    pub(crate) guard: Option<TokenStream>,
}

/// How often an arm is taken over the whole server.
pub(crate) struct Times {
    pub(crate) extent: Extent,
    /// Among the server's counted arms, from 0.
    pub(crate) number: usize,
    /// Its Rust values are among the server's arguments, not the step's.
    pub(crate) count: Repeat,
    /// Its choice is `in order`.
    pub(crate) is_ordered: bool,
}

pub(crate) enum Trigger {
    Pattern(Vec<Term>),
    Eof { clean: bool },
    After(Value<u64>),
    Every(Value<u64>),
    Wait(Value<Vec<u8>>),
    Otherwise,
}

impl Step {
    pub(crate) fn invalid(span: Span) -> Self {
        Self {
            site: Site::bare(span),
            kind: StepKind::Invalid,
            args: Vec::new(),
            strings: Vec::new(),
            bodies: Vec::new(),
            is_standing: false,
        }
    }

    /// The Rust that the step itself evaluates before it does anything else.
    pub(crate) fn rust(&self) -> TokenStream {
        let mut rust: TokenStream = self.args.iter().map(|arg| arg.expr.stream()).collect();
        match &self.kind {
            StepKind::Code(tokens)
            | StepKind::ServeCode(tokens)
            | StepKind::Let(tokens)
            | StepKind::While(tokens)
            | StepKind::For { items: tokens, .. } => rust.extend([tokens.clone()]),
            StepKind::Run(expr, _)
            | StepKind::Give(expr)
            | StepKind::StartTls { tls: Some(expr), .. }
            | StepKind::Inject { kind: expr, .. } => rust.extend([expr.stream()]),
            StepKind::If(conditions) => rust.extend(conditions.iter().cloned()),
            _ => {}
        }
        rust
    }

    pub(crate) fn arms(&self) -> &[Arm] {
        if let StepKind::Choose(_, arms) = &self.kind { arms } else { &[] }
    }

    /// Each with its guard.
    pub(crate) fn patterns(&self) -> Vec<(&[Term], Option<&TokenStream>)> {
        match &self.kind {
            StepKind::Recv(terms, guard) => vec![(terms, guard.as_ref())],
            _ => self.arms().iter().map(|arm| (arm.terms(), arm.guard.as_ref())).collect(),
        }
    }

    pub(crate) fn sends(&self) -> bool {
        matches!(self.kind, StepKind::Send(_) | StepKind::StartTls { .. } | StepKind::StopTls)
    }

    pub(crate) fn receives(&self) -> bool {
        match &self.kind {
            StepKind::Recv(..)
            | StepKind::RecvEof { .. }
            | StepKind::StartTls { .. }
            | StepKind::Choose(Choosing::Serve, _) => true,
            StepKind::Choose(Choosing::Standing, _) => false,
            StepKind::Choose(_, arms) => {
                arms.iter().any(|arm| matches!(arm.trigger, Trigger::Pattern(_) | Trigger::Eof { .. }))
            }
            _ => false,
        }
    }

    pub(crate) fn ends_script(&self) -> bool {
        matches!(
            self.kind,
            StepKind::Drain
                | StepKind::Ignore
                | StepKind::Close { .. }
                | StepKind::Reset
                | StepKind::Hang
                | StepKind::StartTls { rejected: true, .. }
        )
    }

    /// The word that the step begins with.
    pub(crate) fn keyword(&self) -> &str {
        self.site.text.split([' ', ';']).next().unwrap_or_default()
    }
}

impl Arm {
    pub(crate) fn terms(&self) -> &[Term] {
        if let Trigger::Pattern(terms) = &self.trigger { terms } else { &[] }
    }
}
