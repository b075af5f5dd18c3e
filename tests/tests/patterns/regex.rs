//! The `regex` term.

use mock_runtime::FailureKind::UnexpectedData;

#[test]
fn in_a_frame_a_regex_must_match_all_the_rest() {
    case! { recv line ["ID ", regex r"\d+"]; }.accepts("ID 123\r\n").rejects("ID 12a").rejects("ID \n");
    case! { recv netstring regex "a|ab|abc"; }.accepts("1:a,").accepts("3:abc,").rejects("4").rejects("2:aa");
    case! { recv line regex "a*?"; }.accepts("\n").accepts("aaa\n");
}

#[test]
fn outside_a_frame_a_regex_ends_at_its_shortest_match() {
    case! { recv found @ regex "<.*>", rest @ line; send (found), "|", (rest); }
        .answers("<a><b>\n", "<a>|<b>");
    case! { recv regex "abc|ab"; }.accepts("ab").fails("abc", UnexpectedData).awaits_more("a");
}

#[test]
fn a_regex_is_anchored_where_its_term_starts() {
    case! { recv "a", regex "^b;"; }.accepts("ab;").rejects("ax");
    case! { recv regex "(?s).*END"; }.accepts("any\nthing EN END");
}

#[test]
fn a_regex_fails_at_the_first_byte_that_no_match_has() {
    case! { recv regex r"GET /\w+ HTTP/1\.[01]\r\n"; }
        .rejects("P")
        .rejects("GET /a-")
        .rejects("GET /a HTTP/1.2");
}

#[test]
fn a_regex_runs_over_bytes_with_ascii_classes() {
    case! { recv line regex r"\w+"; }.accepts("a_9\n").rejects(b"\xc3");
    case! { recv line regex r"\xff.(?i)k"; }.accepts(b"\xff\xfeK\n").rejects(b"\xff\xc3\xa9");
    case! { recv line regex r"é\b.*"; }.accepts("éa\n").rejects("é ");
}

#[test]
fn named_groups_become_variables() {
    case! {
        recv n @ u8, line all @ regex r"(?<tag>\w+) (LOGIN|AUTH) (?<user>(?<initial>.).*)", m @ u8 if tag != "x";
        send u8 (m), (user), ",", (initial), ",", (tag), ",", (all), u8 (n);
    }
    .answers("<a1 AUTH bob\n>", ">bob,b,a1,a1 AUTH bob<")
    .rejects("<x LOGIN bob\n>");
}

#[test]
fn a_group_that_took_no_part_is_empty() {
    case! { serve { regex r"(?<sign>-)?(?<digits>\d+);" => { send "[", (sign), "|", (digits), "]"; } } }
        .answers("-1;23;", "[-|1][|23]");
}

#[test]
fn groups_are_greedy_or_lazy_as_written() {
    case! { recv line regex "(?<a>.*?),(?<b>.*),(?<c>.*)"; send (a), "|", (b), "|", (c); }
        .answers("1,2,3,4\n", "1|2,3|4");
}
