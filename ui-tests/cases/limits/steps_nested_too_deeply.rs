use mock_runtime::mock_script;

fn main() {
    let _ = mock_script! {
        loop { loop { loop { loop { loop { loop { loop { loop {
        loop { loop { loop { loop { loop { loop { loop { loop {
        loop { loop { loop { loop { loop { loop { loop { loop {
        loop { loop { loop { loop { loop { loop { loop { loop {
        loop { loop { loop { loop { loop { loop { loop { loop {
        loop { loop { loop { loop { loop { loop { loop { loop {
        loop { loop { loop { loop { loop { loop { loop { loop {
        loop { loop { loop { loop { loop { loop { loop { loop {
        loop {}
        } } } } } } } } } } } } } } } } } } } } } } } } } } } } } } } }
        } } } } } } } } } } } } } } } } } } } } } } } } } } } } } } } }
    };
}
