use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv "a", decode (unslip);
            recv prefixed [u8, decode (unslip) "a"] ..;
        }
    };
    server.verify();
}
