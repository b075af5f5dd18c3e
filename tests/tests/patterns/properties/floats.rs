//! A float in JSON has the value that its text says.

use mock_runtime::FailureKind::Mismatch;
use proptest::prelude::*;
use serde_json::json;

use super::seeded;

/// The last bit is set, so none of them is a widened `f32`.
fn double() -> impl Strategy<Value = f64> {
    prop_oneof![0.0..1.0, any::<f64>()].prop_map(|double: f64| f64::from_bits(double.to_bits() | 1))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_double_matches_itself_and_neither_neighbour(double in double()) {
        let case = case! { recv json [double]; };
        for sent in [double, double.next_down(), double.next_up()] {
            for text in [format!("[{sent:e}]"), format!("[{sent:.30e}]")] {
                prop_assert_eq!(case.play([text.as_bytes()]).kind(), (sent != double).then_some(Mismatch));
            }
        }
    }

    #[test]
    fn captured_doubles_go_back_unchanged(doubles in prop::collection::vec(double(), 1..8)) {
        let text: String = json!({ "all": doubles }).to_string();
        let played = case! { recv value @ json; send json (value); }.play([text.as_bytes()]);
        prop_assert_eq!(String::from_utf8_lossy(&played.reply), text);
    }

    #[test]
    fn an_f32_matches_however_it_is_written(single in any::<f32>()) {
        let case = case! { recv json [single]; };
        let written = |single: f32| {
            [serde_json::to_string(&[single]).unwrap(), format!("[{single:e}]"), json!([single]).to_string()]
        };
        for text in written(single) {
            prop_assert_eq!(case.play([text.as_bytes()]).kind(), None);
        }
        for text in written(single.next_up()) {
            prop_assert_eq!(case.play([text.as_bytes()]).kind(), Some(Mismatch));
        }
    }
}
