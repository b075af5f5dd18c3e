//! The code of a `within` with an `else`, whose first steps are a future that can be dropped.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::body::{Here, Writer, number};

/// The variable in which that future notes how it was left.
pub(super) fn exit(within: usize) -> Ident {
    format_ident!("__exit{within}")
}

impl Writer<'_> {
    pub(super) fn within_else(&self, here: &Here<'_>) -> TokenStream {
        let Here { index, state, enter, .. } = here;
        let runtime = self.runtime;
        let at = number(*index);
        let exit = exit(*index);
        let args: TokenStream = self.args(here, true);
        let first = state.bodies[0].states.clone();
        let others: TokenStream = self.sequence(state.bodies[1].states.clone());
        let mut steps: TokenStream = Writer { inside: Some(*index), ..*self }.sequence(first.clone());
        let mut arms: TokenStream = self.jumps(first.clone());
        if self.machine.all_complete(first) {
            steps = quote!({ #steps } #exit = #runtime::Flow::Next; #runtime::Ok(()));
            arms.extend(quote!(#runtime::Flow::Next => {}));
        }
        let mutable: Option<TokenStream> = (!arms.is_empty()).then(|| quote!(mut));
        quote!({
            let __race = { #enter #args __machine.race(#at, &__args) };
            let #mutable #exit = #runtime::Flow::Returned;
            let __outcome = __race.run(#runtime::Box::pin(async { #steps })).await;
            if __machine.end_race(__race, __outcome)? {
                #others
            } else {
                match #exit { #arms _ => return #runtime::Ok(()) }
            }
        })
    }
}
