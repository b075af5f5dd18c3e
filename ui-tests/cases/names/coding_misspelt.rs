use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv decod (unslip) "a";
            send encoded (slip) "a";
            send ecode (slip) "a";
            send gzip "a";
        }
    };
    server.verify();
}
