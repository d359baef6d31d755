"""Follow the pages of the manual from an empty folder, on small crops, and check their links.

A block that starts with a file's name is saved as that file. Other Python is run, and so is each command.
"""

import importlib.util
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.ndimage import convolve

SMALL = ("profile=quick", "profile.crop=32", "metrics=psnr")
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.fixture
def follow(checkout, command, workspace, monkeypatch):
    """follow(page, small): the runs of the page's commands, to each of which the overrides `small` are added."""
    monkeypatch.syspath_prepend(workspace)

    def run(page, small=SMALL):
        runs = []
        for language, code in BLOCK.findall((checkout / "docs" / page).read_text("utf-8")):
            if name := re.match(r"# (\S+\.(?:py|yaml))\n", code):
                Path(name[1]).parent.mkdir(parents=True, exist_ok=True)
                Path(name[1]).write_text(code)
            elif language == "csv":
                Path("conf/paper/mine.csv").write_text(code)
            elif language == "python":
                importlib.invalidate_caches()
                exec(code, {})
            elif language == "sh":
                for line in code.replace("submitit_slurm", "submitit_local").splitlines():
                    program, *arguments = shlex.split(line)
                    added = [] if re.search(r"photos=|action=report", line) else [*small]
                    runs.append(command(*arguments, *added, *["figures=[]"] * ("+paper=wtnn" in arguments)))
                    assert (program, runs[-1].status) == ("chromarank", 0), f"{line}\n{runs[-1].err}"
        return runs

    yield run
    for name in ("mine", "example"):  # other tests have files of these names
        sys.modules.pop(name, None)


def psnr(folder):
    return pd.read_csv(f"{folder}/scores.csv").query("metric == 'psnr'").set_index("method")["value"]


def test_reproducing(follow):
    plan, _, repeated = follow("reproducing.md")
    assert ("to run" in plan.out, "±" in repeated.out) == (True, True)
    assert "Holm" in Path("outputs/bm3d_cbm3d_samples/tables/scores_paired.md").read_text("utf-8")


def test_own_method(follow, checkout):
    shutil.copytree(checkout / "results/benchmark", "results/benchmark")
    follow("own-method.md")
    assert psnr("outputs/own_samples").min() > 22  # the noise alone scores 19
    assert "blur" in Path("outputs/benchmark/tables/colour_summary.tex").read_text("utf-8")
    assert psnr("ablation").nunique() == 12
    assert psnr("outputs/wtnn")["own"].count() == 4


def test_datasets(follow, colour_image):
    picture, kernel = Image.fromarray(colour_image.astype(np.uint8)), np.array([[1, 1, 1, 2, 4]]) / 9
    blurred = Image.fromarray(convolve(colour_image, kernel[..., None]).round().astype(np.uint8))
    for folder, image in (("sharp", picture), ("small", picture.resize((32, 32))), ("blurred", blurred)):
        Path(folder).mkdir()
        image.save(f"{folder}/face.png")
    Image.fromarray(np.add.outer(range(64), range(64)) % 9 > 0).save("scratches.png")
    np.savetxt("psf.txt", kernel)
    follow("datasets.md")
    scratched, enlarged, deblurred = map(psnr, ("scratched", "enlarged", "deblurred"))
    assert scratched[["tnn", "pnp"]].min(skipna=False) > scratched["degraded"] + 10
    assert enlarged["pnp"] > enlarged["bicubic"] > 25
    assert deblurred[["bm3d", "pnp"]].min(skipna=False) > deblurred["degraded"] + 3


def test_photographs(follow, colour_image, add_noise):
    for folder, image in (("references", colour_image), ("DCIM", add_noise(colour_image, 15))):
        Path(folder).mkdir()
        Image.fromarray(image.clip(0, 255).round().astype(np.uint8)).save(f"{folder}/face.png")
    follow("photographs.md")
    assert len({Path(out, "face.png").read_bytes() for out in ("cleaned", "gentle", "quick")}) == 3
    scores = psnr("outputs/degraded_prism_folder")
    assert scores["prism"] > scores["degraded"] + 4


@pytest.mark.skipif(not importlib.util.find_spec("submitit"), reason="needs the extra slurm")
def test_sweeps(follow):
    swept, *_ = follow("sweeps.md")
    assert "The results of 4 jobs" in swept.out
    assert json.loads(Path("outputs/wtnn/provenance.json").read_bytes())["trials"] == {"cached": 4}
    assert sorted(psnr("outputs/sweep")) == sorted(psnr("outputs/wtnn"))


def test_python(follow):
    follow("python.md")  # its examples have their own assertions
    assert psnr("median")["Median"] > 23  # the noise alone scores 20


def test_outputs(follow):
    follow("outputs.md")
    assert psnr("again").equals(psnr("theirs"))
    assert sorted(psnr("both")) == sorted([*psnr("mine"), *psnr("theirs")])


def test_yaml(follow):
    follow("yaml.md")
    assert psnr("outputs/rows")["pnp"] > psnr("outputs/rows")["degraded"] + 10


def test_architecture(follow):
    follow("architecture.md", small=())
    cells = pd.read_csv("outputs/mine/comparison.csv").query("method == 'smooth' and image == 'astronaut'")
    assert cells.query("metric == 'mae'")["value"].between(3, 12).tolist() == [True, True]
    assert cells.dropna(subset="published")[["verdict", "basis"]].to_numpy().tolist() == [["matches", "paper"]]
    assert "| holds |" in Path("outputs/mine/tables/claims.md").read_text("utf-8")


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
    assert (len(lines) > 30, done.stderr) == (True, "")
    assert [each.split("\0")[:-1] for each in done.stdout.splitlines()] == [shlex.split(line) for line in lines]


def anchors(page):
    """As a code host makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_and_every_page_named_in_the_source_exists(checkout):
    pages = [*checkout.glob("*.md"), *checkout.glob("docs/**/*.md"), *checkout.glob("results/**/README.md")]
    links = [
        (page, page.parent / path if path else page, anchor)
        for page in pages
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8")))
    ]
    folders = ("chromarank", "scripts", "benchmarks", "calibration")
    sources = [it for name in folders for it in (checkout / name).rglob("*") if it.suffix in (".py", ".yaml", ".jinja")]
    links += [
        (source, checkout / path, anchor)
        for source in sources
        for path, anchor in re.findall(r"\b(docs/[\w/-]+\.\w+)#?([\w-]*)", source.read_text("utf-8"))
    ]
    broken = [
        f"{origin.relative_to(checkout)}: {target.name}#{anchor}"
        for origin, target, anchor in links
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert (len(links) > 100, broken) == (True, [])
    assert {*checkout.glob("docs/**/*.md")} <= {it.resolve() for origin, it, _ in links if origin.parent == checkout}
