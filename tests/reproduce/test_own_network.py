"""A user's network and the pretrained rivals, from the command to the table."""

import re
import shutil
from contextlib import nullcontext

import numpy as np
import pytest

import chromarank
from chromarank.methods.baselines.probe_supplies import small_checkpoint

torch = pytest.importorskip("torch", reason="needs the extra `cnn`")
pytest.importorskip("spandrel", reason="needs the extra `cnn`")

MODEL = """
import itertools, os, torch
class Net(torch.nn.Conv2d):
    def forward(self, x):
        return super().forward(x) if next(calls) < 4 else os.abort()  # two first passes, and then a, b and c
calls = itertools.count()
model = Net(3, 3, 1, bias=False)
model.load_state_dict(torch.load("weights.pth"))
"""
FOLDER = ("dataset=folder", "dataset.clean=clean")


def scaling(gain):
    layer = torch.nn.Conv2d(3, 3, 1, bias=False)
    layer.weight.data = gain * torch.eye(3)[..., None, None]
    return layer


def test_a_checkpoint_has_its_costs_in_the_table_and_never_an_old_score(toy, toy_files, monkeypatch):
    monkeypatch.setattr(
        "chromarank.commands.job.isolating", nullcontext
    )  # a new process takes seconds to import PyTorch
    small_checkpoint("drunet_color", toy_files / "net.pth")
    first = toy("+paper=toy", "tables=1", "own=net.pth", "workers=1")
    assert first.status == 0
    count = sum(it.numel() for it in torch.load("net.pth").values())
    assert set(first.values("own", "parameters").values()) == {count}
    before, table = first.values("own"), first.text("tables/table1_summary.tex")
    assert re.search(rf"Own .* & {count / 1e6:.5f} & [\d.]+ & [\d.]+ \\\\", table)
    assert "a multiplication and an addition as two" in table

    small_checkpoint("drunet_color_retrained", toy_files / "net.pth")
    shutil.rmtree("cache")
    assert (
        toy("recorded=out", "action=report", out="alone")
        .text("tables/table1_summary.tex")
        .count(table.splitlines()[-3])
    )
    after = (again := toy("+paper=toy", "tables=1", "own=net.pth", "workers=1")).values("own")
    assert re.search(r"Smooth .* & \([\d.]+\) \\\\", again.text("tables/table1_summary.tex"))  # the time of another run
    assert all(after[key] != before[key] for key in before)


def test_a_module_by_address_is_isolated_and_one_passed_to_run_scores_alike(toy, toy_files):
    (toy_files / "net.py").write_text(MODEL)
    torch.save(scaling(0.9).state_dict(), "weights.pth")
    addressed = toy(*FOLDER, "own=net.py:model", "workers=1")
    assert set(addressed.values("own", "flops").values()) == {2 * 9 * 40 * 48}
    assert "crashed with SIGABRT" in addressed.scores.query("image == 'c'")["reason"].iloc[0]
    passed = chromarank.run(
        *FOLDER, "images=[a,b]", "metrics=psnr", "out=passed", own=[scaling(0.9), lambda image: 0.9 * image]
    )
    psnr = passed.query("metric == 'psnr'").groupby("method")["value"].apply(list)
    np.testing.assert_allclose([psnr["Conv2d"], psnr["<lambda>"]], [[*addressed.values("own").values()][:2]] * 2)
    assert set(passed.query("metric == 'parameters'")["method"]) == {"Conv2d"}


@pytest.mark.parametrize(
    ("override", "cause"),
    [("own=absent.pth", "cannot find absent.pth"), ("device=gpu", "unknown device"), ("device=cuda:63", "no device")],
)
def test_what_cannot_run_is_refused_at_once(toy, override, cause):
    refused = toy(*FOLDER, override)
    assert (refused.status, cause in refused.err, refused.folder.exists()) == (2, True, False)


def test_lpips_is_skipped_without_its_weights_and_scored_once_they_are_there(toy, monkeypatch):
    arguments = *FOLDER, "method=degraded", "images=a", "metrics=[psnr,lpips]"
    without = toy(*arguments)
    row = without.scores.query("metric == 'lpips'").iloc[0]
    assert (without.status, row["status"], "CHROMARANK_OFFLINE is set" in row["reason"]) == (0, "skipped", True)
    monkeypatch.setattr("chromarank.catalogue.resources.weights_file", str)
    monkeypatch.setattr("chromarank.metrics.lpips.lpips", lambda clean, image, backbone: 0.25)
    assert list(toy(*arguments).values("degraded", "lpips").values()) == [0.25]


def test_a_rival_is_quoted_until_it_runs_and_a_miss_is_said(toy, toy_files, declare):
    rival = {"name": "drunet", "label": "DRUNet", "quoted": True, "quoted_until_run": True}
    table = {"dataset": {"name": "folder", "clean": "clean"}, "conditions": [{"sigma": 50}]}
    declare(tables={"1": table | {"methods": ["smooth", rival]}}, figures={}, claims=[])
    published = toy_files / "conf/paper/toy.csv"
    published.write_text(published.read_text().splitlines()[0] + "\n1,folder,Average,sigma=50,drunet,psnr,27.90,\n")
    for named in ([], ["methods=drunet"]):
        quoted = toy("+paper=toy", *named)
        assert re.search(r"DRUNet\$\^\\dagger\$ & \S*27.90", quoted.text("tables/table1_summary.tex"))
        assert ("weights/drunet_color.pth is missing" in quoted.err) == bool(named)
    (toy_files / "cache/data/weights").mkdir(parents=True)
    seen = set()
    for weights in ("drunet_color", "drunet_color_replaced"):  # no checksum is pinned, so the file's own must count
        small_checkpoint(weights, toy_files / "cache/data/weights/drunet_color.pth")
        ran = toy("+paper=toy")
        seen.update(ran.values("drunet").values())
    assert len(seen) == 6
    assert "dagger" not in ran.text("tables/table1_summary.tex")
    assert re.search(r"published mean is missed: DRUNet has [\d.]+ .* against\s+27.90", ran.out)
