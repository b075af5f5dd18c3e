//! A false guard is shown whole, with the values that it saw.

use std::fmt;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use mock_runtime::FailureKind::Mismatch;
use mock_tests::mentions;

use crate::support::{omits, passes, provoke, request, server};

type Parsed<T> = Result<Option<(T, usize)>, &'static str>;

#[derive(Debug)]
struct Login {
    user: String,
}

impl Login {
    fn into_user(self) -> String {
        self.user
    }
}

fn login(bytes: &[u8]) -> Parsed<Login> {
    Ok(Some((Login { user: String::from_utf8_lossy(bytes).into() }, bytes.len())))
}

struct Secret(usize);

impl FromStr for Secret {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        Ok(Self(text.len()))
    }
}

fn any<T: FromStr>(bytes: &[u8]) -> Parsed<T> {
    String::from_utf8_lossy(bytes)
        .parse()
        .map(|value| Some((value, bytes.len())))
        .map_err(|_| "no such value")
}

#[test]
fn a_parsers_value_is_shown_whether_the_guard_reads_or_consumes_it() {
    for server in [
        server!(recv line who @ parse (login) if who.user == "admin"),
        server!(recv line who @ parse (login) if who.into_user() == "admin"),
        server!(recv line who @ parse (login) if matches!(who, Login { user } if user == "admin")),
        server!(recv { line who @ parse (login) if who.user == "admin"; }),
        server!(serve { line "QUIT"; line who @ parse (login) if who.user.is_empty() => { send (who.user); } }),
    ] {
        mentions(provoke(server, "guest\n", Mismatch), &["captured  who = Login { user: \"guest\" }"]);
    }
}

#[test]
fn a_value_that_is_not_debug_compiles_even_if_only_the_guard_gives_its_type() {
    fn is_short(secret: Secret) -> bool {
        secret.0 < 3
    }
    for server in [
        server!(recv line word @ parse (any::<Secret>) if word.0 < 3),
        server!(recv line word @ parse (any) if is_short(word)),
        server!(recv { line word @ parse (any) if matches!(word, Secret(..3)); }),
    ] {
        mentions(
            provoke(server, "guest\n", Mismatch),
            &["word = (the parser's value, whose type is not `Debug`)"],
        );
    }
    passes(
        server!(recv line word @ parse (any) if conn.index() == 0; code { assert!(is_short(word)); }),
        "a\n",
    );
}

#[test]
fn a_test_that_passes_spells_no_value_that_is_compared_or_that_an_arm_turns_down() {
    static SPELLED: AtomicUsize = AtomicUsize::new(0);
    struct Counted(usize);
    impl fmt::Debug for Counted {
        fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
            SPELLED.fetch_add(1, SeqCst);
            Ok(())
        }
    }
    fn counted(bytes: &[u8]) -> Parsed<Counted> {
        Ok(Some((Counted(bytes.len()), bytes.len())))
    }
    let server = server! {
        recv line first @ parse (counted) if first.0 == 1;
        recv { line second @ parse (counted) if second.0.is_power_of_two(); line; }
    };
    passes(server, "a\nabc\n");
    assert_eq!(SPELLED.load(SeqCst), 0);
}

#[test]
fn each_arm_names_its_captures() {
    for server in [
        server!(recv { a @ u8, b @ u8 if a + 1 == b => {} c @ take 2 if c == "ok"; }),
        server!(serve { a @ u8, b @ u8 if a + 1 == b => { code { let _ = conn; } } c @ take 2 if c == "ok"; }),
        server!(unordered { a @ u8, b @ u8 if a + 1 == b; c @ take 2 if c == "ok"; }),
    ] {
        let pieces = [
            "a @ u8, b @ u8 if a + 1 == b\n",
            "captured  a = 65\n          b = 67\n",
            "captured  c = \"AC\"",
        ];
        mentions(provoke(server, "AC", Mismatch), &pieces);
    }
    omits(provoke(server!(recv { "A" if false; }), "A", Mismatch), &["captured"]);
}

#[test]
fn a_long_guard_is_shown_to_its_end() {
    let step = server! {
        recv line [first_word @ until " ", second_word @ until " ", third_word @ ..]
            if first_word.len() == second_word.len() && second_word.len() == third_word.len()
                && third_word != "the end of the guard";
    };
    let arm = server! {
        recv {
            line [first_word @ until " ", second_word @ until " ", third_word @ ..]
                if first_word.len() == second_word.len() && second_word.len() == third_word.len()
                    && third_word != "the end of the guard";
        }
    };
    for server in [step, arm] {
        mentions(
            provoke(server, "a bb c\n", Mismatch),
            &["third_word @ ..] if first_word", "the end of the guard"],
        );
    }
}

#[test]
fn a_captured_request_is_shown_with_its_body_and_headers() {
    let server = server!(recv post @ http if post.body().is_empty());
    let failure = provoke(server, request("POST /items", "name=a"), Mismatch);
    mentions(failure, &["post = POST /items, body \"name=a\", headers {\"host\": \"example.com\""]);
}
