import pytest


@pytest.fixture(params=["torch", "fused"])
def engine(request):
    return request.param
