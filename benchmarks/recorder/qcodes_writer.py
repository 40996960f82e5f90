"""QCoDeS's side of the throughput benchmark, run by the Python of its own environment.

Prints readings a second with every default left alone, the final flush included.
"""

import contextlib
import sys
import time

import qcodes
from qcodes.dataset import Measurement, initialise_or_create_database_at, new_experiment

path, seconds = sys.argv[1], float(sys.argv[2])
with contextlib.redirect_stdout(sys.stderr):
    initialise_or_create_database_at(path)
    measurement = Measurement(new_experiment("benchmark", "clay"))
    measurement.register_custom_parameter("elapsed", unit="s")
    measurement.register_custom_parameter("displacement", unit="mm", setpoints=["elapsed"])
    with measurement.run() as saver:
        count, began_s = 0, time.perf_counter()
        while time.perf_counter() - began_s < seconds:
            saver.add_result(("elapsed", count / 10), ("displacement", 2.345))
            count += 1
        saver.flush_data_to_database(block=True)
        rate = count / (time.perf_counter() - began_s)
    assert saver.dataset.number_of_results == count
print(qcodes.__version__, rate)
