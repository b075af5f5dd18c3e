use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            if match 1 { 1 => true, _ => false } { close; }
        }
    };
    server.verify();
}
