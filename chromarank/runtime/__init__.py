"""How work runs: threads and processes, its timing, its progress and its messages."""
