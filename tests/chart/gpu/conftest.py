import pytest

pytest.importorskip("triton", reason="needs Triton, which has wheels for Linux only")
