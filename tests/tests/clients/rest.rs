//! ureq as a REST client: a query, a form, JSON, and server-sent events.

use std::io::{BufRead, BufReader};

use mock_runtime::FailureKind::Mismatch;
use mock_runtime::{MockServer, mock_server};
use mock_tests::{fails, mentions};

use crate::ureq::agent;

#[test]
fn a_query() {
    let find = |words: &str| {
        let server = mock_server! {
            conn {
                recv http "GET /find" query { "q": "crème & co+", "page": page @ decimal, "debug": none };
                send http 200 json { "page": page };
            }
        };
        let response = agent().get(server.url("http") + "/find").query("page", "2").query("q", words).call();
        (server, response)
    };
    let (server, response) = find("crème & co+");
    let mut response = response.unwrap();
    assert_eq!(response.body().mime_type(), Some("application/json"));
    assert_eq!(response.body_mut().read_to_string().unwrap(), r#"{"page":2}"#);
    server.verify();
    mentions(fails(find("crème & co ").0, Mismatch), &["the query's key \"q\""]);
}

#[test]
fn a_form() {
    let log_in = |fields: &[(&str, &str)]| {
        let server = mock_server! {
            conn { recv http "POST /login" form { "user": "a b=c", "admin": none }; send http 204; }
        };
        let response = agent().post(server.url("http") + "/login").send_form(fields.iter().copied());
        (server, response.is_ok())
    };
    let (server, is_ok) = log_in(&[("password", "%"), ("user", "a b=c")]);
    assert!(is_ok);
    server.verify();
    mentions(fails(log_in(&[("user", "a b=c"), ("admin", "")]).0, Mismatch), &["the form's key \"admin\""]);
}

#[test]
fn json() {
    let create = |body: &str| {
        let server = mock_server! {
            conn {
                recv http "POST /items" item @ json including { "kind": "book" };
                send http 201 json { "title": item["title"] };
            }
        };
        let response = agent().post(server.url("http") + "/items").send(body);
        (server, response.and_then(|mut response| response.body_mut().read_to_string()))
    };
    let (server, reply) = create(r#"{ "title": "T", "kind": "book" }"#);
    assert_eq!(reply.unwrap(), r#"{"title":"T"}"#);
    server.verify();
    mentions(fails(create(r#"{ "kind": "film" }"#).0, Mismatch), &["$.kind"]);
}

/// Reads events until their stream ends cleanly, and connects once more if it breaks.
fn follow(server: &MockServer, resumes: bool) -> Vec<String> {
    let mut events: Vec<String> = Vec::new();
    let mut last_id: Option<String> = None;
    for _ in 0..2 {
        let request = agent().get(server.url("http") + "/events");
        let request = last_id
            .iter()
            .filter(|_| resumes)
            .fold(request, |request, id| request.header("last-event-id", id));
        let Ok(response) = request.call() else { break };
        for line in BufReader::new(response.into_body().into_reader()).lines().map_while(Result::ok) {
            match line.split_once(": ") {
                Some(("id", id)) => last_id = Some(id.to_owned()),
                Some((_, data)) => events.push(data.to_owned()),
                None => server.signal("read"),
            }
        }
    }
    events
}

#[test]
fn server_sent_events_resume_after_a_reset() {
    let events = || {
        mock_server! {
            conn {
                recv http "GET /events" headers { "last-event-id": none };
                send http 200 headers { "content-type": "text/event-stream" } chunked;
                send chunk "id: 1\ndata: one\n\n";
                wait "read";
                reset;
            }
            conn {
                recv http "GET /events" headers { "last-event-id": "1" };
                send http 200 headers { "content-type": "text/event-stream" } chunked;
                send chunk ["id: 2\ndata: ", json [2], "\n\n"], chunk "";
            }
        }
    };
    let server = events();
    assert_eq!(follow(&server, true), ["one", "[2]"]);
    server.verify();

    let server = events();
    assert_eq!(follow(&server, false), ["one"]);
    mentions(fails(server, Mismatch), &["\"last-event-id\" is missing"]);
}
