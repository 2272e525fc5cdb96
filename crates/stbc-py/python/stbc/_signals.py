"""Encoding and decoding NumPy batches."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import complex_array, optional_count, qam_size, real_array
from ._design import Code, as_design


def _frames(name: str, array: NDArray[np.float64], width: int) -> NDArray[np.float64]:
    if array.ndim == 1 and array.size % width == 0:
        return array.reshape(-1, width)
    if array.ndim == 2 and array.shape[1] == width:
        return array
    raise ValueError(f"the {name} have shape {array.shape}, but a frame takes {width} of them")


def _from_symbols(symbols: ArrayLike, width: int) -> NDArray[np.int32]:
    array = complex_array("symbols", symbols)
    # No point of a square QAM is real, so the values tell which kind these are.
    parts = array.view(np.float64) if array.ndim and array.imag.any() else array.real
    reals = _frames("real symbols", parts, width)
    whole = np.rint(np.nan_to_num(reals).clip(-1e9, 1e9))
    if not (abs(reals - whole) < 1e-4).all():
        raise ValueError("symbols are odd whole numbers such as -3, -1, 1 and 3, without scaling")
    return np.asarray(whole, np.int32)


def _from_bits(bits: ArrayLike, width: int, qam: int) -> NDArray[np.int32]:
    array = _frames("bits", real_array("bits", bits), width)
    if not ((array == 0) | (array == 1)).all():
        raise ValueError("bits are 0 and 1")
    return _native.modulate(array.astype(np.uint8), qam)


def encode(
    code: Code, symbols: ArrayLike | None = None, *, bits: ArrayLike | None = None, qam: int = 4
) -> NDArray[np.complex128]:
    """Codewords of unit mean power, frames × T × N.

    Give either ``symbols`` (±1, ±3, … as frames × K reals or frames × K/2 complex numbers) or
    Gray-labelled ``bits`` with a row for each frame. One vector is cut into frames.
    """
    design, qam = as_design(code), qam_size(qam)
    if symbols is not None and bits is None:
        reals = _from_symbols(symbols, design.symbols)
    elif bits is not None and symbols is None:
        reals = _from_bits(bits, _native.bits_per_frame(design._inner, qam), qam)
    else:
        raise TypeError("give either symbols or bits")
    return _native.encode(design._inner, reals, qam)


def _matrices(name: str, values: ArrayLike, rows: str) -> NDArray[np.complex128]:
    array = complex_array(name, values)
    if array.ndim not in (2, 3):
        raise ValueError(f"{name} has shape {array.shape}, not frames × {rows} × Nr")
    return array if array.ndim == 3 else array[np.newaxis]


def decode(
    code: Code,
    channel: ArrayLike,
    received: ArrayLike,
    *,
    snr: float,
    qam: int = 4,
    decoder: str = "pic-sic",
    bits: bool = False,
    threads: int | None = None,
) -> NDArray[np.integer[Any]]:
    """The real symbols of ``Y = √SNR·X·H + W`` as frames × K, or with ``bits`` their bits.

    ``channel`` is frames × N × Nr, or N × Nr for all frames. ``received`` is frames × T × Nr.
    ``snr`` is in dB, for noise of variance 1.
    """
    design, qam = as_design(code), qam_size(qam)
    h, y = _matrices("channel", channel, "N"), _matrices("received", received, "T")
    threads = optional_count("threads", threads)
    symbols = _native.decode(design._inner, h, y, snr, qam, decoder, threads)
    return _native.demodulate(symbols, qam) if bits else symbols
