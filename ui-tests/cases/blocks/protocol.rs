use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        transport = tls;
        tls { recv "a"; }
        http { recv "a"; }
        websocket { recv "a"; }
        conn tls { recv "a"; }
        conn * 2 with tls { recv "a"; }
    };
    server.verify();
}
