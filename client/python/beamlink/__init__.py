"""Error rates of beamformed MIMO links, and the stages of those links on NumPy arrays.

`run` measures curves as the command does, and returns a `Result`. `Link` gives the stages of the
transmitter, the channel and the receiver one by one, so that you can replace any of them. `measure`
then measures the curve of your own chain, with the same intervals and stopping rules.
"""

from typing import TYPE_CHECKING

from . import _keywords
from ._library import BeamlinkWarning, library
from ._link import Link
from ._own_chain import estimate, measure
from ._result import Result, load

if TYPE_CHECKING:  # an editor reads the options from this declaration
    from ._keywords import run
else:
    from ._run import describe_like, run

    describe_like(_keywords.run)

__version__: str = library.beamlink_version().decode()
__all__ = ["BeamlinkWarning", "Link", "Result", "estimate", "load", "measure", "run"]
