//! trybuild builds the cases outside the workspace, so no other member turns a feature on for them.

#[test]
fn a_feature_that_is_off_is_named() {
    trybuild::TestCases::new().compile_fail("cases/*.rs");
}
