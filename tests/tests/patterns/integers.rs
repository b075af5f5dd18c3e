//! Integer terms. The expected bytes follow from each format's definition.

use mock_runtime::FailureKind::Code;

#[test]
fn unsigned_integers_have_their_width_and_byte_order() {
    on_the_wire!([0, 255] => u8 0, u8 255);
    on_the_wire!([2, 1, 1, 2] => u16be 513, u16le 513);
    on_the_wire!([1, 2, 3, 3, 2, 1] => u24be 0x01_0203, u24le 0x01_0203);
    on_the_wire!([1, 2, 3, 4, 4, 3, 2, 1] => u32be 0x0102_0304, u32le 0x0102_0304);
    on_the_wire!([1, 2, 3, 4, 5, 6, 7, 8] => u64be 0x0102_0304_0506_0708);
    on_the_wire!([8, 7, 6, 5, 4, 3, 2, 1] => u64le 0x0102_0304_0506_0708);
    on_the_wire!([0xff; 9] => u16be 65535, u24le 16_777_215, u32be 4_294_967_295);
    on_the_wire!([0xff; 8] => u64le 18_446_744_073_709_551_615);
}

#[test]
fn signed_integers_are_twos_complement() {
    on_the_wire!([0x80, 0xff, 0x7f] => i8 -128, i8 -1, i8 127);
    on_the_wire!([0xff, 0xfe, 0, 0x80] => i16be -2, i16le -32768);
    on_the_wire!([0x80, 0, 0, 0, 0xfe, 0xff, 0xff, 0xff] => i32be -2_147_483_648, i32le -2);
    on_the_wire!([0x80, 0, 0, 0, 0, 0, 0, 0] => i64be -9_223_372_036_854_775_808);
    on_the_wire!([0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f] => i64le 9_223_372_036_854_775_807);
}

#[test]
fn varint_is_leb128() {
    on_the_wire!([0, 0x7f, 0x80, 1, 0x81, 1] => varint 0, varint 127, varint 128, varint 129);
    // 624485 is 0100110 0001110 1100101.
    on_the_wire!([0xe5, 0x8e, 0x26] => varint 624_485);
    on_the_wire!([0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 1] => varint (u64::MAX));
}

#[test]
fn vlq_has_its_high_group_first() {
    on_the_wire!([0, 0x7f, 0x81, 0, 0xff, 0x7f, 0x81, 0x80, 0] => vlq 0, vlq 127, vlq 128, vlq 16383, vlq 16384);
    on_the_wire!([0xa6, 0x8e, 0x65] => vlq 624_485);
    on_the_wire!([0x81, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f] => vlq (u64::MAX));
}

#[test]
fn base_128_values_may_be_padded() {
    case! { recv varint 1, vlq 1; }.accepts([0x81, 0x80, 0, 0x80, 0x80, 1]);
}

#[test]
fn a_base_128_value_past_64_bits_is_a_mismatch() {
    let nine = [0xff; 9];
    case! { recv varint; }.rejects([&nine[..], &[2]].concat()).rejects([0x80; 10]).awaits_more(nine);
    case! { recv vlq; }.rejects([&[0x82], &nine[..8]].concat()).rejects([0x80; 10]);
}

#[test]
fn a_wrong_integer_fails_at_its_first_wrong_byte() {
    case! { recv u32be 0x0102_0304; }.rejects([0]).rejects([1, 2, 4]).rejects([1, 2, 3, 5]);
    case! { recv u32le 0x0102_0304; }.rejects([1]).rejects([4, 3, 3]).rejects([4, 3, 2, 0]);
    case! { recv i16be -2; }.rejects([0x7f]).rejects([0xff, 0xff]);
    case! { recv i16le -2; }.rejects([2]).rejects([0xfe, 0x7f]);
    case! { recv varint 300; }.rejects([0x2c]).rejects([0xad]).rejects([0xac, 3]);
    case! { recv vlq 300; }.rejects([2]).rejects([0x83]).rejects([0x82, 0x2d]);
}

#[test]
fn an_integer_without_a_value_matches_any() {
    case! { recv u8, i16le, varint, "."; }.accepts(b"\xff\0\x80\x80\x01.").awaits_more(b"\0\0\0\x80");
}

#[test]
fn a_captured_integer_has_its_rust_type() {
    case! {
        recv a @ u8, b @ i8, c @ u16le, d @ i16be, e @ u24be, f @ u32le, g @ i32be;
        recv h @ u64be, i @ i64le, j @ varint, k @ vlq;
        let narrow: (u8, i8, u16, i16, u32, u32, i32) = (a, b, c, d, e, f, g);
        let wide: (u64, i64, u64, u64) = (h, i, j, k);
        send (format!("{narrow:?} {wide:?}"));
    }
    .answers(
        [&[0xff; 33][..], &[0xac, 2, 0x82, 0x2c]].concat(),
        "(255, -1, 65535, -1, 16777215, 4294967295, -1) (18446744073709551615, -1, 300, 300)",
    );
}

#[test]
fn an_integer_with_a_value_can_be_captured_too() {
    case! { recv n @ u16be 513; send u16le (n); }.answers([2, 1], [1, 2]).rejects([2, 2]);
}

#[test]
fn a_value_may_be_of_any_integer_type() {
    on_the_wire!([1, 0, 2, 0xfd, 4] => u8 (1_i128), u16be (2_usize), i8 (-3_i64), varint (&4_i8));
}

#[test]
fn a_value_that_does_not_fit_is_a_code_failure() {
    case! { send u8 (256); }.fails("", Code);
    case! { send i8 (-129); }.fails("", Code);
    case! { send u24be (1 << 24); }.fails("", Code);
    case! { send varint (-1); }.fails("", Code);
    case! { send vlq (u128::MAX); }.fails("", Code);
    case! { recv u16be (-1); }.fails("", Code);
    case! { recv { "a"; line [u8 (256)]; } }.fails("", Code);
}
