"""Distributions of time on an even lattice: sums and renewals, by FFT.

A distribution is an array over (node,) that holds the chance of 0, 1, 2, ... spacings. Whatever lies past the last node
is left out, so the chances may add up to less than one. Times are never negative, so that loses nothing on the nodes
that are kept. Read as a power series, the array of a sum of independent times is the product of their arrays.
"""

from dataclasses import dataclass

import numpy as np

from stormcalm.inputs.numbers import Floats

# A renewal series never dies away, so an FFT would wrap its tail round. It is padded to this many times its length,
# and damped by exp(-24) over the whole. That leaves 4e-11 of the tail, and magnifies rounding by at most exp(6).
_RENEWAL_PADDING = 4
_RENEWAL_DAMPING = 24


@dataclass(frozen=True)
class Points:
    """A distribution as values with their chances.

    Attributes
    ----------
    values
        Times in any one unit, over (point,).
    chances
        The chance of each, over (point,). They add up to one.
    """

    values: Floats
    chances: Floats

    @classmethod
    def equally_likely(cls, values: Floats) -> "Points":
        """A distribution in which every value has the same chance.

        Parameters
        ----------
        values
            Times, over (point,).

        Returns
        -------
        Points
            Those values with their chances.
        """
        return cls(values, np.full(values.size, 1 / values.size))

    @property
    def mean(self) -> float:
        """The mean, in the unit of `values`."""
        return float(self.values @ self.chances)

    def with_mean(self, mean: float) -> "Points":
        """Stretch the values to a known mean, which a finite set of quantiles misses slightly.

        Parameters
        ----------
        mean
            The mean to reach, in the unit of `values`.

        Returns
        -------
        Points
            The stretched distribution. One whose mean is zero stays as it is.
        """
        stretch = mean / self.mean if self.mean != 0 else 1
        return Points(self.values * stretch, self.chances)

    def on_lattice(self, spacing: float, nodes: int) -> Floats:
        """Share each value between the nodes on either side of it, which keeps the mean.

        Parameters
        ----------
        spacing
            The time between nodes, in the unit of `values`.
        nodes
            The number of nodes.

        Returns
        -------
        array
            Chances over (node,).
        """
        position = np.minimum(self.values / spacing, nodes)
        whole_spacings, share_above = np.divmod(position, 1)
        node_below = whole_spacings.astype(np.intp)
        with_overflow = nodes + 2  # two more nodes catch what lies past the end
        below = np.bincount(node_below, self.chances * (1 - share_above), with_overflow)
        above = np.bincount(node_below + 1, self.chances * share_above, with_overflow)
        return np.asarray((below + above)[:nodes], dtype=float)


def convolve(first: Floats, *others: Floats) -> Floats:
    """The distribution of a sum of independent times.

    Parameters
    ----------
    first, *others
        The chances of each time, over (node,) of one lattice.

    Returns
    -------
    array
        The chances of the sum, over (node,).
    """
    nodes = first.size
    padded = 2 * nodes  # holds the whole of a product, so nothing wraps round
    total = first
    for other in others:
        spectrum = np.fft.rfft(total, padded) * np.fft.rfft(other, padded)
        total = np.fft.irfft(spectrum, padded)[:nodes]
    return np.maximum(total, 0)  # rounding can leave a chance just below zero


def renewals(lengths: Floats) -> Floats:
    """The expected number of renewals at each node: the power series of 1 / (1 - lengths).

    Parameters
    ----------
    lengths
        The chances of the time from one renewal to the next, over (node,). Any other series will do, if the
        result does not grow exponentially.

    Returns
    -------
    array
        Renewals over (node,), counting the one with which the process starts at node 0.
    """
    nodes = lengths.size
    padded = _RENEWAL_PADDING * nodes
    damping = np.exp(-_RENEWAL_DAMPING * np.arange(nodes) / padded)
    spectrum = np.fft.rfft(lengths * damping, padded)
    damped_renewals = np.fft.irfft(1 / (1 - spectrum), padded)[:nodes]
    return np.asarray(damped_renewals / damping)
