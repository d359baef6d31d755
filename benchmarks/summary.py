"""The headline figures, picked from the rows of the sections that ran."""

# A line's words, its section, the column that it quotes, the column that names a row, and what that name must contain.
LINES = [
    ("`wtnn`: times as fast as its reference, on one thread", "ratios", "Ratio on 1", "Method", "`wtnn`"),
    ("`bm3d`: times as fast as BM3DCPU, at equal PSNR", "bm3d_peer", "Our speed at this PSNR", "PSNR", ""),
    ("The five papers' minutes, as recorded / now", "papers", "Minutes, recorded / scaled", "Method", "All"),
    ("A whole run: two cores against one", "cores", "Now", "Run", ""),
    ("One call at 512 x 512: two threads against one", "threads", "Ratio", "Method", ""),
    ("Seconds of a first call, which compiles", "waiting", "Seconds", "What", "first call"),
    ("Seconds of a command, on two cores", "waits", "Now", "Command", ""),
    ("The share of a paper's run that one core must do", "serial", "Share of the whole run", "Paper", ""),
    ("Peak MB of `gid` at 512 x 512", "competitors", "Peak MB of arrays", "Method", "`gid`"),
]  # fmt: skip


def summary(tables):
    for words, section, column, name, part in LINES:
        rows = [row for row in tables.get(section, []) if part in str(row[name]) and row.get(column)]
        figures = [(row[name], row[column].partition(" (")[0]) for row in rows]  # without the range
        if figures:
            listed = "; ".join(f"{label}: {figure}" for label, figure in figures)
            yield {"Work": words, "Measured": listed if len(figures) > 1 else figures[0][1]}
