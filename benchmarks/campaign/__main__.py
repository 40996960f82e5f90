"""Runs the campaign and prints its account. The exit status is 1 if any check fails."""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.campaign.audit import audit
from benchmarks.campaign.night import Night, now_s
from simulators.bench import Bench

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--kills", type=int, default=200)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--keep", type=Path, help="an empty folder to work in and leave behind")
options = parser.parse_args()

with tempfile.TemporaryDirectory() as scratch, Bench(now_s) as bench:
    night = Night((options.keep or Path(scratch)).resolve(), bench, options.seed)
    night.run(options.kills)
    verdict = audit(night)
for name, count in [*sorted(night.account.done.items()), *sorted(verdict.counts.items())]:
    print(f"{count:8d}  {name}")
if risks_s := sorted(verdict.at_risk_s):
    print(
        f"Oldest reading that a kill took: median {statistics.median(risks_s):.3f} s, "
        f"worst {risks_s[-1]:.3f} s; {sum(each > 0.25 for each in risks_s)} over 0.25 s."
    )
print(*verdict.faults, f"{len(verdict.faults)} checks failed.", sep="\n")
sys.exit(bool(verdict.faults))
