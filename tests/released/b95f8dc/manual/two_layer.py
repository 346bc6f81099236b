# two_layer.py
from rsmasim.access import Access, Plan, Rsma, Sdma, Stream
from rsmasim.registry import register


@register("two_layer")
class TwoLayer(Access):
    """A common stream for all, one for each pair of users, and the private ones."""

    label = "Two-layer RSMA"
    brings = {"system.users": 4}

    def plans(self, audience):
        groups = tuple(audience.groups)
        pairs = [groups[first : first + 2] for first in groups[::2]]
        streams = (
            Stream("common", groups),
            *(Stream(f"common {index}", pair) for index, pair in enumerate(pairs)),
            *audience.private_streams(),
        )
        # For each user, the streams that it decodes, in order.
        orders = tuple((0, 1 + g // 2, 1 + len(pairs) + g) for g in audience.user_groups)
        return [Plan(streams, audience.user_groups, orders)]

    def special_cases(self, audience):
        return Rsma().plans(audience) + Sdma().plans(audience)
