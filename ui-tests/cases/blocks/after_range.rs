use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn * 1..=4 {}
        conn {}
    };
    server.verify();
}
