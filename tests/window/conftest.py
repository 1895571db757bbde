import gc
import threading

import pytest

from relgui.state.workbench import Workbench


@pytest.fixture(autouse=True)
def no_leaked_worker(qapp):
    # As in the program, Qt objects must be collected on this thread and never on the worker's.
    gc.disable()
    yield
    assert not [thread for thread in threading.enumerate() if thread.name == "relgui-worker"]
    gc.collect()
    gc.enable()


@pytest.fixture
def workbench(qtbot):
    bench = Workbench()
    yield bench
    bench.worker.stop()
