"""Error rates of beamformed MIMO links, and the stages of those links on NumPy arrays.

    import beamlink
    result = beamlink.run(mod="qpsk", snr=[6, 9, 12])
    print(result.ber)
"""

from ._library import BeamlinkWarning, library
from ._link import Link
from ._own_chain import estimate, measure
from ._result import Result, load
from ._run import run

__version__: str = library.beamlink_version().decode()
__all__ = ["BeamlinkWarning", "Link", "Result", "estimate", "load", "measure", "run"]
