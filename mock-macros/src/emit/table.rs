//! The static tables. They are written as text, which rustc lexes far faster than an unoptimised
//! macro can build tokens; none of the user's tokens is in them.

use std::fmt::{self, Display, Formatter};

use proc_macro2::TokenStream;
use quote::quote;

use super::runtime::Runtime;
use super::terms::terms;
use super::text::{data, list, number, optional, show, time};
use crate::machine::{Machine, State};
use crate::tokens::{file, position};
use crate::tree::{
    Barrier, Block, BlockKind, Choosing, Repeat, Server, Site, StepKind, Times, Trigger, Until,
};

/// An expression for the `&'static Plan` of a server.
pub(super) fn plan(runtime: &Runtime, server: &Server, machines: &[Machine<'_>]) -> TokenStream {
    let blocks =
        list(server.blocks.iter().zip(machines), |(block, machine), f| write_block(block, machine, f));
    let text = format!(
        "static PLAN: Plan = Plan {{ site: Site {{ file: ::core::file!(), line: ::core::line!(), column: \
         ::core::column!(), text: \"mock_server! {{ .. }}\", description: \"\" }}, blocks: {blocks} }}; &PLAN"
    );
    scoped(runtime, &text)
}

/// An expression for the `&'static [State]` of a fragment.
pub(super) fn fragment(runtime: &Runtime, machine: &Machine<'_>) -> TokenStream {
    scoped(runtime, &format!("static STATES: &[State] = {}; STATES", states(machine)))
}

fn scoped(runtime: &Runtime, text: &str) -> TokenStream {
    // proc-macro2 would lex the text a second time, itself.
    let tokens = if proc_macro::is_available() {
        text.parse::<proc_macro::TokenStream>().ok().map(TokenStream::from)
    } else {
        text.parse().ok()
    };
    quote!({ use #runtime::table::*; #tokens })
}

/// The most characters of a guard that a table holds.
const GUARD_LIMIT: usize = 400;

fn site(site: &Site) -> impl Display {
    guarded_site(site, None)
}

/// A long step is cut short, but its guard may be all that explains a failure.
fn guarded_site(site: &Site, guard: Option<&TokenStream>) -> impl Display {
    let text: String = match guard.filter(|_| site.text.trim_end_matches(';').ends_with("...")) {
        Some(guard) => {
            let pattern: &str = site.text.split(" if ").next().unwrap_or_default().trim_end_matches(';');
            let guard: String = guard.to_string().lines().map(str::trim).collect::<Vec<&str>>().join(" ");
            let more: &str = if guard.chars().count() > GUARD_LIMIT { "..." } else { "" };
            format!("{pattern} if {guard:.GUARD_LIMIT$}{more}")
        }
        None => site.text.clone(),
    };
    let description: &str = &site.description;
    let span = site.span;
    let (line, column) = position(span);
    show(move |f| {
        write!(
            f,
            "Site {{ file: {:?}, line: {line}, column: {column}, text: {text:?}, description: {description:?} }}",
            file(span),
        )
    })
}

fn range(Repeat { least, most, .. }: &Repeat) -> impl Display {
    show(move |f| write!(f, "Count({}, {})", number(least), optional(most.as_ref().map(number))))
}

fn times(Times { number, count, is_ordered, .. }: &Times) -> impl Display {
    show(move |f| {
        write!(f, "Times {{ number: {number}, count: {}, is_ordered: {is_ordered} }}", range(count))
    })
}

fn write_block(block: &Block, machine: &Machine<'_>, f: &mut Formatter<'_>) -> fmt::Result {
    write!(f, "Block {{ site: {}, kind: BlockKind::", site(&block.site))?;
    match &block.kind {
        BlockKind::Conn(None, _) => write!(f, "Conn(Count::ONE, {})", states(machine)),
        BlockKind::Conn(Some(repeat), _) => write!(f, "Conn({}, {})", range(repeat), states(machine)),
        BlockKind::Barrier(barrier, until) => {
            write!(
                f,
                "Barrier(Barrier::{}, Until::",
                if *barrier == Barrier::Refuse { "Refuse" } else { "Blackhole" }
            )?;
            match until {
                Until::Time(duration) => write!(f, "Time({}))", time(duration)),
                Until::Signal(signal) => write!(f, "Signal({}))", data(signal)),
                Until::Never => f.write_str("Never)"),
            }
        }
    }?;
    f.write_str("}")
}

fn states(machine: &Machine<'_>) -> impl Display {
    list(machine.states.iter(), |state, f| {
        f.write_str("State { op: Op::")?;
        write_op(state, f)?;
        let guard = if let StepKind::Recv(_, guard) = &state.step.kind { guard.as_ref() } else { None };
        let next: usize = state.next;
        let depth: usize = state.depth;
        let site = guarded_site(&state.step.site, guard);
        let needs_rust: bool =
            (state.has_rust || state.step.is_standing) && machine.names.needs_evaluating(state.step);
        write!(f, ", next: {next}, depth: {depth}, needs_rust: {needs_rust}, site: {site} }}")
    })
}

fn write_op(state: &State<'_>, f: &mut Formatter<'_>) -> fmt::Result {
    let body = state.bodies.first().map_or(state.next, |body| body.entry);
    let head = state.in_loop.unwrap_or_default();
    match &state.step.kind {
        StepKind::Recv(pattern, _) => write!(f, "Recv({})", terms(pattern, false)),
        StepKind::RecvEof { clean } => write!(f, "RecvEof({clean})"),
        StepKind::Send(payload) => write!(f, "Send({}, {})", terms(payload, true), optional(state.cuts)),
        StepKind::Choose(mode, arms) => {
            let mode = match mode {
                Choosing::Once => "Once",
                Choosing::Unordered => "Unordered",
                Choosing::Serve if state.has_break => "ServeUntilBreak",
                Choosing::Serve => "Serve",
                Choosing::Standing => "Standing",
            };
            let arms = list(arms.iter().zip(&state.bodies), |(arm, body), f| {
                write!(
                    f,
                    "Arm {{ trigger: Trigger::{}, times: {}, body: {}, site: {} }}",
                    trigger(&arm.trigger),
                    optional(arm.times.as_ref().map(times)),
                    body.entry,
                    guarded_site(&arm.site, arm.guard.as_ref())
                )
            });
            write!(f, "Choose(Choosing::{mode}, {arms})")
        }
        StepKind::Flush => f.write_str("Flush"),
        StepKind::Sleep(duration) => write!(f, "Sleep({}, {})", time(duration), state.is_alone),
        StepKind::Quiet(duration) => write!(f, "Quiet({})", time(duration)),
        StepKind::SetTimeout(duration) => write!(f, "SetTimeout({})", time(duration)),
        StepKind::Signal(name) => write!(f, "Signal({})", data(name)),
        StepKind::Wait(name) => write!(f, "Wait({}, {})", data(name), state.is_alone),
        StepKind::Within(limit) => write!(f, "Within({}, {body})", time(limit)),
        StepKind::WithinElse(limit) => {
            write!(
                f,
                "WithinElse({}, {}, {})",
                time(limit),
                state.bodies[0].states.end,
                state.bodies[1].entry
            )
        }
        StepKind::Throttle(quota, interval) => {
            write!(f, "Throttle({}, {}, {body})", number(quota), time(interval))
        }
        StepKind::For { .. } => write!(f, "Loop(Looping::Counted, {body})"),
        StepKind::While(_) | StepKind::Loop => {
            write!(f, "Loop(Looping::{}, {body})", if state.receives { "Receiving" } else { "Sending" })
        }
        StepKind::Break => write!(f, "Break({head})"),
        StepKind::Continue => write!(f, "Continue({head})"),
        StepKind::Shutdown => f.write_str("Shutdown"),
        StepKind::Drain => f.write_str("Drain"),
        StepKind::Ignore => f.write_str("Ignore"),
        StepKind::Close { clean } => write!(f, "Close({clean})"),
        StepKind::Reset => f.write_str("Reset"),
        StepKind::Hang => f.write_str("Hang"),
        StepKind::StartTls { rejected, .. } => write!(f, "StartTls({rejected})"),
        StepKind::StopTls => f.write_str("StopTls"),
        StepKind::Run(..) if !state.has_rust => f.write_str("Run"),
        StepKind::Run(..) => f.write_str("Rust(RustStep::Run)"),
        StepKind::Inject { reads: false, .. } => f.write_str("Rust(RustStep::InjectWrite)"),
        StepKind::If(_) => {
            write!(
                f,
                "Rust(RustStep::If({}))",
                list(state.bodies.iter(), |body, f| write!(f, "{}", body.entry))
            )
        }
        StepKind::ServeCode(_) => f.write_str("Rust(RustStep::Serve)"),
        StepKind::Code(_)
        | StepKind::Give(_)
        | StepKind::Let(_)
        | StepKind::Inject { .. }
        | StepKind::Invalid => f.write_str("Rust(RustStep::Code)"),
    }
}

fn trigger(trigger: &Trigger) -> impl Display {
    show(move |f| match trigger {
        Trigger::Pattern(pattern) => write!(f, "Pattern({})", terms(pattern, false)),
        Trigger::Eof { clean } => write!(f, "Eof({clean})"),
        Trigger::After(duration) => write!(f, "After({})", time(duration)),
        Trigger::Every(duration) => write!(f, "Every({})", time(duration)),
        Trigger::Wait(name) => write!(f, "Wait({})", data(name)),
        Trigger::Otherwise => f.write_str("Otherwise"),
    })
}
