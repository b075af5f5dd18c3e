use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        connection { recv "HELLO"; }
    };
    server.verify();
}
