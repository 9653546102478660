import gc


def pytest_collection_finish():
    """Every library is loaded by now. Scanning them for garbage would take a tenth of the run."""
    gc.freeze()
    gc.set_threshold(100_000)
