//! A server whose thread gets no turn while the client sends, as on a busy machine.

/// Starts a server with these blocks, has the closure send, and only then lets the server read. The first
/// connection is the one that stalls it. Gives the server and the closure's value.
macro_rules! stalled {
    ({ $($blocks:tt)* }, $send:expr) => { stalled!("127.0.0.1", { $($blocks)* }, $send) };
    ($host:expr, { $($blocks:tt)* }, $send:expr) => {{
        let gate = std::sync::Arc::new(std::sync::Barrier::new(2));
        let inside = gate.clone();
        let server = mock_runtime::mock_server! {
            transport = udp;
            host = $host;
            timeout = mock_tests::PATIENCE;
            conn { recv "stall"; code { inside.wait(); inside.wait(); } }
            $($blocks)*
        };
        let _stalling = $crate::udp::peer(&server, &["stall"]);
        gate.wait();
        let sent = $send(&server);
        gate.wait();
        (server, sent)
    }};
}
