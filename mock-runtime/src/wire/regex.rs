//! Steps regex-automata's lazy DFA through a message, so that it can say "cannot match" early.

use std::sync::{Mutex, OnceLock};

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::util::{start, syntax};
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::{Hir, Look};

use super::capture::Captured;
use super::extension::{Extension, Found, Scope, Search};
use super::operand::BadValue;
use super::outcome::{Halt, Need, Reason, Sizes, View};
use super::term::Term;
use crate::sync::lock;

/// A regex of a script, compiled when it is first used.
pub struct Regex {
    pattern: &'static str,
    compiled: OnceLock<Result<Compiled, String>>,
}

struct Compiled {
    dfa: DFA,
    groups: PikeVM,
    sizes: Sizes,
    /// Caches of finished searches, whose states need not be built again.
    spare_caches: Mutex<Vec<Cache>>,
}

impl Regex {
    /// A regex that the macro has checked.
    pub const fn new(pattern: &'static str) -> Self {
        Self { pattern, compiled: OnceLock::new() }
    }

    fn compiled(&self) -> &Result<Compiled, String> {
        self.compiled.get_or_init(|| compile(self.pattern).map_err(|error| error.to_string()))
    }

    /// The term that matches it.
    pub const fn term(&'static self) -> Term {
        Term::Extension(self)
    }
}

impl Extension for Regex {
    fn sizes(&self) -> Sizes {
        self.compiled().as_ref().map_or((0, usize::MAX), |compiled| compiled.sizes)
    }

    fn search(&'static self, start: usize, framed: bool, _: bool) -> Result<Box<dyn Search>, Halt> {
        let compiled = self.compiled().as_ref().map_err(gave_up)?;
        let mut cache = lock(&compiled.spare_caches).pop().unwrap_or_else(|| compiled.dfa.create_cache());
        let state = compiled.replay(&mut cache, &[])?;
        Ok(Box::new(Run { compiled, framed, cache: Some(cache), state, start, scanned: 0 }))
    }
}

fn compile(pattern: &str) -> Result<Compiled, Box<dyn std::error::Error>> {
    let hir = syntax::parse_with(pattern, &syntax::Config::new().unicode(false).utf8(false))?;
    let sizes =
        (hir.properties().minimum_len().unwrap_or(0), hir.properties().maximum_len().unwrap_or(usize::MAX));
    // Anchored at its end too, the DFA dies on the first byte that no match can include.
    let whole = Hir::concat(vec![hir, Hir::look(Look::End)]);
    let nfa =
        thompson::Compiler::new().configure(thompson::Config::new().utf8(false)).build_from_hir(&whole)?;
    let config = DFA::config().match_kind(MatchKind::All).skip_cache_capacity_check(true);
    let dfa = DFA::builder().configure(config).build_from_nfa(nfa.clone())?;
    Ok(Compiled { dfa, groups: PikeVM::new_from_nfa(nfa)?, sizes, spare_caches: Mutex::default() })
}

fn gave_up(error: impl std::fmt::Display) -> Halt {
    Halt::Unusable(BadValue::Regex(error.to_string()))
}

impl Compiled {
    fn replay(&self, cache: &mut Cache, bytes: &[u8]) -> Result<LazyStateID, Halt> {
        let first =
            self.dfa.start_state(cache, &start::Config::new().anchored(Anchored::Yes)).map_err(gave_up)?;
        bytes.iter().try_fold(first, |state, &byte| self.dfa.next_state(cache, state, byte).map_err(gave_up))
    }

    /// Whether `bytes`, which led to `state`, are a whole match.
    fn accepts(&self, cache: &mut Cache, state: &mut LazyStateID, bytes: &[u8]) -> Result<bool, Halt> {
        let clears = cache.clear_count();
        let accepts = self.dfa.next_eoi_state(cache, *state).map_err(gave_up)?.is_match();
        // Clearing the cache invalidates every state but the one just returned.
        if !accepts && cache.clear_count() != clears {
            *state = self.replay(cache, bytes)?;
        }
        Ok(accepts)
    }

    fn capture_groups(&self, bytes: &[u8], captures: &mut Vec<Captured>) {
        let names = self.groups.get_nfa().group_info().all_names();
        let mut named = names.filter_map(|(_, index, name)| name.map(|_| index)).peekable();
        if named.peek().is_some() {
            let mut found = self.groups.create_captures();
            self.groups.search(
                &mut self.groups.create_cache(),
                &Input::new(bytes).anchored(Anchored::Yes),
                &mut found,
            );
            captures.extend(
                named.map(|index| Captured::bytes(found.get_group(index).map_or(&[], |span| &bytes[span]))),
            );
        }
    }
}

/// A regex part-way through a message.
struct Run {
    compiled: &'static Compiled,
    /// In a frame it must match all the rest. Outside one it ends at its shortest match.
    framed: bool,
    cache: Option<Cache>,
    state: LazyStateID,
    start: usize,
    scanned: usize,
}

impl Search for Run {
    fn advance(&mut self, view: &View<'_>, scope: &mut Scope<'_>) -> Result<Found, Halt> {
        let compiled = self.compiled;
        let arrived = view.from(self.start);
        let cache = self.cache.get_or_insert_with(|| compiled.dfa.create_cache());
        let mut matched = false;
        while !matched && self.scanned < arrived.len() {
            self.state =
                compiled.dfa.next_state(cache, self.state, arrived[self.scanned]).map_err(gave_up)?;
            if self.state.is_dead() {
                return Err(Halt::mismatch(self.start + self.scanned, Reason::Regex));
            }
            self.scanned += 1;
            matched = !self.framed && compiled.accepts(cache, &mut self.state, &arrived[..self.scanned])?;
        }
        if !(matched || (self.framed && view.closed && compiled.accepts(cache, &mut self.state, arrived)?)) {
            return Err(Halt::NeedMore);
        }
        compiled.capture_groups(&arrived[..self.scanned], &mut scope.captures);
        Ok((None, self.start + self.scanned))
    }

    fn need(&self) -> Need {
        Need::Regex
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        lock(&self.compiled.spare_caches).extend(self.cache.take());
    }
}
