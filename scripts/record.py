"""Record finished trials in results/<paper>/, and keep the README's scoreboard in step. No method is run.

python scripts/record.py wtnn qwnnm    record these papers from the cache and from what is already recorded
python scripts/record.py               only rewrite the scoreboard
"""

import json
import re
import shutil
import sys
from pathlib import Path

import pandas as pd

import chromarank
from chromarank.core.errors import InputError
from chromarank.reproduce.comparison import JUDGED, table_cells
from chromarank.reproduce.config.composing import compose
from chromarank.reproduce.config.overrides import parsed, quoted
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning.plan import make_plan
from chromarank.reproduce.published.values import AVERAGE, KEY
from chromarank.reproduce.running.recorded import FILE, Recorded
from chromarank.reproduce.running.timing import duration

PAPERS = ("wtnn", "mcwsnm", "wtstp", "tvlt", "qwnnm")
SCOREBOARD = re.compile(r"(?<=<!-- scoreboard -->\n).*?(?=<!-- /scoreboard -->)", re.DOTALL)


def record(paper: str, *overrides: str) -> None:
    """Copy the scores, the tables and the plots. Figures that show the papers' test images are not ours to publish."""
    out, target = Path("outputs", paper), Path("results", paper)
    earlier = [f"recorded={target.as_posix()}"] if (target / FILE).is_file() else []
    chromarank.run(f"+paper={paper}", "action=report", *earlier, *overrides)
    provenance = json.loads((out / "provenance.json").read_bytes())
    if provenance["notices"] or provenance["altered"]:
        raise InputError(f"only a run on the published images is recorded; set CHROMARANK_DATA for {paper}")
    for folder in ("tables", "figures"):
        shutil.rmtree(target / folder, ignore_errors=True)
    shutil.copytree(out / "tables", target / "tables")
    for name in ("scores.csv", "comparison.csv", "provenance.json", FILE, *provenance.get("plots", [])):
        (target / name).parent.mkdir(exist_ok=True)
        shutil.copyfile(out / name, target / name)


def scoreboard(results: Path) -> str:
    lines = [
        "| Paper | Cells run | Judged | Match | Better | Worse | Mean PSNR difference | Run time |",
        "| :-- | --: | --: | --: | --: | --: | --: | --: |",
        *(_line(results / paper) for paper in PAPERS if (results / paper / FILE).is_file()),
    ]
    return "\n".join(lines) + "\n"


def _line(folder: Path) -> str:
    """A cell is one printed value of a primary column, other than an average or a quotation. Those that are judged
    leave out the errata and the calibration images."""
    config = compose(parsed([f"+paper={folder.name}", f"recorded={quoted(folder.as_posix())}"]))
    plan = make_plan(Request.of(config, config.hydra))
    cells = [cell for table in plan.tables for cell in table_cells(plan, table, {}, set())]
    due = [
        cell for cell in cells if cell.printed and cell.column.primary and cell.column.method and cell.image != AVERAGE
    ]
    comparison = pd.read_csv(folder / "comparison.csv", dtype=dict.fromkeys(KEY, str)).set_index(KEY)
    ran = comparison.reindex([cell.key for cell in due])["value"].count()
    judged = comparison.reindex([cell.key for cell in due if cell.counts])
    judged = judged[judged["verdict"].isin(JUDGED)]
    shares = [f"{(judged['verdict'] == verdict).mean():.0%}" if len(judged) else "–" for verdict in JUDGED]
    differences = judged.loc[judged.index.get_level_values("metric") == "psnr", "difference"]
    difference = f"{differences.mean():+z.2f} dB" if len(differences) else "–"
    time = duration(sum(each.seconds for each in Recorded(folder).records.values()))
    paper = f"[{plan.paper['label']}](results/{folder.name})"
    return f"| {' | '.join([paper, f'{ran} of {len(due)}', str(len(judged)), *shares, difference, time])} |"


def update_readme(readme: Path, results: Path) -> None:
    text = readme.read_text(encoding="utf-8")
    if not SCOREBOARD.search(text):
        raise InputError(f"{readme} needs the lines <!-- scoreboard --> and <!-- /scoreboard -->")
    readme.write_text(SCOREBOARD.sub(lambda _: scoreboard(results), text), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    try:
        for name in sys.argv[1:]:
            record(name)
        update_readme(Path("README.md"), Path("results"))
    except InputError as error:
        sys.exit(f"error: {error}")
