use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn * 4..=1 {}
    };
    server.verify();
}
