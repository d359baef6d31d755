"""Answers pickled calls of `chromarank.restore` on its standard input. It runs in whichever version is on the path."""

import pickle
import sys
import time

import chromarank

while sys.stdin.buffer.peek():
    image, method, options = pickle.load(sys.stdin.buffer)
    wall, processor = time.perf_counter(), time.process_time()
    result = chromarank.restore(image, method, data_range=255, **options)
    pickle.dump((time.perf_counter() - wall, time.process_time() - processor, result), sys.stdout.buffer)
    sys.stdout.flush()
