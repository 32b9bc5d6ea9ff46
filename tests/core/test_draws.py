from numpy.testing import assert_array_equal

from oneprice.core.draws import normals
from oneprice.core.simulation import generator


def test_the_stream_is_numpys_and_moves_on():
    ours, theirs = generator(3), generator(3)
    for shape in (5, (40, 30, 2)):
        assert_array_equal(normals(ours, shape), theirs.standard_normal(shape))
