import gc


def pytest_collection_finish():
    """Every library is loaded by now. Scanning them for garbage again and again finds none."""
    gc.freeze()
    gc.set_threshold(100_000)
