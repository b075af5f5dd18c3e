use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        refuse * 2;
        conn {}
    };
    server.verify();
}
