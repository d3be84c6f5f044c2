import pytest

import smsim


@pytest.fixture
def read(tmp_path):
    def reader(content, name="table.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return smsim.read_table(tmp_path / name, **options)

    return reader
