"""Sends a capture to groomd. Nothing here touches Blender, so it can run on a thread."""

import dataclasses
import hashlib
import http.client
import json
import urllib.error
import urllib.parse
import urllib.request
from typing import Any

from . import alembic

TIMEOUT_SECONDS = 120


@dataclasses.dataclass(frozen=True)
class Destination:
    server: str
    token: str
    groom_id: str
    metres_per_unit: float

    def url(self, path: str) -> str:
        return ("" if "://" in self.server else "http://") + self.server.rstrip("/") + path

    def viewer_url(self) -> str:
        return self.url("/#" + urllib.parse.urlencode({"room": self.groom_id,
                                                       "groom": self.groom_id}))


@dataclasses.dataclass
class Outcome:
    ok: bool
    lines: list[str]


def _refusal(error: urllib.error.HTTPError) -> str:
    try:
        return str(json.load(error)["detail"])
    except (ValueError, KeyError, TypeError, OSError):
        return f"The server answered {error.code} {error.reason}"


class Uploader:
    """Remembers what it has sent, and does not send the same again."""

    def __init__(self) -> None:
        self._sent: dict[str, tuple[str, bytes, Any]] = {}

    def _put(self, to: Destination, collection: str, shapes: list[alembic.Shape],
             query: dict[str, str]) -> Any:
        body = alembic.archive(shapes)
        query = {"up": "z", "scale": f"{to.metres_per_unit:.7g}", **query}
        url = to.url(f"/v1/{collection}/{urllib.parse.quote(to.groom_id, safe='')}"
                     f"?{urllib.parse.urlencode(query)}")
        digest = hashlib.sha256(body).digest()
        if collection not in self._sent or self._sent[collection][:2] != (url, digest):
            headers = {"Content-Type": "application/octet-stream"}
            if to.token:
                headers["Authorization"] = f"Bearer {to.token}"
            request = urllib.request.Request(url, body, headers, method="PUT")
            with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as response:
                self._sent[collection] = url, digest, json.load(response)
        return self._sent[collection][2]

    def send(self, to: Destination, hair: list[alembic.Shape],
             head: list[alembic.Shape]) -> Outcome:
        if not hair:
            return Outcome(False, ["No hair curves or particle hair are visible"])
        try:
            if head:
                self._put(to, "meshes", head, {})
            groom = self._put(to, "grooms", hair, {"mesh": to.groom_id} if head else {})
            return Outcome(True, [f"Sent {groom['strands']:,} strands", *groom["warnings"]])
        except urllib.error.HTTPError as error:
            problem = _refusal(error)
        except (OSError, ValueError, KeyError, http.client.HTTPException) as error:
            problem = f"Could not send to {to.server}: {getattr(error, 'reason', error)}"
        self._sent.clear()
        return Outcome(False, [problem])
