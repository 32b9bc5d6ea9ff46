import textwrap

import pytest

from oneprice.core.errors import InputError
from oneprice.data import read_price_file


@pytest.fixture
def save(tmp_path):
    """Write indented text, or bytes, to a file."""

    def save(content, name="prices.csv", encoding="utf-8"):
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode(encoding)
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


@pytest.fixture
def read(save):
    """Read text as a price file."""
    return lambda content, **options: read_price_file(save(content), **options)


@pytest.fixture
def cells(read):
    """Read text, and return the prices as {market: {period: price}}."""

    def cells(content, **options):
        prices = read(content, **options).prices
        return {
            market: {str(period): price for period, price in series.dropna().items()}
            for market, series in prices.items()
        }

    return cells


@pytest.fixture
def refusal(read):
    """Return the message with which a file is refused."""

    def refusal(content, **options):
        with pytest.raises(InputError) as error:
            read(content, **options)
        return str(error.value)

    return refusal
