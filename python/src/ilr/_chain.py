"""A robot's description."""

from dataclasses import dataclass
from typing import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ilr._arguments import Array


@dataclass(frozen=True, eq=False)
class Link:
    """A joint and the body that it moves, in the terms of a URDF file. Units are SI.

    Attributes
    ----------
    type : "revolute" or "prismatic"
    rotation, origin : arrays of shapes (3, 3) and (3,)
        The link's frame, with the joint at zero, in the frame of the link before it.
    axis, centre_of_mass : arrays of shape (3,)
        In the link's own frame.
    mass : float
        It may stay 0 in all links, to give only the geometry.
    inertia : array of shape (3, 3)
        About the centre of mass.
    """

    type: str = "revolute"
    rotation: ArrayLike = ((1, 0, 0), (0, 1, 0), (0, 0, 1))
    origin: ArrayLike = (0, 0, 0)
    axis: ArrayLike = (0, 0, 1)
    mass: float = 0.0
    centre_of_mass: ArrayLike = (0, 0, 0)
    inertia: ArrayLike = ((0, 0, 0), (0, 0, 0), (0, 0, 0))


@dataclass(frozen=True, eq=False)
class Chain:
    """A serial arm for `Regressor(chain=...)`: its links from the base, and gravity there."""

    links: Sequence[Link]
    gravity: ArrayLike = (0, 0, -9.81)


def _flat(name: str, values: ArrayLike, *shape: int) -> Array:
    array = np.asarray(values, dtype=np.float64)
    if array.shape != shape:
        raise ValueError(f"{name} must have the shape {shape}, not {array.shape}")
    return array.ravel(order="F")


def _row_of(link: Link) -> Array:
    if link.type not in ("revolute", "prismatic"):
        raise ValueError(f"a link's type must be revolute or prismatic, not {link.type!r}")
    return np.concatenate([
        [float(link.type == "prismatic")], _flat("rotation", link.rotation, 3, 3),
        _flat("origin", link.origin, 3), _flat("axis", link.axis, 3), _flat("mass", link.mass),
        _flat("centre_of_mass", link.centre_of_mass, 3), _flat("inertia", link.inertia, 3, 3)])


def chain_numbers(chain: object) -> tuple[list[Array], Array]:
    """The arguments of `_core.Options.set_chain`."""
    if not isinstance(chain, Chain):
        raise ValueError(f"chain must be an ilr.Chain or None, not {chain!r}")
    return [_row_of(link) for link in chain.links], _flat("gravity", chain.gravity, 3)
