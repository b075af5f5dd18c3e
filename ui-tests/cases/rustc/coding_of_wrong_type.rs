use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv decode (|bytes| Ok::<_, String>(Some((7, bytes.len()))));
            send encode (<[u8]>::len) "a";
        }
    };
    server.verify();
}
