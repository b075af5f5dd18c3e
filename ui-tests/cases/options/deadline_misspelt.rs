use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        dealine = 30s;
        deadline 30s;
        within 30s { conn {} }
    };
    server.verify();
}
