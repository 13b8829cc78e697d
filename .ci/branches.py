"""Prints the share of each package's branches that the tests take, from coverage.py's JSON."""

import json
import sys
from collections import Counter
from pathlib import Path

LEAST_SHARE = 0.85

taken, total = Counter[str](), Counter[str]()
for file, report in json.loads(Path(sys.argv[1]).read_text("utf-8"))["files"].items():
    package = Path(file).parent.as_posix()
    taken[package] += report["summary"]["covered_branches"]
    total[package] += report["summary"]["num_branches"]

shares = {package: taken[package] / count for package, count in total.items() if count}
for package, share in sorted(shares.items()):
    print(f"{share:6.1%} of {total[package]:4}  {package}")
sys.exit(min(shares.values()) < LEAST_SHARE)
