//! A list of nothing but numbers is those bytes.

#[test]
fn a_list_is_its_bytes_in_any_spelling() {
    on_the_wire!(*b"\x05\x01\0\xff\x02a" => [0x05, 1, 0, 255u8, 0b10, b'a',]);
    case! { recv [5, 1], "a"; }.rejects([5, 2]);
}

#[test]
fn a_list_stands_wherever_bytes_do() {
    on_the_wire!(*b"\x02\x01\x02" => prefixed u8 [1, 2]);
    on_the_wire!(*b"a\x07\r\n" => line ["a", [7]]);
    case! { recv text @ until [0xc0, 0], both @ [1, 2], nocase [0x61]; send (text), (both); }
        .answers(b"ab\xc0\0\x01\x02A", b"ab\x01\x02");
}

#[test]
fn a_macro_can_fill_a_list() {
    macro_rules! listed {
        ($($byte:expr),*) => { case! { send [$($byte),*]; } };
    }
    listed!(1, 0x02).answers("", [1, 2]);
}

#[test]
fn after_json_it_is_still_json() {
    on_the_wire!(*b"[1,2]" => json [1, 2]);
}
