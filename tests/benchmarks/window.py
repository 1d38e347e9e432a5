"""The real window, as the benchmarks of its pages open it."""

import os
import tempfile
from contextlib import contextmanager

from gui.application import make_application
from gui.settings import load_settings
from gui.window.main_window import MainWindow


@contextmanager
def shown_window():
    """The application and its window, on a data folder of their own."""
    with tempfile.TemporaryDirectory() as home:
        os.environ["STACKSCOUT_HOME"] = home
        application = make_application()
        window = MainWindow(load_settings())
        window.resize(1366, 768)
        window.show()
        try:
            yield application, window
        finally:
            window.close()
