"""The headline figures, picked from the rows of the sections that ran."""

# A line's words, its section, the column that it quotes, the column that names a row, what that name must contain, and
# the aim. A row's column "Before" is quoted too.
LINES = [
    ("Two cores against one", "cores", "Now", "Run", "own", "1.85"),
    ("Two cores against one", "cores", "Now", "Run", "Table", "1.9"),
    ("The share of a run that one core must do", "serial", "Share of the whole run", "Paper", "", "under 2%"),
    ("Seconds", "waits", "Now", "Command", "action=report`, the first", "12"),
    ("Seconds", "waits", "Now", "Command", "action=report`, again", "9"),
    ("Seconds", "waits", "Now", "Command", "quick`, again", "2.6"),
    ("Seconds", "waits", "Now", "Command", "degraded", "2"),
    ("Seconds", "waits", "Now", "Command", "nothing compiled", "22"),
    ("Times as fast as its reference", "kernels", "Now", "Work", "481 x 3, threads=1", "8"),
    ("Times as fast as one thread", "kernels", "Now", "Work", "threads=2", "1.7"),
    ("Times as fast as its reference", "kernels", "Now", "Work", "`wtnn`", "30"),
    ("The five papers' minutes, as recorded / now", "papers", "Minutes, recorded / scaled", "Method", "All", "320"),
    ("Growth", "growth", "Now", "Work", "", "10 at most"),
    ("Times as fast as BM3DCPU at the PSNR", "bm3d_peer", "Our speed at this PSNR", "PSNR", "", "over 1"),
    ("Times as fast as its reference", "ratios", "Ratio on 1", "Method", "`wtnn`", "30"),
    ("Two threads against one, at 512 x 512", "threads", "Ratio", "Method", "", ""),
    ("Seconds", "waiting", "Seconds", "What", "first call", ""),
    ("Peak MB at 512 x 512", "competitors", "Peak MB of arrays", "Method", "`gid`", ""),
]  # fmt: skip


def summary(tables):
    for words, section, column, name, part, aim in LINES:
        for row in tables.get(section, []):
            if part in str(row[name]) and row.get(column):
                before, now = (row.get(key, "").partition(" (")[0] for key in ("Before", column))  # without the range
                yield {"Work": f"{words}: {row[name]}", "Before": before, "Now": now, "Aim": aim}
