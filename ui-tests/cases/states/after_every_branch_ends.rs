use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            if true { close; } else { reset; }
            send "BYE";
        }
    };
    server.verify();
}
