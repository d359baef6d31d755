"""A small paper with methods that cost nothing, so that these tests exercise the harness and not the methods."""

import logging
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import skimage.data
import yaml
from PIL import Image

from chromarank.cli import main
from chromarank.reproduce.config.composing import request_of
from chromarank.reproduce.planning.plan import make_plan
from chromarank.reproduce.results import Results
from chromarank.reproduce.store.folder import Record

TOY = Path(__file__).parent / "toy"


@dataclass
class Run:
    status: int
    out: str
    err: str
    folder: Path

    def csv(self, name):
        text = ("table", "image", "verdict", "reason", "record")
        frame = pd.read_csv(self.folder / name, dtype=dict.fromkeys(text, str))
        return frame.fillna({column: "" for column in text if column in frame})

    @property
    def scores(self):
        return self.csv("scores.csv")

    def values(self, method, metric="psnr"):
        """By image and condition."""
        rows = self.scores.query("method == @method and metric == @metric")
        return dict(zip(zip(rows["image"], rows["condition"], strict=True), rows["value"], strict=True))

    def text(self, name):
        return (self.folder / name).read_text(encoding="utf-8")


@pytest.fixture
def workspace(tmp_path, monkeypatch, request):
    """An empty working folder with an empty cache. Drawing is slow, so only tests that ask for `drawn` do it."""
    if "drawn" not in request.fixturenames:
        monkeypatch.setattr("chromarank.reporting.output.figures_of", lambda *_: [])
        monkeypatch.setattr("chromarank.reporting.figures.drawing.draw_sweep", lambda *_: [])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CHROMARANK_CACHE", str(tmp_path / "cache"))
    for logger in (logging.getLogger(), logging.getLogger("chromarank")):  # the command line sets these up
        for attribute in ("level", "propagate"):
            monkeypatch.setattr(logger, attribute, getattr(logger, attribute))
        monkeypatch.setattr(logger, "handlers", list(logger.handlers))
    return tmp_path


@pytest.fixture
def unscored():
    """unscored(*overrides): the results of a plan before anything has run."""
    return lambda *overrides: Results.of(Record(make_plan(request_of(overrides))))


@pytest.fixture
def drawn(monkeypatch):
    """Matplotlib's figures of the runs so far, by name. Saving takes longest, so their files are blank."""
    figures = {}

    def keep(figure, path, **_):
        if path.suffix == ".png":
            figure.draw_without_rendering()
        figures[path.stem] = figure
        Image.new("RGB", (8, 8)).save(path, "png")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", keep)
    return figures


@pytest.fixture
def declare(toy_files):
    """declare(figures=..., claims=...): add these keys to the toy paper."""

    def add(**keys):
        path = toy_files / "conf/paper/toy.yaml"
        path.write_text(yaml.safe_dump(yaml.safe_load(path.read_text()) | keys, sort_keys=False))

    return add


@pytest.fixture
def command(workspace, capsys):
    """command(*arguments): the command line, in this process."""

    def run(*arguments, folder="out"):
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit_:
            main(arguments)
        return Run(exit_.value.code, *capsys.readouterr(), workspace / folder)

    return run


@pytest.fixture
def toy_files(workspace):
    """The toy paper and its methods, with its three pictures in `clean`."""
    shutil.copytree(TOY, workspace, dirs_exist_ok=True)
    (workspace / "clean").mkdir()
    for index, name in enumerate(("a", "b", "c")):
        Image.fromarray(skimage.data.astronaut()[90 * index :, 180:][:40, :48]).save(workspace / f"clean/{name}.png")
    return workspace


@pytest.fixture
def toy(command, toy_files):
    """toy(*overrides): a run that knows the toy paper and its methods, and scores PSNR into `out`."""

    def run(*overrides, out="out"):
        return command("--config-dir", "conf", "metrics=psnr", "threads=1", f"out={out}", *overrides, folder=out)

    return run


@pytest.fixture
def scored(toy, monkeypatch):
    """scored(*overrides): the results that a run of the toy paper hands to its report."""
    seen = []
    monkeypatch.setattr("chromarank.reporting.page.writing.slider", seen.append)

    def run(*overrides):
        assert toy("+paper=toy", *overrides).status == 0
        return seen.pop()

    return run


@pytest.fixture
def calls(toy_files):
    """calls(): the toy methods that have run since the last call."""

    def taken():
        log = toy_files / "calls.log"
        lines = log.read_text().split() if log.exists() else []
        log.unlink(missing_ok=True)
        return lines

    return taken


@pytest.fixture
def clean_pictures(toy_files):
    return {path.stem: np.asarray(Image.open(path)).astype(float) for path in (toy_files / "clean").iterdir()}
