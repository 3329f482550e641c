"""Looking at a snapshot's folder from outside."""
from processes import wait_until


def latest_state(folder):
    """The number of the latest state that has been begun, or 0."""
    return max((int(path.name[6:]) for path in folder.glob("state-*")), default=0)


def wait_for_state(folder, run=None):
    """Until one more is stored. A state counts by the time that the next is begun."""
    before = latest_state(folder)
    wait_until(lambda: latest_state(folder) > before + 1 or run and run.poll() is not None)
    assert not run or run.poll() is None, run.stderr.read()
