"""Writes the raw logs of the program's tests, and the fuzzers' seeds. Usage: write.py FOLDER"""

import os
import pathlib
import shutil
import sys

import arrays
import bags
import documents
import packed
import ros1
import tables

shutil.rmtree(sys.argv[1], ignore_errors=True)
for kind in ("recording", "npy", "mcap", "ros1", "json"):
    os.makedirs(f"{sys.argv[1]}/seeds/{kind}")
os.chdir(sys.argv[1])
for module in (tables, packed, arrays, bags, ros1, documents):
    module.write_all()
for path in pathlib.Path().glob("*.csv"):
    lines = path.read_text().splitlines(keepends=True)
    if len(lines) > 100:
        ("seeds/recording" / path).write_text("".join(lines[:30]))
