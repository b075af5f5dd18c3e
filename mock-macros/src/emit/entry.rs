//! The expressions that the two macros expand to.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote};

use super::embedded::Embedding;
use super::runtime::Runtime;
use super::{body, closure, given, table, values};
use crate::machine::{Case, Machine, fitting_cases};
use crate::tokens::{is_punct, located};
use crate::tree::{Block, BlockKind, Server, Setting, SettingValue, StepKind, Transport};

pub(crate) fn server(runtime: &Runtime, server: &Server, machines: &[Machine<'_>]) -> TokenStream {
    // It comes after the user's Rust. To complete a word, rust-analyzer expands the macro with and without a
    // mark in it, and expects that word at the same offset; but the table has the text of each step.
    let plan = table::plan(runtime, server, machines);
    let plan = quote!(static __PLAN: &#runtime::table::Plan = #plan;);
    let settings = server.settings.iter().map(|each| setting(runtime, each));
    let outside = Embedding::outside_script(runtime);
    let args = values::bind(server.args.iter().map(|arg| values::arg(runtime, &outside, arg, false)));
    let start = format_ident!("{}", server.transport.unwrap_or(Transport::Tcp).name());
    let given = machines.iter().enumerate().map(|(block, machine)| {
        let block = body::number(block);
        let statements: TokenStream = given::statements(runtime, machine);
        (!statements.is_empty()).then(|| quote!({ let __given = __setup.given(#block); #statements }))
    });
    let setup = quote!(let mut __setup = #runtime::Setup::new(__PLAN); #(#settings)* #args #(#given)*);
    let Some(first) = machines.iter().position(Machine::has_rust) else {
        return quote!({ #setup #plan __setup.#start(&__args, #runtime::None) });
    };
    let place = server.blocks[first].site.span;
    let fitting = server.blocks.iter().zip(machines).map(|(block, machine)| {
        Some((machine, fitting_cases(machine, matches!(block.kind, BlockKind::Conn(None, _)))?))
    });
    let scripts: Option<Vec<(&Machine<'_>, Vec<Case<'_>>)>> = fitting.collect();
    // The outer closure owns the user's variables, and each block borrows them as it needs to.
    let run = || {
        let bodies =
            server.blocks.iter().zip(machines).map(|(block, machine)| block_body(runtime, block, machine));
        quote!(__server.run(#runtime::Box::new([#(#bodies),*])))
    };
    let (erased, closure, rust): (TokenStream, TokenStream, TokenStream) = match scripts {
        Some(scripts) => {
            let blocks: Literal = body::number(scripts.len());
            let closure: TokenStream = boxed_closure(runtime, place, closure::closure(runtime, &scripts));
            (quote!(BoxedEvaluate), closure, quote!(rust_in_closure(#blocks, __rust)))
        }
        None if server.transport == Some(Transport::Memory) => {
            let run: TokenStream = run();
            let closure = boxed(runtime, place, &quote!(move |__server|), quote!(async move { #run.await }));
            (quote!(AsyncRust), closure, quote!(Rust::Async(__rust)))
        }
        None => {
            let run: TokenStream = run();
            let closure: TokenStream = boxed_closure(runtime, place, quote!(move |__server| { #run }));
            (quote!(BlockingRust), closure, quote!(Rust::Blocking(__rust)))
        }
    };
    let erased: TokenStream = located(place, quote!(#runtime::#erased));
    quote!({
        #setup
        let __rust: #erased = #closure;
        #plan
        __setup.#start(&__args, #runtime::Some(#runtime::#rust))
    })
}

fn block_body(runtime: &Runtime, block: &Block, machine: &Machine<'_>) -> TokenStream {
    if !machine.has_rust() {
        return quote!(#runtime::Body::Table(#runtime::None));
    }
    let kind = if let BlockKind::Conn(None, _) = block.kind { quote!(once) } else { quote!(Many) };
    let statements = body::statements(runtime, machine);
    let rust = boxed(
        runtime,
        block.site.span,
        &quote!(|__interpreter, __conn, _|),
        quote!(async { let (__machine, __views) = (__interpreter, __conn); #statements }),
    );
    quote!(#runtime::Body::#kind(#rust))
}

/// A boxed closure that gives a boxed future. Errors about what they capture point at `place`.
fn boxed(runtime: &Runtime, place: Span, parameters: &TokenStream, future: TokenStream) -> TokenStream {
    let future = located(place, future);
    boxed_closure(runtime, place, quote!(#parameters #runtime::Box::pin(#future)))
}

fn boxed_closure(runtime: &Runtime, place: Span, closure: TokenStream) -> TokenStream {
    let closure: TokenStream = located(place, closure);
    located(place, quote!(#runtime::Box::new(#closure)))
}

fn setting(runtime: &Runtime, setting: &Setting) -> Option<TokenStream> {
    let method = format_ident!("{}", setting.name.to_string());
    let value = match &setting.value {
        SettingValue::None => return None,
        SettingValue::Nanoseconds(time) => quote!(&#runtime::Duration::from_nanos(#time)),
        SettingValue::Number(number) => {
            let number = Literal::i128_suffixed(*number);
            quote!(&#number)
        }
        // A hook outlives the call, so it takes its variables as the rest of the script does.
        SettingValue::Rust(hook) if method == "on_timeout" || method == "on_error" => {
            let hook = hook.stream();
            let moves = is_punct(hook.clone().into_iter().next().as_ref(), '|').then(|| quote!(move));
            quote!(#moves #hook)
        }
        SettingValue::Rust(expr) => Embedding::outside_script(runtime).borrowed(expr),
    };
    Some(located(setting.name.span(), quote!(__setup.#method(#value);)))
}

pub(crate) fn script(runtime: &Runtime, machine: &Machine<'_>) -> TokenStream {
    let table = table::fragment(runtime, machine);
    let given: TokenStream = given::statements(runtime, machine);
    let script: TokenStream = fragment(runtime, machine, &table);
    if given.is_empty() {
        return script;
    }
    quote!({
        let mut __values = #runtime::Given::default();
        { let __given = &mut __values; #given }
        #runtime::with_given(#script, __values)
    })
}

fn fragment(runtime: &Runtime, machine: &Machine<'_>, table: &TokenStream) -> TokenStream {
    if !machine.has_rust() {
        return quote!(#runtime::script(#table));
    }
    if let Some(cases) = fitting_cases(machine, false) {
        let closure: TokenStream =
            boxed_closure(runtime, Span::call_site(), closure::closure(runtime, &[(machine, cases)]));
        return quote!({ let __rust: #runtime::BoxedEvaluate = #closure; #runtime::script_with_closure(#table, __rust) });
    }
    // An async closure lends its variables to each call, which a plain one cannot do for a future.
    let statements = body::statements(runtime, machine);
    let script: TokenStream = quote!({
        let __rust = #runtime::Arc::new(
            async move |__machine: &mut #runtime::Interpreter, __views: &mut #runtime::Views|
                -> #runtime::Result<(), #runtime::Stop> { #statements }
        );
        #runtime::script_with_rust(#table, #runtime::Box::new(move |__machine, __views| {
            let __rust = #runtime::Arc::clone(&__rust);
            #runtime::Box::pin(async move { __rust(__machine, __views).await })
        }))
    });
    if !matches!(machine.states.last().map(|state| &state.step.kind), Some(StepKind::Give(_))) {
        return script;
    }
    quote!({
        let __type = #runtime::Gives::INFERRED;
        let __gives = __type.copy();
        __type.script(#script)
    })
}
