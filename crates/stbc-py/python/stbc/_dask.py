"""Spreading a point's batches over a Dask cluster.

Each task is a range of seeded batches, so Dask may run it anywhere, and again if a worker dies.
"""

from __future__ import annotations

import asyncio
import functools
import queue
import time
import zlib
from collections.abc import Generator
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    from distributed import Client

# Long beside Dask's overhead, and short enough that little is wasted when a point ends.
_TASK_SECONDS = 0.5
_GROWTH = 4
# A second task for each thread hides the round trip to the scheduler.
_TASKS_PER_THREAD = 2
_POLL_SECONDS = 0.05
_CENSUS_SECONDS = 2.0


@functools.lru_cache(maxsize=8)
def _counter(setup: bytes, decoder: str) -> _native.Counter:
    """A worker builds each receiver, and tunes each importance mixture, only once."""
    return _native.Counter(zlib.decompress(setup).decode(), decoder)


def count_batches(
    version: str, setup: bytes, decoder: str, snr: float, first: int, end: int
) -> tuple[bytes, str | None, float]:
    if version != _native.VERSION:
        raise RuntimeError(f"a worker has stbc {_native.VERSION}; install {version} on all")
    counter, start = _counter(setup, decoder), time.perf_counter()
    return *counter.count(snr, first, end), time.perf_counter() - start


class Spread:
    """Keeps the cluster busy with a ledger's batches, until the caller closes the generator."""

    def __init__(self, client: Client) -> None:
        if not hasattr(client, "nthreads") or client.asynchronous:
            raise TypeError("client must be a dask.distributed.Client that is not asynchronous")
        self._client: Any = client
        self._threads = 0
        self._counted_at = -float("inf")

    def _room(self) -> int:
        """Workers come and go. The spare tasks tell an adaptive cluster to grow."""
        if time.monotonic() - self._counted_at > _CENSUS_SECONDS:
            self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return _TASKS_PER_THREAD * (self._threads + 1)

    def __call__(
        self, ledger: _native.Ledger, setup: str, decoder: str, snr: float
    ) -> Generator[None, None, None]:
        task = _native.VERSION, zlib.compress(setup.encode()), decoder, snr
        pending: dict[Any, range] = {}
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        size = 1
        try:
            while True:
                while len(pending) < self._room() and (batches := range(*ledger.claim(size))):
                    # Counts are added in order, so earlier batches go first.
                    future = self._client.submit(
                        count_batches,
                        *task,
                        batches.start,
                        batches.stop,
                        pure=False,
                        priority=-batches.start,
                    )
                    pending[future] = batches
                    future.add_done_callback(done.put)
                try:
                    future = done.get(timeout=_POLL_SECONDS)
                    packed, failure, seconds = future.result(timeout=_CENSUS_SECONDS)
                except queue.Empty:
                    pass
                except (TimeoutError, asyncio.TimeoutError):
                    # Its worker died before handing it over, so Dask is running it again.
                    done.put(future)
                else:
                    batches = pending.pop(future)
                    ledger.record(batches.start, packed, failure)
                    growth = min(_GROWTH, _TASK_SECONDS / max(seconds, 1e-6))
                    size = max(1, round(len(batches) * growth))
                yield
        finally:
            if pending and self._client.status == "running":
                self._client.cancel(list(pending))
