"""A client of `hitwarp lsp` that keeps the texts which it has opened."""
import json
import subprocess
from pathlib import Path
from urllib.parse import unquote

CAPABILITIES = {"textDocument": {"hover": {"contentFormat": ["markdown"]},
                                 "rename": {"prepareSupport": True},
                                 "documentSymbol": {"hierarchicalDocumentSymbolSupport": True}}}


class Refused(Exception):
    def __init__(self, error):
        super().__init__(error["message"])
        self.code = error["code"]


def position_of(text, offset):
    before = text[:offset]
    return {"line": before.count("\n"),
            "character": len(before.rpartition("\n")[2].encode("utf-16-le")) // 2}


def offset_of(text, position):
    *above, line = text.split("\n")[:position["line"] + 1]
    before = line.encode("utf-16-le")[:2 * position["character"]].decode("utf-16-le")
    return sum(len(other) + 1 for other in above) + len(before)


def text_in(text, range_):
    return text[offset_of(text, range_["start"]):offset_of(text, range_["end"])]


def edited(text, edits):
    spans = [(offset_of(text, edit["range"]["start"]), offset_of(text, edit["range"]["end"]),
              edit["newText"]) for edit in edits]
    for start, end, new in sorted(spans, reverse=True):
        text = text[:start] + new + text[end:]
    return text


class Client:
    def __init__(self, hitwarp, capabilities=CAPABILITIES):
        self.folder = hitwarp.folder
        self.process = hitwarp.start("lsp", stdin=subprocess.PIPE, stderr=None)
        self.texts, self.published, self.version = {}, {}, 0
        if capabilities is not None:
            self.offer = self.request("initialize", rootUri=self.folder.as_uri(),
                                      capabilities=capabilities)["capabilities"]

    def send_bytes(self, body):
        self.process.stdin.buffer.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.buffer.flush()

    def notify(self, method, **params):
        self.send_bytes(json.dumps({"jsonrpc": "2.0", "method": method, "params": params}).encode())

    def response(self):
        while True:
            header = self.process.stdout.buffer.readline()
            assert header, f"the server has ended with {self.process.wait()}"
            message = json.loads(self.process.stdout.buffer.read(int(header.split()[1]) + 2))
            if message.get("method") == "textDocument/publishDiagnostics":
                self.published[self.name_of(message["params"]["uri"])] = message["params"]
            elif "error" in message:
                raise Refused(message["error"])
            elif "id" in message:
                return message["result"]

    def request(self, method, **params):
        self.send_bytes(json.dumps({"jsonrpc": "2.0", "id": 1, "method": method,
                                    "params": params}).encode())
        return self.response()

    def uri(self, name):
        return (self.folder / name).as_uri()

    def name_of(self, uri):
        return str(Path(unquote(uri.removeprefix("file://"))).relative_to(self.folder))

    def text(self, name="model.hit"):
        return self.texts[name] if name in self.texts else (self.folder / name).read_text()

    def open(self, text, name="model.hit"):
        """Or changes it. A ‸ in the text is left out, and becomes the cursor."""
        self.version += 1
        if "‸" in text:
            self.cursor = name, position_of(text, text.index("‸"))
        text = text.replace("‸", "")
        document = {"uri": self.uri(name), "version": self.version}
        if name in self.texts:
            self.notify("textDocument/didChange", textDocument=document,
                        contentChanges=[{"text": text}])
        else:
            self.notify("textDocument/didOpen", textDocument={**document, "text": text})
        self.texts[name] = text
        return self

    def about(self, method, name="model.hit", **params):
        return self.request(method, textDocument={"uri": self.uri(name)}, **params)

    def at_cursor(self, method, **params):
        name, position = self.cursor
        return self.about("textDocument/" + method, name, position=position, **params)

    def errors(self, name="model.hit"):
        """The line, the marked text and the message of each."""
        self.about("textDocument/hover", next(iter(self.texts)),
                   position={"line": 0, "character": 0})
        return sorted((found["range"]["start"]["line"] + 1,
                       text_in(self.text(name), found["range"]), found["message"])
                      for found in self.published.get(name, {}).get("diagnostics", []))

    def apply(self, changes):
        for uri, edits in changes.items():
            self.open(edited(self.text(self.name_of(uri)), edits), self.name_of(uri))

    def structure(self):
        return self.about("hitwarp/structure")

    def edit(self, op, **fields):
        """Gives the name of what has been added."""
        answer = self.about("hitwarp/edit", edit={"op": op, **fields})
        self.apply(answer["changes"])
        return answer["name"]
