"""`streamlit run app.py`, with Streamlit's address look-ups mocked and counted.

It answers each line of standard input with a line of JSON: what the server holds.
"""

import gc
import json
import sys
import tempfile
import threading

from streamlit import net_util, runtime
from streamlit.web import cli

KINDS = {"File", "UploadedFile", "UploadedFileRec", "Grid", "Dataset"}
counts = {"look-ups": 0, "spooled": 0}


def count(name):
    counts[name] += 1


def facts():
    """Nothing here collects garbage: the server must do that itself."""
    server = runtime.get_instance()
    found = [thing for thing in gc.get_objects() if type(thing).__name__ in KINDS]
    names = [(type(thing).__name__, str(getattr(thing, "name", ""))) for thing in found]
    return counts | {
        "held": sorted({kind for kind, name in names if name == "own" or "private" in name}),
        "uploads": sum(map(len, server.uploaded_file_mgr.file_storage.values())),
        "downloads": len(server.media_file_mgr._storage._files_by_id),
    }


def answer():
    for _ in sys.stdin:
        print(json.dumps(facts()), flush=True)


if __name__ == "__main__":
    net_util.get_external_ip = net_util.get_internal_ip = lambda: count("look-ups")
    tempfile.SpooledTemporaryFile.rollover = lambda _: count("spooled")
    threading.Thread(target=answer, daemon=True).start()
    cli.main(["run", *sys.argv[1:]])
