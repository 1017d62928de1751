"""Which asset lines are owed by one name, for concentration and for default (articles 182(1) and 190(1))."""

import re

import numpy as np

from scr_cli.models.assets import Assets
from scr_cli.names import name_key, party_key
from scr_cli.numerics.arrays import Texts

# An id may have in front of it the funds that it is held through, its file's name, or its type, as in ISIN/.
_BEFORE_AN_ID = re.compile(r".*(?: > |/)")


def single_names(assets: Assets) -> Texts:
    """For each line: its issuer's group, or else its issuer, or else itself.

    A group that one line gives holds for all the lines of that issuer. A building belongs to no group. A fund that is
    not looked through is a name of its own, since its issuer is its manager, who owes nothing.
    """
    issuers, groups = ([party_key(name) for name in column.tolist()] for column in (assets.issuer, assets.group))
    group_of = {
        issuer: group
        for issuer, group in sorted(zip(issuers, groups, strict=True))
        if issuer and group not in ("", issuer)
    }

    def topmost(name: str) -> str:
        """A group may itself be an issuer, in another group. Names that own each other go by the first of them."""
        chain = [name]
        while (parent := group_of.get(chain[-1])) and parent not in chain:
            chain.append(parent)
        return min(chain[chain.index(parent) :]) if parent else chain[-1]

    def name_of(line: int) -> str:
        issuer, own_id = issuers[line], str(assets.id[line])
        itself = f"\n{own_id}"
        if assets.instrument[line] == "fund":
            return f"{issuer}\n{name_key(_BEFORE_AN_ID.sub('', own_id))}" if issuer else itself
        if assets.kind[line] == "property":
            return issuer or itself
        return topmost(groups[line] or issuer) or itself

    return np.array([name_of(line) for line in range(len(issuers))], np.str_)
