#!/usr/bin/python3
"""What RFC 9110 and RFC 9112 ask of a server, on raw connections."""

import unittest

import samples
from operating import UPGRADE, OperatingTest, answer_read, raw, scene

THUMBNAIL = "/v1/grooms/builtin.wavy/thumbnail?size=16"


def lines(*headers):
    return "".join(f"{name}: {value}\r\n" for name, value in headers)


class Conformance(OperatingTest):
    def setUp(self):
        super().setUp()
        self.daemon = self.start()

    def ask(self, method, target, *headers, body=b""):
        return answer_read(self.send(self.daemon, raw(method, target, body, more=lines(*headers))))

    def first_line(self, request):
        return self.enterContext(self.send(self.daemon, request).makefile("rb")).readline()

    def test_a_partial_put_is_refused_and_stores_nothing(self):
        for path, body in (("/v1/grooms/a", samples.hair(samples.strands(50))),
                           ("/v1/meshes/a", samples.head()), ("/v1/environments/a", samples.sky())):
            part = ("Content-Range", f"bytes 0-{len(body) - 1}/{2 * len(body)}")
            self.assert_refused(self.ask("PUT", path, part, body=body), 400, "invalid_value",
                                "Content-Range")
            self.assertEqual(self.daemon.request("GET", path).status, 404)

    def revalidate(self, daemon, path, tag):
        """Returns the head of the 304, and all that follows it when another request does."""
        connection = self.send(daemon, raw("GET", path, more=lines(("If-None-Match", tag))) +
                               raw("GET", "/healthz", more=lines(("Connection", "close"))))
        head, rest = self.enterContext(connection.makefile("rb")).read().split(b"\r\n\r\n", 1)
        self.assertRegex(head, b"^HTTP/1.1 304")
        return head.decode().split("\r\n"), rest

    def test_a_304_states_the_true_length_or_none_and_has_no_body(self):
        for path in "/", "/viewer/index.html", THUMBNAIL:
            whole = self.daemon.call("GET", path)
            head, rest = self.revalidate(self.daemon, path, whole.headers["ETag"])
            self.assertIn(f"Content-Length: {len(whole.body)}", head)
            self.assertRegex(rest, b"^HTTP/1.1 200")
        # A replica that has not drawn the picture does not know its length.
        head, rest = self.revalidate(self.start(), THUMBNAIL, whole.headers["ETag"])
        self.assertNotRegex("".join(head), "Content-Length|Transfer-Encoding")
        self.assertIn("Connection: close", head)
        self.assertEqual(rest, b"")

    def test_a_target_may_be_a_whole_url(self):
        picture = self.daemon.call("GET", THUMBNAIL).body
        for origin in self.daemon.url, "HTTPS://localhost", "http://[::1]:1":
            self.assertEqual(self.ask("GET", origin + THUMBNAIL).body, picture)
        self.assertEqual(self.ask("GET", self.daemon.url).body, self.daemon.call("GET", "/").body)
        # The URL's host counts, and the Host header does not.
        self.assert_refused(self.ask("GET", "http://hair.example/healthz"), 403, "host_not_allowed")
        answer = self.daemon.request("GET", self.daemon.url + "/healthz",
                                     headers={"Host": "hair.example"})
        self.assertEqual(answer.status, 200)
        for url in "http:///healthz", "http://localhost:1@hair.example/healthz":
            self.assert_refused(self.ask("GET", url), 400, "invalid_value")

    def test_every_line_of_a_list_header_counts(self):
        more = lines(("Connection", "keep-alive"), ("upgrade", "h2c"), *UPGRADE.items())
        self.assertIn(b" 101 ", self.first_line(raw("GET", "/v1/stream", more=more)))
        answer = self.ask("GET", THUMBNAIL, ("Accept", "text/html"), ("ACCEPT", "image/png"))
        self.assertEqual(answer.headers["Content-Type"], "image/png")
        tags = ("If-None-Match", '"other"'), ("If-None-Match", answer.headers["ETag"])
        self.assertEqual(self.ask("GET", THUMBNAIL, ("Accept", "image/png"), *tags).status, 304)
        revision = self.daemon.call("PUT", "/v1/meshes/a", samples.head()).json()["revision"]
        tags = ("If-Match", '"other"'), ("If-Match", f'"{revision}"')
        self.assertEqual(self.ask("DELETE", "/v1/meshes/a", *tags).status, 204)

    def test_a_header_with_one_value_cannot_have_two(self):
        self.assertEqual(self.ask("GET", "/healthz", ("Host", "localhost")).status, 200)
        for headers in ([("Host", "hair.example")], [("Content-Length", "2")],
                        [("Origin", "http://localhost"), ("Origin", "http://hair.example")]):
            answer = self.ask("POST", "/v1/render", *headers, body=scene())
            self.assert_refused(answer, 400, "conflicting_fields", headers[0][0])
            self.assertEqual(answer.headers["Connection"], "close")

    def test_only_a_get_of_http_1_1_opens_a_stream(self):
        get = raw("GET", "/v1/stream", more=lines(*UPGRADE.items()))
        self.assertIn(b" 101 ", self.first_line(get))
        for request in get.replace(b"GET", b"HEAD"), get.replace(b"HTTP/1.1", b"HTTP/1.0"):
            self.assertIn(b" 426 ", self.first_line(request))


if __name__ == "__main__":
    unittest.main()
