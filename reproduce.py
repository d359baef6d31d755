"""Reproduce a paper: `python reproduce.py +paper=wtnn`. The installed command `chromarank` does the same."""

from chromarank.cli import main

if __name__ == "__main__":
    main()
