//! However messages are fragmented and pings fall between, each arrives whole and in the right order.

use mock_tests::frames::{PING, frame};
use proptest::collection::vec;
use proptest::prelude::*;

use super::{pieces, seeded, sizes};

/// The fragments of a message, each with the pings that come before it.
type Fragments = Vec<(Vec<Vec<u8>>, Vec<u8>)>;

fn message() -> impl Strategy<Value = Fragments> {
    let size = prop_oneof![4 => 0..20_usize, 1 => 120..130_usize];
    vec((vec(vec(any::<u8>(), 0..4), 0..3), size.prop_flat_map(|size| vec(any::<u8>(), size))), 1..5)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn pings_come_before_the_message_that_they_interrupt(messages in vec(message(), 1..4), sizes in sizes()) {
        let mut input: Vec<u8> = Vec::new();
        let mut expected: Vec<u8> = Vec::new();
        for fragments in &messages {
            for (position, (pings, content)) in fragments.iter().enumerate() {
                for ping in pings {
                    input.extend(frame(PING, ping));
                    expected.extend([b"(", &ping[..], b")"].concat());
                }
                let opcode: u8 = if position == 0 { 2 } else { 0 };
                let last: u8 = if position + 1 == fragments.len() { 0x80 } else { 0 };
                input.extend(frame(last | opcode, content));
            }
            expected.extend(fragments.iter().flat_map(|(_, content)| content).chain(b";"));
        }
        let case = case! {
            serve { data @ ws binary => { send (data), ";"; } data @ ws ping => { send "(", (data), ")"; } }
        };
        for played in [case.play([&input[..]]), case.play(pieces(&input, &sizes))] {
            prop_assert_eq!(played.kind(), None, "{}", played.report());
            prop_assert_eq!(&played.reply, &expected);
        }
    }
}
