use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        for _ in 0..3 { conn {} }
    };
    server.verify();
}
