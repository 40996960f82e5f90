"""How often to read between the scheduled times."""

FASTEST_S = 0.1
IDLE_S = 1.0  # before the first time zero, while the operator watches the value
RETRY_S = 1.0


def gap_s(elapsed_s: float, thinning: float, longest_s: float) -> float:
    """Shortest around time zero, which a countdown puts in the future."""
    return min(max(abs(elapsed_s) / thinning, FASTEST_S), longest_s)


def next_request_s(last_s: float, gap_s: float, due_s: float | None, busy_s: float) -> float:
    """The next time to ask. None is made that would leave the instrument busy at `due_s`."""
    free_s = last_s + busy_s
    wanted_s = max(last_s + gap_s, free_s)
    if due_s is not None and wanted_s + busy_s > due_s + 1e-6:
        return max(due_s, free_s)
    return wanted_s
