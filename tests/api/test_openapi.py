#!/usr/bin/python3
"""/openapi.json is well formed, and says what the daemon does."""

import json
import re
import unittest
import urllib.parse

import jsonschema

import harness
import samples

METHODS = {"get", "put", "post", "patch", "delete"}
Validator = jsonschema.Draft202012Validator
# A scene with a place for every object that a scene can hold.
SCENE = {"width": 8, "height": 8, "grooms": [{"id": "tuft", "material": {"melanin": 0.5}}],
         "meshes": [{"id": "ball"}], "lights": [{"direction": [0, -1, -1]}], "environment": {}}


def objects_in(node):
    if isinstance(node, (dict, list)):
        if isinstance(node, dict):
            yield node
        for child in node.values() if isinstance(node, dict) else node:
            yield from objects_in(child)


def with_value(document, path, value):
    if not path:
        return value
    if isinstance(path[0], int):
        return [with_value(document[0] if document else None, path[1:], value)]
    document = document if isinstance(document, dict) else {}
    return {**document, path[0]: with_value(document.get(path[0]), path[1:], value)}


class OpenApi(harness.DaemonTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.api = cls.daemon.call("GET", "/openapi.json").json()
        # Answers may gain fields in later versions, but today's must all be described.
        for schema in objects_in(cls.api["components"]["schemas"]):
            if "properties" in schema:
                schema.setdefault("additionalProperties", False)
        cls.tuft = json.loads((samples.DATA / "tuft.json").read_text())
        cls.daemon.call("PUT", "/v1/grooms/tuft", cls.tuft)
        cls.daemon.call("PUT", "/v1/meshes/ball", samples.head())

    def resolve(self, node):
        while "$ref" in node:
            target = self.api
            for key in node["$ref"].split("/")[1:]:
                target = target[key]
            node = target
        return node

    def validate(self, value, schema):
        Validator({**schema, "components": self.api["components"]}).validate(value)

    def operations(self):
        return [(method.upper(), path, operation) for path, item in self.api["paths"].items()
                for method, operation in item.items() if method in METHODS]

    def parameters(self, operation):
        return [self.resolve(item) for item in operation.get("parameters", [])]

    def exchange(self, status, method, template, body=None, name="x", headers=None, **query):
        """Makes a request that follows the description, and checks the answer against it."""
        operation = self.api["paths"][template][method.lower()]
        parameters = {item["name"]: item["schema"] for item in self.parameters(operation)}
        for key, value in query.items() if status < 400 else ():
            self.validate(value, parameters[key])
        if isinstance(body, dict) and status < 400:
            content = operation["requestBody"]["content"]
            self.validate(body, next(content[kind] for kind in content if "json" in kind)["schema"])

        path = template.replace("{id}", name) + "?" + urllib.parse.urlencode(query)
        answer = self.daemon.request(method, path, body, headers)
        self.assertEqual(answer.status, status, answer.body)
        responses = operation["responses"]
        response = self.resolve(responses.get(str(status)) or responses[f"{status // 100}XX"])
        for header, description in response.get("headers", {}).items():
            self.assertTrue(header in answer.headers or not self.resolve(description)["required"])
        if answer.body:
            media = response["content"][answer.headers.get_content_type()]
            if "schema" in media:
                self.validate(answer.json(), media["schema"])
        self.exercised.add((method, template))
        return answer

    def test_the_document_is_well_formed(self):
        self.assertEqual(self.api["openapi"], "3.1.0")
        self.assertLessEqual({"title", "version"}, set(self.api["info"]))
        for node in objects_in(self.api):
            self.resolve(node)
            if isinstance(node.get("schema"), dict):
                Validator.check_schema(node["schema"])
            if "default" in node:
                self.validate(node["default"], node)
        for schema in self.api["components"]["schemas"].values():
            Validator.check_schema(schema)
        names = [operation["operationId"] for _, _, operation in self.operations()]
        self.assertEqual(len(names), len(set(names)))
        for _, path, operation in self.operations():
            shared = map(self.resolve, self.api["paths"][path].get("parameters", []))
            self.assertEqual([item["name"] for item in shared], re.findall("{(.*?)}", path))
            for status, response in operation["responses"].items():
                self.assertRegex(status, "^[1-5]([0-9][0-9]|XX)$")
                self.assertIn("description", self.resolve(response))

    def test_it_lists_every_route_and_code(self):
        table = (harness.SOURCE / "server/routes/table.c").read_text()
        for path in re.findall(r'"(/[a-z][^" ]*)",', table):
            self.assertIn(path, self.api["paths"])
        for path, item in self.api["paths"].items():
            allowed = self.daemon.request("TRACE", path.replace("{id}", "x")).headers["Allow"]
            self.assertEqual(set(allowed.lower().split(", ")) - {"head"}, METHODS & set(item))
        table = (harness.SOURCE / "protocol" / "problem.h").read_text()
        codes = re.findall(r'X\(\w+, "(\w+)", (\d+)', table)
        listed = self.api["components"]["schemas"]["Problem"]["properties"]["code"]["examples"]
        self.assertEqual(listed, [code for code, _ in codes])
        manual = (harness.SOURCE / "docs" / "api.md").read_text()
        for code, status in codes:
            self.assertRegex(manual, rf"\| {status} \|[^|\n]*`{code}`")

    def test_real_requests_and_answers(self):
        self.exercised = set()
        files = {"grooms": samples.hair(samples.strands()), "meshes": samples.head(),
                 "environments": samples.sky()}
        for collection, file in files.items():
            item = f"/v1/{collection}/{{id}}"
            self.exchange(201, "PUT", item, file)
            self.exchange(200, "PUT", item, file)
            self.exchange(415, "PUT", item, b"neither this nor that")
            self.exchange(403, "PUT", item, file, "builtin.x")
            self.exchange(200, "GET", item)
            self.exchange(200, "GET", f"/v1/{collection}")
            self.exchange(200, "GET", f"/v1/{collection}", limit=1, cursor="a")
            self.exchange(400, "GET", f"/v1/{collection}", limit=0)
            self.exchange(204, "DELETE", item)
            self.exchange(404, "DELETE", item)

        groom = "/v1/grooms/{id}"
        self.exchange(201, "PUT", groom, self.tuft, up="z", scale=2, mesh="ball", strands=90)
        self.exchange(422, "PUT", groom, {"guides": []})
        self.exchange(200, "PATCH", groom, {"style": {"wave": None}, "mesh": None,
                                            "guides": {"0": {"1": [0, 0.1, 0]}}})
        for name in ("hair", "obj", "json"):
            self.exchange(200, "GET", groom + "/export", format=name)
        tag = self.exchange(200, "GET", groom + "/thumbnail", size=8).headers["ETag"]
        self.exchange(304, "GET", groom + "/thumbnail", headers={"If-None-Match": tag}, size=8)
        mesh = "/v1/meshes/{id}"
        self.exchange(201, "PUT", mesh, samples.head())
        self.exchange(422, "GET", mesh + "/thumbnail", size=8)
        self.exchange(200, "PATCH", mesh, {
            "head": {"crown": [0, 0.1, 0], "chin": [0, -0.08, 0.06], "nose": [0, -0.02, 0.1],
                     "left_ear": [0.1, 0, 0], "right_ear": [-0.1, 0, 0]},
            "parts": [{"name": "ball", "hair": False}]})
        self.exchange(200, "GET", mesh + "/thumbnail", size=8, frame="face", hide="hat")
        self.exchange(200, "POST", "/v1/render", SCENE)
        self.exchange(200, "POST", "/v1/render", {**SCENE, "views": [{}], "layout": "multipart"})
        self.exchange(400, "POST", "/v1/render", {**SCENE, "samples": 3})
        self.exchange(404, "POST", "/v1/render", {"grooms": [{"id": "nobody"}]})
        self.exchange(200, "POST", "/v1/sign", {"url": "/v1/stream", "seconds": 60})
        self.exchange(426, "GET", "/v1/stream")
        for path in ("/v1/info", "/healthz", "/readyz", "/metrics", "/openapi.json", "/"):
            self.exchange(200, "GET", path)
        self.exchange(200, "GET", "/viewer/{id}", name="main.js")
        self.assertEqual(self.exercised, {(method, path) for method, path, _ in self.operations()})

    def places(self, schema, path=()):
        """Each schema inside this one that is not within a list of numbers, with its path."""
        schema = self.resolve(schema)
        yield path, schema
        for option in schema.get("oneOf", []):
            yield from self.places(option, path)
        for name, member in schema.get("properties", {}).items():
            yield from self.places(member, (*path, name))
        if "properties" in self.resolve(schema.get("items", {})):
            yield from self.places(schema["items"], (*path, 0))

    def assert_agrees(self, schema, refusal, label):
        """The daemon's complaints name the schema's fields, choices and range."""
        def detail(value):
            answer = refusal(value)
            self.assertEqual(answer.status, 400, (label, value))
            return answer.json()["detail"]

        if "properties" in schema:
            allowed = detail({"?": 1}).split("allowed here: ")[1].split(", ")
            self.assertCountEqual(allowed, schema["properties"], label)
        elif schema.get("type") == "string" and "enum" in schema:
            for choice in schema["enum"]:
                self.assertIn(choice, detail("?"), label)
        else:
            number, count = schema.get("items", schema), schema.get("minItems")
            if "minimum" in number:
                low = 2 * number["minimum"] - 1 if number["minimum"] < 0 else -1
                found = re.search(r"from (\S+) to (\S+),", detail([low] * count if count else low))
                self.assertEqual(float(found[1]), number["minimum"], label)
                self.assertEqual(float(found[2]), number.get("maximum", float(found[2])), label)

    def test_every_field_of_a_scene(self):
        places = list(self.places(self.api["components"]["schemas"]["Scene"]))
        self.assertGreater(len(places), 150)
        for path, schema in places:
            self.assert_agrees(schema, lambda value: self.daemon.request(
                "POST", "/v1/render", with_value(SCENE, path, value)), path)

    def test_every_field_of_a_document(self):
        for name, method, path in (("HairMesh", "PUT", "/v1/grooms/tuft"),
                                   ("GroomPatch", "PATCH", "/v1/grooms/tuft"),
                                   ("MeshPatch", "PATCH", "/v1/meshes/ball")):
            self.assert_agrees(self.api["components"]["schemas"][name],
                               lambda value: self.daemon.request(method, path, value), name)

    def test_every_parameter(self):
        for method, path, operation in self.operations():
            parameters = {item["name"]: item["schema"] for item in self.parameters(operation)
                          if item["in"] == "query"}

            def refusal(query):
                url = path.replace("{id}", "tuft") + "?" + urllib.parse.urlencode(query)
                return self.daemon.request(method, url)

            if parameters:
                self.assert_agrees({"properties": parameters}, refusal, path)
            for name, schema in parameters.items():
                self.assert_agrees(schema, lambda value: refusal({name: value}), (path, name))


if __name__ == "__main__":
    unittest.main()
