"""A scheme's plan where streams have several layers, or leave different transmitters."""

from collections.abc import Sequence
from dataclasses import replace

from rsmasim.access.plan import Plan, Stream


def with_layers(plan: Plan, private: int, common: int) -> Plan:
    """The plan with so many layers on each private and each common stream."""
    pairs = zip(plan.streams, plan.is_common, strict=True)
    streams = tuple(
        replace(one, layers=common if is_common else private) for one, is_common in pairs
    )
    return replace(plan, streams=streams)


def by_cell(plan: Plan, cells: Sequence[int], transmitters: int) -> Plan:
    """Each stream once for every transmitter that serves some of its groups, in their `cells`.

    A user decodes only what its own transmitter sends.
    """
    streams: list[Stream] = []
    places = {}
    for index, stream in enumerate(plan.streams):
        for cell in sorted({cells[group] for group in stream.groups}):
            groups = tuple(group for group in stream.groups if cells[group] == cell)
            name = f"{stream.name} of {cell}" if len(stream.groups) > 1 else stream.name
            places[index, cell] = len(streams)
            streams.append(replace(stream, name=name, groups=groups, sender=cell))
    orders = tuple(
        tuple(places[s, cells[group]] for s in order if (s, cells[group]) in places)
        for order, group in zip(plan.orders, plan.user_groups, strict=True)
    )
    return replace(plan, streams=tuple(streams), orders=orders, senders=transmitters)


def uplink_plan(users: Sequence[int], cells: Sequence[int], listeners: int = 1) -> Plan:
    """The base decodes a stream of each of `users` in turn. One that stands twice has two.

    The streams are listed user by user, and each is decoded by the listener of its user's cell.
    """
    parts = [(user, list(users[:index]).count(user)) for index, user in enumerate(users)]
    listed = sorted(parts)
    streams = tuple(
        Stream(f"{user}" + f" part {part}" * (list(users).count(user) > 1), (user,), sender=user)
        for user, part in listed
    )
    orders = tuple(
        tuple(listed.index(one) for one in parts if cells[one[0]] == listener)
        for listener in range(listeners)
    )
    return Plan(streams, tuple(range(len(cells))), orders, senders=len(cells), is_uplink=True)
