import io
import shutil
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

import smsim
from smsim import cli
from smsim.datasets import SOURCES, published

SOURCE = SOURCES["small-area"]


@pytest.fixture
def files(shared):
    return {file.name: file.read_bytes() for file in (shared / "data/small-area").iterdir()}


@pytest.fixture
def served(files, tmp_path, monkeypatch):
    """The folder that a server on loopback hands the files out from."""
    folder = tmp_path / "host" / SOURCE.repository / SOURCE.commit / SOURCE.path
    folder.mkdir(parents=True)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "host")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setattr(published, "HOST", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        yield folder
        server.shutdown()


def cached():
    return [file for file in published.cache().rglob("*") if file.is_file()]


def test_checksums_are_the_published_ones(shared):
    ours = {f"{sha}  {n}/{file}" for n, s in SOURCES.items() for file, sha in s.checksums.items()}
    calm = (shared / "households/calm/SHA256SUMS").read_text().replace("  ", "  calm/")
    assert ours == {*(shared / "data/SHA256SUMS").read_text().splitlines(), *calm.splitlines()}


def test_nothing_is_downloaded_unasked(served, capsys):
    with pytest.raises(smsim.InputError, match="smsim data get small-area"):
        smsim.datasets.load("small-area")
    assert not cached()
    assert cli.main(["data", "get", "small-area"]) == 0
    shutil.rmtree(served)
    assert len(smsim.datasets.load("small-area").problem.zones) == 24


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda file: file.unlink(), "could not be downloaded"),
        (lambda file: file.write_bytes(file.read_bytes()[:100]), "arrived damaged"),
    ],
)
def test_a_failed_download_leaves_nothing(served, harm, message, capsys):
    harm(served / "tenancy.csv")
    assert cli.main(["data", "get", "small-area"]) == 2
    assert f"tenancy.csv {message}" in capsys.readouterr().err
    assert not cached()


def test_a_damaged_cache_is_noticed_and_mended(served):
    smsim.datasets.load("small-area", download=True)
    (published.cache() / "small-area/tenancy.csv").write_text("x")
    with pytest.raises(smsim.InputError, match="not the published file"):
        smsim.datasets.load("small-area")
    assert len(smsim.datasets.load("small-area", download=True).problem.zones) == 24


def test_upload_of_a_zip(files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as writer:
        writer.writestr("course/other/ind.RData", b"another file of the same name")
        for name, data in files.items():
            writer.writestr(f"course/data/{name}", data)
    with pytest.raises(smsim.InputError, match="not a whole ZIP"):
        SOURCE.accept({"course.zip": archive.getvalue()[:-200]})
    SOURCE.accept({"course.zip": archive.getvalue()})
    assert {file.name: file.read_bytes() for file in cached()} == files


def test_upload_of_loose_files(files):
    with pytest.raises(smsim.InputError, match=r'"tenancy\.csv" differs'):
        SOURCE.accept({**files, "tenancy.csv": b"edited"})
    with pytest.raises(smsim.InputError, match=r'lacks "ind\.RData"'):
        SOURCE.accept({name: data for name, data in files.items() if name != "ind.RData"})
    assert not cached()
    SOURCE.accept({**files, "tenancy.csv": files["tenancy.csv"].replace(b"\n", b"\r\n")})
    assert smsim.datasets.is_ready("small-area")
