import pytest
from streamlit.testing.v1 import AppTest

from tests.support import ROOT


@pytest.fixture
def visit():
    """Open a page cold, with these settings in its URL."""

    def opener(page, **settings):
        app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
        app.query_params.update(settings)
        app.switch_page(f"pages/{page}.py").run()
        assert not app.exception
        return app

    return opener
