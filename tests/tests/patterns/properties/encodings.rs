//! `send` writes what each format's definition says, and `recv` of the same terms accepts it.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::Value;

use super::{pieces, seeded, sizes, telling_byte};
use crate::case::Case;

#[track_caller]
fn agrees(case: &Case, bytes: &[u8], sizes: &[usize]) {
    let scale = 1 + bytes.len() / 256;
    let sizes: Vec<usize> = sizes.iter().map(|size| size * scale).collect();
    let played = case.play(pieces(bytes, &sizes));
    assert_eq!(played.kind(), None, "{}", played.report());
    assert_eq!(played.reply, bytes);
}

macro_rules! both_ways {
    ($($terms:tt)*) => { case! { send $($terms)*; recv $($terms)*; } };
}

/// Seven bits a byte, by division, with the top bit set on all but the last byte.
fn base_128(mut value: u64, high_first: bool) -> Vec<u8> {
    let mut digits = vec![(value % 128) as u8];
    while value >= 128 {
        value /= 128;
        digits.insert(if high_first { 0 } else { digits.len() }, (value % 128) as u8);
    }
    digits.iter_mut().rev().skip(1).for_each(|digit| *digit += 128);
    digits
}

/// Each power of two and its neighbours. Cut to any width, these hold that width's boundary values.
fn boundaries() -> impl Iterator<Item = u64> {
    (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1]).chain([u64::MAX])
}

fn integers_agree(n: u64, sizes: &[usize]) {
    macro_rules! fixed {
        ($($big:ident $little:ident $int:ty,)*) => {$(
            let bytes = [(n as $int).to_be_bytes(), (n as $int).to_le_bytes()].concat();
            agrees(&both_ways!($big (n as $int), $little (n as $int)), &bytes, sizes);
        )*};
    }
    fixed!(u8 u8 u8, i8 i8 i8, u16be u16le u16, i16be i16le i16, u32be u32le u32, i32be i32le i32, i64be i64le i64,);
    let [low, middle, high, ..] = n.to_le_bytes();
    agrees(
        &both_ways!(u24be(n % (1 << 24)), u24le(n % (1 << 24))),
        &[high, middle, low, low, middle, high],
        sizes,
    );
    agrees(&both_ways!(u64be(n), u64le(n)), &[n.to_be_bytes(), n.to_le_bytes()].concat(), sizes);
    agrees(&both_ways!(varint(n), vlq(n)), &[base_128(n, false), base_128(n, true)].concat(), sizes);
}

#[test]
fn integers_agree_at_every_boundary() {
    boundaries().for_each(|n| integers_agree(n, &[1]));
}

fn content() -> impl Strategy<Value = Vec<u8>> {
    let length =
        prop_oneof![select(&[0, 1, 9, 10, 99, 100, 127, 128, 255, 256, 16383, 16384][..]), 0..300_usize];
    (length, prop::collection::vec(telling_byte(), 1..8))
        .prop_map(|(length, bytes)| bytes.into_iter().cycle().take(length).collect())
}

fn json_value() -> impl Strategy<Value = Value> {
    let scalar = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        any::<u64>().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        prop::collection::vec(any::<char>(), 0..6).prop_map(|text| Value::from(String::from_iter(text))),
    ];
    scalar.prop_recursive(4, 24, 4, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
            prop::collection::vec((any::<char>(), inner), 0..4).prop_map(Value::from_iter),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_integer_agrees(n: u64, shift in 0..64, sizes in sizes()) {
        integers_agree(n >> shift, &sizes);
    }

    #[test]
    fn counted_frames_agree(content in content(), sizes in sizes()) {
        let (length, data): (u32, &[u8]) = (content.len() as u32, content.leak());
        let netstring = [format!("{length}:").as_bytes(), data, b","].concat();
        let after = |header: &[u8]| [header, data].concat();
        agrees(&both_ways!(netstring (data)), &netstring, &sizes);
        agrees(&both_ways!(prefixed i16le (data)), &after(&length.to_le_bytes()[..2]), &sizes);
        agrees(&both_ways!(prefixed u32be + 4 (data)), &after(&(length + 4).to_be_bytes()), &sizes);
        agrees(&both_ways!(prefixed u24le - 1 [u8 0, (data)]), &after(&length.to_le_bytes()), &sizes);
        agrees(&both_ways!(prefixed varint (data)), &after(&base_128(length.into(), false)), &sizes);
        let nested = [base_128(netstring.len() as u64, true), netstring].concat();
        agrees(&both_ways!(prefixed vlq netstring (data)), &nested, &sizes);
    }

    #[test]
    fn lines_agree(mut content in content(), sizes in sizes()) {
        content.retain(|&byte| byte != b'\n');
        let bytes = [&content[..], b"\r\n"].concat();
        agrees(&both_ways!(line (content)), &bytes, &sizes);
    }

    #[test]
    fn json_agrees(value in json_value(), sizes in sizes()) {
        let bytes = format!("{value}\r\n[{value}]{value};");
        agrees(&both_ways!(line json (value), json [value], json (value), ";"), bytes.as_bytes(), &sizes);
    }
}
