"""SOFA files of a simple head."""

import h5py
import numpy as np

from cupola.spatial.coordinates import to_vectors

GRID = to_vectors(*np.mgrid[0:360:30, -60:61:30].reshape(2, -1))


def head(path, sources=GRID, heard_from=GRID, swapped=False, delays=((0, 0),), **variables):
    """Each ear is louder and earlier towards its own side, and the first 3 taps tell the direction.

    A variable is its Cartesian values, or its values and their type.
    """
    sides = heard_from[:, 1:2] * [1, -1]
    responses = np.zeros((len(sides), 2, 64))
    onsets = np.rint(32 - 16 * sides).astype(int)
    np.put_along_axis(responses, onsets[..., None], 2.0 ** sides[..., None], axis=2)
    responses[:, :, :3] = heard_from[:, None] / 100
    with h5py.File(path, "w") as sofa:
        sofa["Data.IR"] = responses[:, ::-1] if swapped else responses
        sofa["Data.SamplingRate"], sofa["Data.Delay"] = [48_000], delays
        for name, given in (variables | {"SourcePosition": sources}).items():
            sofa[name], kind = given if isinstance(given, tuple) else (given, "cartesian")
            if kind:
                sofa[name].attrs["Type"] = kind
    return path
