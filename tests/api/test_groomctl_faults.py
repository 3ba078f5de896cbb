#!/usr/bin/python3
"""groomctl against a scripted server, for answers that a healthy groomd does not give on demand."""

import http.server
import json
import os
import pathlib
import signal
import socket
import subprocess
import tempfile
import threading
import unittest
import urllib.parse

from harness import GROOMCTL, PATIENCE


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def respond(self):
        self.server.requests.append((self.command, self.path, self.headers))
        self.close_connection = True
        self.server.script(self)

    do_GET = do_PUT = do_POST = do_DELETE = respond

    def answer(self, status, body, headers=None):
        if not isinstance(body, bytes):
            body = json.dumps(body).encode()
        self.send_response(status)
        fields = {"Content-Length": len(body), "Connection": "close", **(headers or {})}
        for name, value in fields.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


class Faults(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.server = self.enterContext(http.server.HTTPServer(("127.0.0.1", 0), Handler))
        self.server.requests = []
        self.script(200, {})
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()
        self.addCleanup(self.server.shutdown)
        self.url = f"http://127.0.0.1:{self.server.server_port}"

    def script(self, *answer):
        self.server.script = lambda handler: handler.answer(*answer)

    def start(self, *arguments, stdout=subprocess.PIPE, **variables):
        environment = {**os.environ, "no_proxy": "*", "GROOMD_TOKEN_FILE": "",
                       "GROOMD_URL": self.url, **variables}
        return subprocess.Popen([GROOMCTL, *arguments], cwd=self.folder, env=environment, text=True,
                                stdin=subprocess.DEVNULL, stdout=stdout, stderr=subprocess.PIPE)

    def groomctl(self, status, *arguments, **keywords):
        process = self.start(*arguments, **keywords)
        output, errors = process.communicate(timeout=PATIENCE)
        self.assertEqual(process.returncode, status, errors)
        return output, errors

    def test_wrong_command_lines_send_nothing(self):
        for arguments, words in [
            ([], "a command is needed"),
            (["lst"], "no command 'lst'"),
            (["list", "--sise"], "no option --sise"),
            (["list", "-xq"], "no option -x"),
            (["list", "--size", "3"], "list does not take --size"),
            (["list", "--kind", "hat"], "not 'hat'"),
            (["list", "--timeout", "nan"], "--timeout takes seconds"),
            (["list", "--timeout", "2s"], "--timeout takes seconds"),
            (["list", "--url", self.url.replace("http", "ftp")], "the URL must look like"),
            (["list", "--url", self.url + "?a=b"], "the URL must look like"),
            (["list", "--url", ""], "the URL must look like"),
            (["list", "extra"], "usage: groomctl list"),
            (["thumbnail", "a", "-o"], "-o needs a value"),
            (["thumbnail", "a", "--json"], "-o FILE"),
            (["rm"], "usage: groomctl rm"),
            (["rm", "a", ""], "usage: groomctl rm"),
            (["upload", "-"], "give an ID"),
        ]:
            with self.subTest(arguments):
                self.assertIn(words, self.groomctl(2, *arguments)[1])
                error = json.loads(self.groomctl(2, "--json", *arguments)[1])
                self.assertEqual(error["code"], "usage")
        self.assertEqual(self.server.requests, [])

    def test_unusable_files_send_nothing(self):
        for arguments in (["upload", "absent.hair"], ["upload", "a", "."], ["render", "absent"],
                          ["thumbnail", "a", "-o", "absent/a.png"], ["export", "a", "-o", "."],
                          ["list", "--token-file", "absent"], ["upload", b"latin-\xe9"]):
            with self.subTest(arguments):
                error = json.loads(self.groomctl(8, "--json", *arguments)[1])
                self.assertEqual(error["code"], "file")
        self.assertEqual(self.server.requests, [])

    def test_full_disk(self):
        self.script(200, b"picture")
        self.assertIn("No space", self.groomctl(8, "export", "a", "-o", "/dev/full")[1])
        self.script(200, {"version": "1"})
        with open("/dev/full", "w") as full:
            self.assertIn("No space", self.groomctl(8, "info", stdout=full)[1])

    def test_exit_status_follows_http_status(self):
        for http_status, status in {302: 1, 400: 4, 401: 6, 403: 6, 404: 3, 413: 4, 422: 4, 429: 7,
                                    500: 1, 503: 7, 504: 7, 507: 1}.items():
            with self.subTest(http_status):
                problem = {"status": http_status, "code": "c", "detail": "why", "pointer": "/p"}
                self.script(http_status, problem, {"Retry-After": 3, "Location": "/elsewhere"})
                output, errors = self.groomctl(status, "info")
                self.assertEqual(output, "")
                self.assertIn(f"groomctl: why (HTTP {http_status} c, at /p)\n", errors)
                self.assertIn("try again in 3 s", errors)
                self.assertEqual(json.loads(self.groomctl(status, "info", "--json")[1]), problem)
        self.assertEqual({path for _, path, _ in self.server.requests}, {"/v1/info"})

    def test_answers_of_some_other_server(self):
        self.script(502, b"<h1>Bad Gateway</h1>")
        self.assertIn("HTTP 502", self.groomctl(1, "info")[1])
        self.assertEqual(json.loads(self.groomctl(1, "info", "--json")[1])["status"], 502)
        self.script(200, b"<h1>Log in</h1>", {"Content-Type": "text/html; charset=utf-8"})
        for arguments in (["info"], ["list"], ["rm", "a"], ["thumbnail", "a", "-o", "a.png"]):
            self.assertIn("is the URL right?", self.groomctl(1, *arguments)[1])
        self.assertEqual(os.listdir(self.folder), [])

    def test_server_text_cannot_steer_the_terminal(self):
        text = "é\x1b[2J\x9b\n"
        self.script(400, {"detail": text})
        self.assertIn("é?[2J?? ", self.groomctl(4, "info")[1])
        self.script(200, {text: text})
        self.assertEqual(self.groomctl(0, "info")[0].split(), ["é?[2J??"] * 2)

    def test_list_follows_cursors(self):
        pages = {None: (["a", "b"], "b&=/ ?"), "b&=/ ?": ([], "c"), "c": (["d"], None)}

        def script(handler):
            query = dict(urllib.parse.parse_qsl(urllib.parse.urlsplit(handler.path).query))
            names, following = pages[query.get("cursor")]
            handler.answer(200, {"items": [{"id": name} for name in names], "next": following})

        self.server.script = script
        self.assertEqual(self.groomctl(0, "list")[0], "ID\na\nb\nd\n")
        pages["c"] = (["d"], "b&=/ ?")
        self.assertEqual(self.groomctl(1, "list"), ("", "groomctl: the server's list has no end\n"))

    def test_ids_and_values_stay_in_their_place(self):
        self.groomctl(0, "--url", self.url + "/hair//", "thumbnail", "a/b?", "--color", "#a&b=c",
                      "--yaw", "-30")
        self.groomctl(0, "--url", self.url.removeprefix("http://"), "rm", "..")
        self.assertEqual([path for _, path, _ in self.server.requests],
                         ["/hair/v1/grooms/a%2Fb%3F/thumbnail?yaw=-30&color=%23a%26b%3Dc",
                          "/v1/grooms/.."])

    def test_token_as_people_save_it(self):
        for content in (b"s3cret", b"s3cret\n", b"\xef\xbb\xbfs3cret\r\n", b"\n\t s3cret \n\n",
                        b"# caf\xc3\xa9\ns3cret\n", "\ufeffs3cret\r\n".encode("utf-16-le"),
                        "\ufeffs3cret\n".encode("utf-16-be")):
            with self.subTest(content):
                (self.folder / "token").write_bytes(content)
                self.groomctl(0, "info", GROOMD_TOKEN_FILE="token")
                self.assertEqual(self.server.requests.pop()[2]["Authorization"], "Bearer s3cret")
        self.groomctl(0, "info", "--token-file", "token", GROOMD_TOKEN_FILE="absent")
        self.groomctl(0, "info")
        self.assertEqual([headers["Authorization"] for _, _, headers in self.server.requests],
                         ["Bearer s3cret", None])

    def test_bad_token_is_not_shown(self):
        for content in (b"", b"# s3cret\n", b"s3cret\x00", b"s3cret\xc3\xa9", b"s3cret" * 1000):
            (self.folder / "token").write_bytes(content)
            self.assertNotIn("s3cret", self.groomctl(8, "info", "--token-file", "token")[1])
        self.assertEqual(self.server.requests, [])

    def test_nothing_listens(self):
        with socket.socket() as deaf:
            deaf.bind(("127.0.0.1", 0))
            url = "http://127.0.0.1:%d" % deaf.getsockname()[1]
            self.assertIn("Is groomd running?", self.groomctl(5, "list", "--url", url)[1])

    def test_timeout(self):
        with socket.create_server(("127.0.0.1", 0)) as silent:
            url = "http://127.0.0.1:%d" % silent.getsockname()[1]
            self.assertRegex(self.groomctl(5, "list", "--url", url, "--timeout", "0.05")[1],
                             "(?i)timed out|timeout")

    def test_broken_download_leaves_the_old_file(self):
        (self.folder / "a.obj").write_text("old")
        self.script(200, b"half", {"Content-Length": 8})
        self.groomctl(5, "export", "a", "-o", "a.obj")

        started, ended = threading.Event(), threading.Event()
        self.addCleanup(ended.set)

        def stall(handler):
            handler.answer(200, b"half" * 9999, {"Content-Length": 99999})
            started.set()
            ended.wait()

        self.server.script = stall
        with self.start("export", "a", "-o", "a.obj") as process:
            self.assertTrue(started.wait(PATIENCE))
            process.terminate()
        self.assertEqual(process.returncode, -signal.SIGTERM)
        self.assertEqual({file.name: file.read_text() for file in self.folder.iterdir()},
                         {"a.obj": "old"})

    def test_download_keeps_link_and_mode(self):
        target = self.folder / "target"
        target.write_text("old and longer")
        target.chmod(0o640)
        (self.folder / "link").symlink_to("target")
        self.script(200, b"new")
        self.groomctl(0, "export", "a", "-o", "link")
        self.assertEqual((target.read_text(), target.stat().st_mode & 0o777), ("new", 0o640))
        self.assertEqual(sorted(os.listdir(self.folder)), ["link", "target"])


if __name__ == "__main__":
    unittest.main()
