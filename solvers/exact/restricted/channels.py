"""Channel numbers. Where every permitted color is first + i * step, the instance is one about the numbers i + 1.

That covers frequencies on a raster, and with a step of 1 a band that starts above the color 1. Lists that then hold
every channel up to the last say no more than a largest color.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np

from cdgp.problem.color_lists import Colors
from cdgp.problem.instance import Instance


class Channels(NamedTuple):
    first: int
    step: int

    def color(self, channel: int) -> int:
        return self.first + (channel - 1) * self.step

    def channel(self, color: int) -> int:
        """Return the number of the last channel up to this color."""
        return (color - self.first) // self.step + 1


class _Lists(NamedTuple):
    """What a vertex may take. Blocked colors are listed only if there are no allowed ones."""

    allowed: Colors | None = None
    blocked: Colors = ()


def _lists_of(instance: Instance) -> list[_Lists | None]:
    """Return each vertex's lists, or None if it needs no color. Vertices that share their lists get the same object."""
    distinct: dict[tuple[int, int, Colors], _Lists] = {}
    by_vertex: list[_Lists | None] = []
    for v, demand in enumerate(instance.demands or (1,) * instance.n):
        allowed, blocked = (
            instance.allowed[v] if instance.allowed else None,
            instance.blocked[v] if instance.blocked else (),
        )
        only = instance.fixed[v] if instance.fixed and len(instance.fixed[v]) == demand else ()
        if (key := (id(allowed), id(blocked), only)) not in distinct:
            listed = allowed if not only else only if allowed is None else set(only).intersection(allowed)
            distinct[key] = (
                _Lists(None, blocked) if listed is None else _Lists(tuple(sorted(set(listed) - set(blocked))))
            )
        by_vertex.append(distinct[key] if demand else None)
    return by_vertex


def _distinct(lists: list[_Lists | None]) -> list[_Lists]:
    return list({id(own): own for own in lists if own is not None}.values())


def channels_of(instance: Instance) -> Channels:
    """Return the coarsest raster that holds all permitted and fixed colors. Its step divides each exact distance."""
    return _raster_for(instance, _distinct(_lists_of(instance)))


def _raster_for(instance: Instance, distinct: list[_Lists]) -> Channels:
    colors, has_no_end = {color for own in instance.fixed or () for color in own}, False
    for allowed, blocked in distinct:
        has_no_end |= allowed is None
        colors.update([next(c for c in count(1) if blocked[c - 1 : c] != (c,))] if allowed is None else allowed)
    first = min(colors, default=1)
    step = math.gcd(*(color - first for color in colors), *instance.edges[instance.is_exact, 2].tolist())
    return Channels(first, 1 if has_no_end else max(1, step))


def in_channel_numbers(instance: Instance) -> tuple[Instance, Channels]:
    """Return the same problem in channel numbers, without the lists that a largest color can stand for."""
    if not instance.restricts_colors:
        return instance, Channels(1, 1)
    distinct = _distinct(lists := _lists_of(instance))
    channels = _raster_for(instance, distinct)
    if channels.first > (instance.max_color or channels.first):
        return instance, Channels(1, 1)
    last = instance.max_color and channels.channel(instance.max_color)
    if all(own.allowed is not None for own in distinct):
        highest = max((own.allowed[-1] for own in distinct if own.allowed), default=channels.first)
        last = min(channels.channel(highest), last or highest)

    @cache
    def numbers(colors: Colors) -> Colors:
        own = (channels.channel(color) for color in colors if color >= channels.first)
        return tuple(number for number in own if number <= (last or number))

    renumbered = {id(None): _Lists()}
    for own in distinct:
        is_bounded = own.allowed is not None and len(numbers(own.allowed)) != last
        renumbered[id(own)] = _Lists(numbers(own.allowed or ()) if is_bounded else None, numbers(own.blocked))
    converted = replace(
        instance,
        edges=np.column_stack([instance.edges[:, :2], -(-instance.edges[:, 2] // channels.step)]),
        separations=instance.separations and tuple(-(-own // channels.step) for own in instance.separations),
        allowed=tuple(renumbered[id(own)].allowed for own in lists),
        blocked=tuple(renumbered[id(own)].blocked for own in lists),
        fixed=instance.fixed and tuple(tuple(map(channels.channel, own)) for own in instance.fixed),
        max_color=last,
    )
    return converted, channels
