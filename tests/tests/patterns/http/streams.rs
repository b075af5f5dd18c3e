//! `chunked` and `chunk`.

#[test]
fn the_head_has_no_length_and_an_empty_chunk_ends_the_body() {
    case! {
        send http 200 headers { "a": "b" } chunked, chunk "one";
        send chunk ["data: ", json [1], "\n\n", [0x21]];
        send chunk "";
    }
    .answers(
        "",
        "HTTP/1.1 200 OK\r\na: b\r\ntransfer-encoding: chunked\r\n\r\n\
         3\r\none\r\nc\r\ndata: [1]\n\n!\r\n0\r\n\r\n",
    );
}

#[test]
fn chunked_is_the_last_coding_and_comes_once() {
    case! { send http 200 headers { "Transfer-Encoding": "gzip" } chunked; }
        .answers("", "HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip\r\ntransfer-encoding: chunked\r\n\r\n");
    case! { send http 200 headers { "Transfer-Encoding": "gzip, Chunked" } chunked; }
        .answers("", "HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip, Chunked\r\n\r\n");
}
