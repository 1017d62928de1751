"""Rules that the model leaves out, where a closing's inputs show that they apply."""

from collections.abc import Iterator

from scr_cli.closing.closing import Closing
from scr_cli.inputs.doubts import Doubt


def left_out_doubts(closing: Closing) -> Iterator[Doubt]:
    yield from ()
