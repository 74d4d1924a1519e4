"""Drop the changes that do not earn their price."""

import itertools

import numpy as np

from changepoint.arrays import Floats, Integers
from changepoint.segmentation.evidence import Noise
from changepoint.segmentation.search import means, probe, refine, scan

PROPOSAL = 0.55  # the share of the price at which a change is worth trying
BY_CHANCE = 4.0  # evidence that the two sides of a bump may differ by without cause


def strengths(sums: Floats, edges: Integers, noise: Noise) -> Floats:
    """Return the evidence for each change, given its neighbours."""
    lengths = np.diff(edges)
    return noise.evidence(lengths[:-1], lengths[1:], np.diff(means(sums, edges)))


def _pair_strengths(sums: Floats, edges: Integers, noise: Noise) -> Floats:
    """Return half the evidence for each two neighbouring changes together."""
    m, level = np.diff(edges), means(sums, edges)
    outer = m[:-2] + m[2:]
    around = (m[:-2] * level[:-2] + m[2:] * level[2:]) / outer
    bump = noise.evidence(outer, m[1:-1], level[1:-1] - around)
    lasting = noise.evidence(m[:-2], m[2:], level[2:] - level[:-2])
    return (bump + np.maximum(lasting - BY_CHANCE, 0)) / 2


def _weakest(strength: Floats, price: float, apart: int, hurry: bool) -> Integers:
    """Choose weak members to drop at once, none within `apart` of another."""
    weak = strength < price
    if hurry:  # a long slope of strengths has only one lowest point
        return np.flatnonzero(weak)[:: apart + 1]
    for gap in range(1, apart + 1):
        lower = strength[gap:] < strength[:-gap]
        weak[gap:] &= lower
        weak[:-gap] &= ~lower
    return np.flatnonzero(weak)


def prune(
    sums: Floats, edges: Integers, noise: Noise, price: float, shortest: int
) -> Integers:
    """Drop weak changes, weak pairs, and those that leave a segment too short."""
    for turn in itertools.count():
        strength, short = strengths(sums, edges, noise), np.diff(edges) < shortest
        cramped = short[:-1] | short[1:]
        strength[cramped] = -1 / (1 + strength[cramped])
        dropped = _weakest(strength, price, 1, turn > 30)
        if not dropped.size:
            pairs = _weakest(_pair_strengths(sums, edges, noise), price, 2, turn > 30)
            dropped = np.append(pairs, pairs + 1)
        if not dropped.size:
            break
        edges = np.delete(edges, dropped + 1)
    return edges


def settle(
    sums: Floats, edges: Integers, noise: Noise, price: float, shortest: int
) -> Integers:
    """Prune and refine in turn, until pruning finds nothing more."""
    pruned = prune(sums, edges, noise, price, shortest)
    while pruned.size < edges.size:
        edges = refine(sums, pruned, shortest, noise.long_run_variance, edges)
        pruned = prune(sums, edges, noise, price, shortest)
    return pruned


def candidates(sums: Floats, noise: Noise, price: float, shortest: int) -> Integers:
    """Return well-placed changes, each with a fair share of the evidence it needs."""
    variance = noise.long_run_variance
    edges = scan(sums, shortest, PROPOSAL * price * variance)
    edges = prune(sums, edges, noise, PROPOSAL * price, shortest)
    edges = refine(sums, edges, shortest, variance)
    for _ in range(4):
        edges = settle(sums, edges, noise, 0.75 * price, shortest)
        at, gain = probe(sums, edges, shortest)
        missed = at[gain > 0.75 * price * variance]
        if not missed.size:
            break
        more = np.sort(np.append(edges, missed))
        edges = refine(sums, more, shortest, variance, edges)
    return edges


def exactly(sums: Floats, edges: Integers, count: int, shortest: int) -> Integers:
    """Add the best splits, or drop the weakest changes, until `count` remain."""
    n, plain = sums.size - 1, Noise(1.0)
    while (surplus := edges.size - 2 - count) != 0:
        many = 1 + abs(surplus) // 8
        if surplus > 0:
            strength = strengths(sums, edges, plain)
            weakest = _weakest(strength, np.inf, 1, False)
            edges = np.delete(edges, 1 + weakest[np.argsort(strength[weakest])[:many]])
        else:
            at, gain = probe(sums, edges, shortest)
            edges = np.union1d(edges, at[np.argsort(-gain)[:many]])
            if not at.size:  # no segment has room, so start again from even spacing
                edges = np.arange(count + 2) * n // (count + 1)
        edges = refine(sums, edges, shortest, 1e100)
    return edges
