import email.utils
import hashlib
import http.server
import io
import os
import subprocess
import threading
import time
from importlib import resources

import numpy as np
import PIL.Image
import pytest

from chromarank.datasets import download, manifest
from chromarank.datasets.entries import pixel_checksum
from chromarank.errors import InputError, NotApplicableError

PIXELS = np.arange(60, dtype=np.uint8).reshape(4, 5, 3)


def png(pixels, **options):
    file = io.BytesIO()
    PIL.Image.fromarray(pixels).save(file, "PNG", **options)
    return file.getvalue()


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        status, body = self.server.first.pop(0) if self.server.first else (self.server.status, self.server.body)
        if status is not None:  # otherwise it hangs up without a word
            self.send_response(status)
            self.send_header("Content-Length", str(len(png(PIXELS))))
            if self.server.retry_after:
                self.send_header("Retry-After", self.server.retry_after)
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A server on loopback, and a manifest whose one image and one weights file point to it."""
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.status, running.body, running.requests, running.first = 200, png(PIXELS), 0, []
        running.retry_after, running.pauses = None, []
        monkeypatch.setattr(download, "sleep", running.pauses.append)
        common = {
            "url": f"http://127.0.0.1:{running.server_port}/a",
            "sha256": hashlib.sha256(png(PIXELS)).hexdigest(),
            "pixels": pixel_checksum(PIXELS)[:16],
        }
        rows = [
            {"dataset": "kodak", "name": "a", "role": "clean", "file": "kodak/a.png", **common},
            {"dataset": "weights", "name": "net", "role": "weights", "file": "weights/net.mat", **common},
        ]
        monkeypatch.setattr(manifest, "_rows", lambda: rows)
        monkeypatch.setenv("CHROMARANK_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("CHROMARANK_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("CHROMARANK_OFFLINE", raising=False)
        download._show_once.cache_clear()
        download._unreachable.clear()
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def entry(**options):
    return manifest.listed(collection="kodak", **options)[0]


def supply(path, content):
    path.parent.mkdir(parents=True)
    path.write_bytes(content)


def test_an_image_is_downloaded_once_with_its_terms_shown(server, caplog):
    assert not entry().available()
    for _ in range(2):
        np.testing.assert_array_equal(entry().load().clean, PIXELS)
    assert entry().available()
    assert server.requests == 1
    assert caplog.text.count("Terms: Generally understood") == 1


def test_a_download_outlasts_a_busy_host_and_a_cut_connection(server):
    server.first = [(429, b""), (503, b""), (200, png(PIXELS)[:40]), (None, b"")]
    np.testing.assert_array_equal(entry().load().clean, PIXELS)
    assert server.requests == 5


@pytest.mark.parametrize(
    ("status", "body", "cause", "requests"),
    [
        (404, b"", "HTTP 404 Not Found", 1),
        (429, b"", "HTTP 429 Too Many Requests", 5),
        (503, b"", "HTTP 503 Service Unavailable", 5),
        (200, png(PIXELS)[:40], "connection was cut", 5),
        (None, b"", "connection failed", 5),
        (200, png(PIXELS)[::-1], "checksum is wrong", 5),
    ],
    ids=["gone", "limited", "busy", "cut", "silent", "other"],
)
def test_a_failed_download_says_why_and_leaves_nothing_behind(server, tmp_path, status, body, cause, requests):
    server.status, server.body = status, body
    with pytest.raises(NotApplicableError, match=rf"kodak/a\.png \(.*{cause}"):
        entry().load()
    assert server.requests == requests
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


@pytest.mark.parametrize(("header", "pause"), [("17", 17), ("in 40 seconds", 40), ("0", 1), ("soon", 1)])
def test_a_busy_host_is_left_alone_for_as_long_as_it_asks(server, header, pause):
    date = email.utils.formatdate(time.time() + 40, usegmt=True)
    server.first, server.retry_after = [(429, b"")], date if header.startswith("in") else header
    entry().load()
    assert server.pauses == [pytest.approx(pause, rel=0.3)]


def test_a_long_wait_is_reported_and_not_sat_out(server):
    server.status, server.retry_after = 503, "3600"
    with pytest.raises(NotApplicableError, match=r"HTTP 503.*wait 3600 seconds"):
        entry().load()
    assert (server.requests, server.pauses) == (1, [])


def test_a_download_gets_the_mode_that_the_umask_allows(server):
    previous = os.umask(0o002)
    try:
        entry().load()
    finally:
        os.umask(previous)
    assert [path.stat().st_mode & 0o777 for path in (entry().paths[0], entry().paths[0].parent)] == [0o664, 0o775]


def test_a_host_that_cannot_be_reached_is_waited_for_once(server):
    server.status = None
    for _ in range(3):
        with pytest.raises(NotApplicableError):
            entry().load()
    assert server.requests == 5 + 1 + 1


def test_a_damaged_copy_in_the_cache_is_fetched_again(server):
    supply(entry().paths[0], png(PIXELS + 1))
    np.testing.assert_array_equal(entry().load().clean, PIXELS)


def test_offline_nothing_is_requested(server, monkeypatch):
    monkeypatch.setenv("CHROMARANK_OFFLINE", "1")
    with pytest.raises(NotApplicableError, match="CHROMARANK_DATA"):
        entry().load()
    assert server.requests == 0


@pytest.mark.parametrize(
    ("content", "altered"),
    [(png(PIXELS), False), (png(PIXELS, compress_level=0), False), (png(PIXELS[:3]), True)],
    ids=["same", "saved anew", "cropped"],
)
def test_a_supplied_file_is_judged_by_its_pixels_and_left_alone(server, tmp_path, content, altered):
    supply(tmp_path / "data/kodak/a.png", content)
    assert entry().load().altered == altered
    assert (server.requests, (tmp_path / "data/kodak/a.png").read_bytes()) == (0, content)


def test_a_grey_set_rounds_the_luma_of_a_colour_file(server):
    picture = entry(grey=True).load()
    assert (picture.clean[0, :3].tolist(), picture.altered) == ([1, 4, 7], False)


def test_weights_are_fetched_and_wrong_ones_refused(server, tmp_path):
    assert not manifest.weights_available("net")
    assert manifest.weights_file("net").read_bytes() == png(PIXELS)
    supply(tmp_path / "data/weights/net.mat", b"other")
    with pytest.raises(InputError, match="checksum differs"):
        manifest.weights_file("net")


def test_a_file_known_by_its_git_id_is_checked_by_it(server, tmp_path):
    (tmp_path / "net.mat").write_bytes(png(PIXELS))
    blob = subprocess.check_output(["git", "hash-object", tmp_path / "net.mat"], text=True).strip()
    manifest._rows()[1]["sha256"] = f"git:{blob[::-1]}"
    with pytest.raises(NotApplicableError, match="checksum is wrong"):
        manifest.weights_file("net")
    manifest._rows()[1]["sha256"] = f"git:{blob}"
    assert manifest.weights_file("net").read_bytes() == png(PIXELS)


def test_every_published_set_has_a_config_and_its_known_size():
    sizes = {"sidba": 12, "kodak": 24, "cc10": 10, "cc": 15, "real": 2, "grey12": 12, "color9": 9}
    sizes |= {"bsd8": 8, "bsd60": 60, "set27": 27, "set12": 12, "cbsd68": 68, "bsd68": 68, "mcmaster": 18}
    sizes |= {"set3c": 3, "set5": 5, "set14": 14, "sidd80": 80}
    for name, size in (sizes | {"set12grey": 12, "polyu": 100, "bsdtrain": 24, "cave": 1}).items():
        assert len(manifest.listed(collection=name)) == size
        assert resources.files("chromarank").joinpath(f"conf/dataset/{name}.yaml").is_file()


@pytest.mark.parametrize(("number", "rows", "columns"), [(1, 6, 134), (4, 134, 6)])
def test_kodak500_is_the_crop_that_comes_with_ffdnet(real_data, number, rows, columns):
    picture = manifest.listed(collection="kodak", centre=500)[number - 1].load()
    whole = np.asarray(PIL.Image.open(real_data / f"kodak/kodim0{number}.png"))
    np.testing.assert_array_equal(picture.clean, whole[rows : rows + 500, columns : columns + 500])
    assert not picture.altered


def test_cave_is_one_cube_with_its_bands_in_order(real_data):
    picture = manifest.listed(collection="cave")[0].load()
    assert (picture.clean.shape, picture.altered) == ((512, 512, 31), False)
    band = np.asarray(PIL.Image.open(real_data / "cave/stuffed_toys_ms_12.png"))
    np.testing.assert_allclose(picture.clean[..., 11], band / 257)
