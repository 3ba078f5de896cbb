#!/usr/bin/python3
"""Addresses, tokens, signed URLs, origins and hosts."""

import hmac
import signal
import subprocess
import time
import unittest

import harness
import samples
from operating import UPGRADE, OperatingTest

WRITER, READER, LATER = "writer-0123456789abcdef", "reader-0123456789abcdef", "x" * 16
THUMBNAIL = "/v1/grooms/builtin.wavy/thumbnail"
GROOM = samples.hair(samples.strands(20))


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def signature(token, expires, path, **query):
    """The recipe in docs/operations.md."""
    parts = [str(expires), path, *(text for pair in sorted(query.items()) for text in pair)]
    digest = hmac.new(token.encode(), "".join(part + "\0" for part in parts).encode(), "sha256")
    return f"expires={expires}&signature={digest.hexdigest()}"


class Access(OperatingTest):
    def setUp(self):
        super().setUp()
        self.tokens = self.folder / "tokens"
        self.tokens.write_text(f"# staff\n{WRITER}\n\n{READER} read-only # the web site\n")

    def test_another_address_needs_a_token_or_the_flag(self):
        for address in "0.0.0.0:0", "[::]:0", "[::ffff:0.0.0.0]:0":
            self.assert_does_not_start("--listen", address,
                                       says=["--token-file", "--allow-anonymous"])
        self.assert_does_not_start("--allow-anonymous", "--token-file", self.tokens,
                                   says=["exclude each other"])
        # groomd looks for the device after it binds the address. A missing device therefore shows
        # that the address was allowed, without ever serving on it.
        for flags in ["--allow-anonymous"], ["--token-file", self.tokens]:
            self.assert_does_not_start("--listen", "0.0.0.0:0", "--device", "no-such-device",
                                       *flags, says=["no-such-device"])

    def test_a_faulty_token_file_is_named_but_never_quoted(self):
        self.assert_does_not_start("--token-file", self.folder / "none", says=["No such file"])
        self.assert_does_not_start("--token-file", self.folder, says=["directory"])
        for text, says in [("", "no token"), ("# nobody\n", "no token"), ("\nsecret", "line 2"),
                           (f"{WRITER} readonly", "read-only"), (f"read-only {WRITER}", "line 1"),
                           (f"{WRITER} read-only secret", "line 1"), (f"{WRITER}é", "ASCII"),
                           (f"{WRITER}\r\n{WRITER} read-only", "line 2"), ("secret" * 50, "256")]:
            self.tokens.write_text(text)
            line = self.assert_does_not_start("--token-file", self.tokens, says=[says])
            self.assertNotRegex(line, f"secret|{WRITER}")

    def test_every_route_wants_the_right_token(self):
        daemon = self.start("--token-file", self.tokens)
        paths = daemon.call("GET", "/openapi.json").json()["paths"]
        operations = [(method.upper(), path.replace("{id}", "x"), operation.get("security") == [])
                      for path, item in paths.items() for method, operation in item.items()
                      if method != "parameters"]
        self.assertGreater(len(operations), 20)
        everything = signature(WRITER, 2 ** 40, "*")
        for method, path, is_open in operations:
            with self.subTest(method=method, path=path):
                self.assertFalse(is_open and path.startswith(("/v1/", "/metrics")))
                self.assertEqual(daemon.request(method, path).status != 401, is_open)
                self.assertEqual(daemon.request(method, path, None, bearer(READER)).status == 403,
                                 method in ("PUT", "PATCH", "DELETE"))
                self.assertNotIn(daemon.request(method, path, None, bearer(WRITER)).status,
                                 (401, 403))
                self.assertEqual(daemon.request(method, f"{path}?{everything}").status != 401,
                                 is_open or path.endswith(("/thumbnail", "/stream")))

        for value in ["", "Bearer", "Bearer ", WRITER, f"Basic {WRITER}", f"Bearer {WRITER[:-1]}",
                      f"Bearer {WRITER}0", f"Bearer {WRITER.upper()}", f"Bearer {WRITER} more"]:
            answer = daemon.request("GET", "/v1/info", None, {"Authorization": value})
            self.assert_refused(answer, 401, "unauthorized")
            self.assertRegex(answer.headers["WWW-Authenticate"], "^Bearer ")
        for value, right in (f"bearer  {WRITER} ", "read-write"), (f"Bearer {READER}", "read-only"):
            info = daemon.call("GET", "/v1/info", None, {"Authorization": value}).json()
            self.assertEqual(info["access"], right)

        self.assert_refused(daemon.request("PUT", "/v1/grooms/a", GROOM, bearer(READER)), 403,
                            "read_only_token")
        self.assertEqual(list(daemon.store.glob("grooms/*")), [])
        daemon.call("PUT", "/v1/grooms/a", GROOM, {**bearer(WRITER), "Host": "any.example"})
        subprocess.run([harness.GROOMCTL, "rm", "a", "--token-file", self.tokens], check=True,
                       env={"GROOMD_URL": daemon.url})
        self.assertEqual(list(daemon.store.glob("grooms/*")), [])
        daemon.stop()
        self.assertNotRegex(self.log.read_text(), f"0123456789abcdef|{everything[-64:]}")

    def test_signed_urls(self):
        daemon = self.start("--token-file", self.tokens)

        def sign(**body):
            return daemon.request("POST", "/v1/sign", body, bearer(READER))

        began = int(time.time())
        signed = sign(url=f"{THUMBNAIL}?size=8&color=%23ff0000&v=a+b&", seconds=5000).json()
        self.assertTrue(began + 4999 <= signed["expires"] <= time.time() + 5000)
        self.assertEqual(signed["query"], signature(READER, signed["expires"], THUMBNAIL, size="8",
                                                    color="#ff0000", v="a b"))
        url = signed["url"]
        self.assertEqual(daemon.call("GET", url).pixels().shape, (8, 8, 4))
        daemon.call("HEAD", f"{THUMBNAIL}?{signed['query']}&v=a%20b&color=%23ff0000&size=8")
        for changed in [url.replace("size=8", "size=9"), url.replace("size=8", ""), url + "&yaw=1",
                        url.replace("wavy", "bob"), url.replace("expires=", "expires=1"), url[:-1],
                        url[:-1] + "01"[url[-1] == "0"], url + "0", url.replace("expires", "e"),
                        url + "".join(f"&z{i}" for i in range(40)),
                        f"/v1/stream?{signed['query']}"]:
            self.assert_refused(daemon.request("GET", changed), 401, "unauthorized")
        old = signature(READER, began - 1, THUMBNAIL)
        self.assert_refused(daemon.request("GET", f"{THUMBNAIL}?{old}"), 401, "signature_expired")

        every = sign().json()["query"]
        daemon.call("GET", f"{THUMBNAIL}?size=9&{every}")
        room = sign(url="/v1/stream?room=a").json()["url"]
        for path, status in [(f"/v1/stream?{every}", 101), (room, 101), ("/v1/stream", 401),
                             (room.replace("room=a", "room=b"), 401)]:
            self.assertEqual(daemon.request("GET", path, None, UPGRADE).status, status)

        for wrong in ["/v1/grooms/a/export", "*", "", f"http://127.0.0.1{THUMBNAIL}", url,
                      f"{THUMBNAIL}?v=a b", f"{THUMBNAIL}#a", f"{THUMBNAIL}?v={'a' * 3000}"]:
            self.assert_refused(sign(url=wrong), 400, "invalid_value", "/url")
        self.assert_refused(sign(seconds=0), 400, "out_of_range")

    def test_sighup_reads_the_tokens_again_as_people_save_them(self):
        daemon = self.start("--token-file", self.tokens)
        url = f"{THUMBNAIL}?size=8&{signature(READER, 2 ** 40, '*')}"
        daemon.call("GET", url)

        def reload(data):
            before = self.log.read_text().count("tokens")
            self.tokens.write_bytes(data)
            daemon.process.send_signal(signal.SIGHUP)
            harness.wait_until(lambda: self.log.read_text().count("tokens") > before)

        for encoding in "utf-8-sig", "utf-16", "utf-16-be", "latin-1":
            token = LATER + encoding
            reload(f"# Zoë\r\n\r\n  {token}\tRead-Only \r\n".encode(encoding))
            info = daemon.call("GET", "/v1/info", None, bearer(token)).json()
            self.assertEqual(info["access"], "read-only")
        self.assertEqual(daemon.request("GET", "/v1/info", None, bearer(WRITER)).status, 401)
        self.assertEqual(daemon.request("GET", url).status, 401)
        reload(b"")
        daemon.call("GET", "/v1/info", None, bearer(token))
        self.assertEqual(daemon.request("GET", "/v1/info").status, 401)

    def test_hosts_and_origins(self):
        app = "https://app.example"
        daemon = self.start("--allow-origin", f"http://other.example:3000, {app}",
                            "--allow-host", "hair.example")
        for host in "localhost", "LOCALHOST:80", "a.localhost", "[::1]:8", "Hair.Example:443":
            daemon.call("GET", "/v1/info", None, {"Host": host})
        for host in ["evil.example", "localhost.evil.example", "127.0.0.1.evil.example", "",
                     "xlocalhost", "hair.example.evil.example", "[evil.example]", "a" * 999]:
            self.assert_refused(daemon.request("GET", "/v1/info", None, {"Host": host}), 403,
                                "host_not_allowed", "--allow-host")

        for origin in ["https://evil.example", "null", "http://127.0.0.1:1", "http://app.example",
                       app + ".evil.example", app[:-1], daemon.url + "0", ""]:
            for method, path, more in [("PUT", "/v1/grooms/a", {}), ("POST", "/v1/render", {}),
                                       ("GET", "/v1/stream", UPGRADE),
                                       ("OPTIONS", "/v1/grooms/a",
                                        {"Access-Control-Request-Method": "PUT"})]:
                answer = daemon.request(method, path, GROOM, {"Origin": origin, **more})
                self.assert_refused(answer, 403, "origin_not_allowed", "--allow-origin")
                self.assertNotIn("Access-Control-Allow-Origin", answer.headers)
        self.assertEqual(list(daemon.store.glob("grooms/*")), [])

        for origin in daemon.url, app:
            answer = daemon.call("PUT", "/v1/grooms/a", GROOM, {"Origin": origin})
            self.assertEqual(answer.headers["Access-Control-Allow-Origin"],
                             app if origin == app else None)
            self.assertIn("Origin", answer.headers.get_all("Vary"))
            self.assertEqual(
                daemon.request("GET", "/v1/stream", None, {"Origin": origin, **UPGRADE}).status,
                101)
        unsigned = daemon.call("POST", "/v1/sign", {"url": "/v1/stream"}).json()
        self.assertEqual((unsigned["url"], unsigned["query"]), ("/v1/stream", ""))

        for origin in "app.example", app + "/", app + ":443":
            self.assert_does_not_start("--allow-origin", origin, says=[origin])
        self.assert_does_not_start("--allow-host", "hair.example:80", says=["no scheme or port"])

    def test_a_preflight_needs_no_token_and_a_page_can_read_a_refusal(self):
        daemon = self.start("--token-file", self.tokens, "--allow-origin", "*")
        page = {"Origin": "https://app.example"}
        preflight = daemon.call("OPTIONS", "/v1/grooms/a?up=z", None,
                                {**page, "Access-Control-Request-Method": "PATCH"})
        self.assertIn("PATCH", preflight.headers["Access-Control-Allow-Methods"])
        self.assertIn("Authorization", preflight.headers["Access-Control-Allow-Headers"])
        refusal = daemon.request("DELETE", "/v1/grooms/a", None, page)
        self.assert_refused(refusal, 401, "unauthorized")
        for answer in preflight, refusal:
            self.assertEqual(answer.headers["Access-Control-Allow-Origin"], page["Origin"])
        self.assert_refused(daemon.request("GET", "/healthz", None, {"Origin": "http://a\tb;"}),
                            403, "origin_not_allowed")


if __name__ == "__main__":
    unittest.main()
