import bz2
import functools
import gzip
import http.server
import io
import lzma
import random
import tarfile
import threading
import zipfile

import pytest

import gpunbt
from gpunbt.io import _limits
from tests.io.helpers import pairs, read_edges

TEXT, EDGES = b"1 2\n2 3\n", pairs((1, 2), (2, 3))


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def bundle(data):
    return bz2.compress(tarred({"x/README.x": b"a b", "x/meta.x": b"c: d", "x/ent.x.name": b"e f", "x/out.x": data}))


PACKERS = {
    "gzip": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped({"readme.html": b"<html>", "__MACOSX/._g": b"\0", "g.txt": data}),
    "netzschleuder": lambda data: zipped({"nodes.csv": b"7,8", "gprops.csv": b"a,b", "edges.csv": data}),
    "konect": bundle,
    "nested": lambda data: zipped({"../../g.gz": gzip.compress(data)}),
}


@pytest.mark.parametrize("name", PACKERS)
def test_packed_files_are_read_in_memory(name, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert read_edges(write(PACKERS[name](TEXT))) == EDGES
    assert [path.name for path in tmp_path.iterdir()] == ["graph.txt"]


@pytest.mark.parametrize("name", PACKERS)
def test_damaged_packing_never_gives_another_graph(name, write):
    text = "".join(f"{k} {k * k % 997}\n" for k in range(500)).encode()
    data, rng, expected = PACKERS[name](text), random.Random(0), read_edges(write(text))
    for share in (0.2, 0.6, 0.99):
        with pytest.raises(gpunbt.InputError, match="cut short"):
            gpunbt.read_graph(write(data[: int(share * len(data))]))
    for _ in range(150):
        damaged = bytearray(data)
        damaged[rng.randrange(10, len(data))] ^= 1 << rng.randrange(8)
        try:
            found = read_edges(write(bytes(damaged)))
        except gpunbt.InputError:
            continue
        assert found == expected


def test_several_members_need_a_choice(write):
    path = write(zipped({"d/a.txt": TEXT, "d/b.txt": b"8 9\n"}))
    with pytest.raises(gpunbt.InputError, match=r"d/a\.txt.*--member"):
        gpunbt.read_graph(path)
    assert read_edges(path, member="a.txt") == EDGES


@pytest.mark.slow
def test_limits(write, monkeypatch):
    with pytest.raises(gpunbt.InputError, match="more than 4 layers"):
        gpunbt.read_graph(write(functools.reduce(lambda data, _: gzip.compress(data), range(5), TEXT)))
    with pytest.raises(gpunbt.InputError, match="unpacks to more than 128 MB and 200 times"):
        gpunbt.read_graph(write(gzip.compress(b"\n" * 10**7) * 1000))
    monkeypatch.setattr(_limits.CPU, "free_memory", lambda: 10**8)
    with open(path := write(b""), "wb") as file:
        file.truncate(2 * 10**8)
    with pytest.raises(gpunbt.MemoryLimitError, match="reading 200 MB"):
        gpunbt.read_graph(path)


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(FileNotFoundError, match="nothing: no such file") as caught:
        gpunbt.read_graph(tmp_path / "nothing")
    assert isinstance(caught.value, gpunbt.InputError)
    with pytest.raises(gpunbt.InputError, match="it is a folder"):
        gpunbt.read_graph(tmp_path)


@pytest.fixture
def konect(tmp_path, monkeypatch):
    """Our own server on loopback. Gives the folder that it serves and the requests that it has had."""
    served, requests = tmp_path / "served", []
    served.mkdir()

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(self.path)

    with http.server.HTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=served)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("GPUNBT_KONECT_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("GPUNBT_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield served, requests
        server.shutdown()


def test_konect_downloads_once_and_silently(konect, capfd):
    served, requests = konect
    (served / "download.tsv.my-net.tar.bz2").write_bytes(bundle(TEXT))
    assert read_edges("konect:my-net") == read_edges("konect:my-net") == EDGES
    assert requests == ["/download.tsv.my-net.tar.bz2"] and capfd.readouterr() == ("", "")


def test_konect_caches_nothing_bad(konect):
    served, requests = konect
    with pytest.raises(gpunbt.InputError, match="not the name of a KONECT network"):
        gpunbt.read_graph("konect:../x")
    assert not requests
    with pytest.raises(gpunbt.InputError, match="404"):
        gpunbt.read_graph("konect:x")
    for bad in (b"<html>busy</html>", bundle(TEXT)[:-30], bundle(TEXT)[:-3]):
        (served / "download.tsv.x.tar.bz2").write_bytes(bad)
        with pytest.raises(gpunbt.InputError, match="could not download"):
            gpunbt.read_graph("konect:x")
    (served / "download.tsv.x.tar.bz2").write_bytes(bundle(TEXT))
    assert read_edges("konect:x") == EDGES
