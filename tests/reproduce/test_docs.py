"""Follow the pages of the manual from an empty folder, on small crops.

A block that starts with a file's name is saved as that file. Other Python is run, and so is each command.
"""

import importlib.util
import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import chromarank

SMALL = ("profile=quick", "profile.crop=40", "metrics=psnr")


@pytest.fixture
def follow(checkout, command):
    def run(page):
        runs, text = [], (checkout / "docs" / page).read_text("utf-8")
        for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
            if name := re.match(r"# (\S+\.(?:py|yaml))\n", code):
                Path(name[1]).parent.mkdir(parents=True, exist_ok=True)
                Path(name[1]).write_text(code)
            elif language == "python":
                exec(code, {})
            elif language == "sh":
                for line in code.replace("submitit_slurm", "submitit_local").splitlines():
                    program, *arguments = shlex.split(line)
                    small = () if arguments[0].startswith("photos=") else SMALL
                    runs.append(command(*arguments, *small, *(["figures=[]"] if "+paper=wtnn" in arguments else [])))
                    assert (program, runs[-1].status) == ("chromarank", 0), f"{line}\n{runs[-1].err}"
        return runs

    return run


def psnr(folder):
    return pd.read_csv(f"outputs/{folder}/scores.csv").query("metric == 'psnr'").set_index("method")["value"]


def test_own_method(follow):
    follow("own-method.md")
    assert psnr("wtnn")["own"].count() == 4
    assert min(psnr("own_samples").min(), psnr("tv_samples").min()) > 23  # the noise alone scores 20 or less


def test_photographs(follow, colour_image, add_noise):
    for folder, image in (("references", colour_image), ("DCIM", add_noise(colour_image, 15))):
        Path(folder).mkdir()
        Image.fromarray(image.clip(0, 255).round().astype(np.uint8)).save(f"{folder}/face.png")
    follow("photographs.md")
    assert len({Path(out, "face.png").read_bytes() for out in ("cleaned", "quick", "other")}) == 3
    assert psnr("degraded_prism_folder")["prism"] > psnr("degraded_prism_folder")["degraded"] + 4


def test_extending(follow, drawn, monkeypatch, workspace, grey_image, add_noise):
    monkeypatch.syspath_prepend(workspace)
    monkeypatch.delitem(sys.modules, "example", raising=False)
    follow("extending.md")
    names = "rules", "poisson", "bayer", "larger", "rows"
    rules, poisson, bayer, larger, rows = (
        pd.read_csv(f"outputs/{name}/scores.csv").query("metric == 'psnr'").set_index("method")["value"]
        for name in names
    )
    assert rules[["wnnm", "soft", "optimal", "partial"]].nunique() == 4
    assert min(rules.min(), poisson["prism"]) > 22
    assert (bayer["pnp"] > bayer["malvar"], larger["pnp"] > larger["bicubic"]) == (True, True)
    assert rows["pnp"] > rows["degraded"] + 10
    curves = [line.get_ydata() for line in drawn["figure1"].axes[0].lines]
    assert [len(curve) for curve in curves] == [12, 12, 2]
    scores = pd.read_csv("outputs/curves/scores.csv").query("metric == 'psnr'")["value"]
    np.testing.assert_allclose([curve[-1] for curve in curves], scores, atol=1e-3)

    torch = pytest.importorskip("torch")
    denoise = runpy.run_path("for_deepinv.py")["denoiser"]("wnnm")
    images = np.array([add_noise(grey_image[:20, :24], sigma) for sigma in (10, 20)]) / 255
    batch = torch.tensor(images[:, None], dtype=torch.float32, requires_grad=True)
    expected = chromarank.restore(images[1].astype(np.float32), "wnnm", sigma=0.125, data_range=1)
    for sigma in (0.125, torch.tensor(0.125), torch.tensor([0.05, 0.125]).reshape(2, 1, 1, 1)):
        result = denoise(batch, sigma)
        assert (result.shape, result.dtype) == (batch.shape, batch.dtype)
        np.testing.assert_allclose(result[1, 0], expected, atol=1e-6)


def test_sweeps(follow):
    follow("sweeps.md")
    assert psnr("sweep").nunique() == 4


def test_statistics(follow):
    assert all("±" in run.out for run in follow("statistics.md"))
    assert "Leader" in Path("outputs/wtnn/tables/table2_paired.md").read_text("utf-8")


@pytest.mark.skipif(
    not all(map(importlib.util.find_spec, ("joblib", "submitit"))), reason="needs the extras joblib and slurm"
)
def test_cluster(follow):
    follow("cluster.md")
    assert json.loads(Path("outputs/wtnn/provenance.json").read_bytes())["trials"] == {"cached": 8}
    assert sorted(psnr("sweep")) == sorted(psnr("wtnn"))


def test_python(follow):
    follow("python.md")
    assert psnr("cbm3d_samples").item() > 30


def test_your_paper(follow, checkout, monkeypatch):
    Path("results").mkdir()
    shutil.copytree(checkout / "results/benchmark", "results/benchmark")
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.delitem(sys.modules, "mine", raising=False)
    follow("your-paper.md")
    assert r"no\_blur" in Path("outputs/benchmark/tables/colour_summary.tex").read_text("utf-8")
    assert "Strong" in Path("ablation/tables/scores_summary.tex").read_text("utf-8")


@pytest.mark.skipif(shutil.which("zsh") is None, reason="needs zsh")
def test_every_command_means_the_same_in_zsh(checkout, tmp_path):
    """It refuses bare brackets, and at its prompt passes a comment on as arguments."""
    pages = [checkout / "chromarank/conf/config.yaml", *checkout.glob("*.md"), *checkout.glob("docs/**/*.md")]
    program = r"(?:chromarank|python|pip|make) "
    found = (
        re.findall(rf"(?m)^ *({program}(?=.*[=/\[#]).*)$|`({program}[^`]+)`", page.read_text("utf-8")) for page in pages
    )
    lines = [line for each in found for pair in each if "$" not in (line := "".join(pair)) and "&&" not in line]
    script = "".join(f"print -rN -- {line}; print\n" for line in lines)
    done = subprocess.run(["zsh", "-f"], input=script, cwd=tmp_path, capture_output=True, text=True)
    assert (len(lines) > 50, done.stderr) == (True, "")
    assert [each.split("\0")[:-1] for each in done.stdout.splitlines()] == [shlex.split(line) for line in lines]


def test_architecture(follow):
    follow("architecture.md")
    assert psnr("mine").count() == 12
