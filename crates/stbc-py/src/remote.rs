//! Batches that run in other processes.
//!
//! The ledger stays here, and adds the batches in order just as it does for threads. So the
//! counts, and the batch at which a point ends, are those of a local run.

use crate::failure::{Failure, Result};
use pyo3::prelude::*;
use stbc_run::{Run, Watch};
use stbc_sim::{Chunk, Decoder, Error, Point, Settings, Simulation, Tally, Weights};
use std::time::Instant;

/// A tally as integers, then whether it has weights, then their bits.
type Words = [u64; 15];

fn pack(mut tally: Tally) -> Words {
    let (mut words, weights) = (Words::default(), tally.weights);
    words.iter_mut().zip(integers(&mut tally)).for_each(|(word, count)| *word = *count);
    if let Some(mut weights) = weights {
        words[9] = 1;
        words[10..].copy_from_slice(&sums(&mut weights).map(|sum| sum.to_bits()));
    }
    words.map(u64::to_le)
}

fn unpack(words: Words) -> Tally {
    let (mut tally, words) = (Tally::default(), words.map(u64::from_le));
    integers(&mut tally).into_iter().zip(words).for_each(|(count, word)| *count = word);
    if words[9] == 1 {
        let all = sums(tally.weights.insert(Weights::default()));
        all.into_iter().zip(&words[10..]).for_each(|(sum, &bits)| *sum = f64::from_bits(bits));
    }
    tally
}

fn integers(tally: &mut Tally) -> [&mut u64; 9] {
    let Tally { frames, frame_errors, bits, bit_errors, squared_bit_errors, work, .. } = tally;
    [
        frames,
        frame_errors,
        bits,
        bit_errors,
        squared_bit_errors,
        &mut work.effort.nodes,
        &mut work.effort.candidates,
        &mut work.double_frames,
        &mut work.plain_frames,
    ]
}

fn sums(weights: &mut Weights) -> [&mut f64; 5] {
    let Weights { sum, squares, fourth_powers, bit_sum, bit_squares, .. } = weights;
    [sum, squares, fourth_powers, bit_sum, bit_squares]
}

/// A worker's simulation.
#[pyclass(frozen, module = "stbc._native")]
pub struct Counter(Simulation);

#[pymethods]
impl Counter {
    /// `setup` is a result file without points.
    #[new]
    fn new(py: Python, setup: &str, decoder: &str) -> Result<Self> {
        py.detach(|| {
            let run = Run::from_json(setup)?;
            Ok(Self(Simulation::new(run.design(), decoder.parse()?, run.settings())?))
        })
    }

    /// The packed tallies of some batches, and why the rest gave none.
    fn count(&self, py: Python, snr: f64, first: u64, end: u64) -> (Vec<u8>, Option<String>) {
        py.detach(|| {
            let Chunk { tallies, failure, .. } = self.0.count(snr, first..end, &|| false);
            let words: Vec<Words> = tallies.into_iter().map(pack).collect();
            (bytemuck::cast_slice(&words).to_vec(), failure.map(|cause| cause.to_string()))
        })
    }
}

#[pyclass(module = "stbc._native")]
pub struct Ledger(stbc_sim::Ledger);

#[pymethods]
impl Ledger {
    fn claim(&mut self, most: u64) -> (u64, u64) {
        let batches = self.0.claim(most);
        (batches.start, batches.end)
    }

    fn record(&mut self, first: u64, packed: &[u8], failure: Option<String>) -> Result<()> {
        if !packed.len().is_multiple_of(size_of::<Words>()) {
            return Err(Failure::value("a worker's counts are damaged"));
        }
        let read = |bytes| unpack(bytemuck::pod_read_unaligned(bytes));
        let mut chunk = Chunk::default();
        chunk.tallies = packed.chunks(size_of::<Words>()).map(read).collect();
        chunk.failure = failure.map(Error::Input);
        self.0.record(first, chunk);
        Ok(())
    }
}

/// Stands in for [`Simulation::resume`].
///
/// `spread(ledger, setup, decoder, snr)` is a generator that claims batches and records their
/// counts. It yields often, so that `watch` can save and stop.
pub fn advance(
    spread: &Py<PyAny>,
    (setup, decoder): (&str, Decoder),
    settings: &Settings,
    point: &mut Point,
    watch: &mut Watch,
) -> PyResult<std::result::Result<(), Error>> {
    if point.is_finished(settings) {
        return Ok(Ok(()));
    }
    let (start, seconds) = (Instant::now(), point.seconds);
    let (ledger, steps) = Python::attach(|py| -> PyResult<_> {
        let ledger = Py::new(py, Ledger(stbc_sim::Ledger::new(*point, settings)))?;
        let steps = spread.call1(py, (&ledger, setup, decoder.name(), point.snr_db))?;
        Ok((ledger, steps))
    })?;
    let outcome = loop {
        let ending = Python::attach(|py| -> PyResult<_> {
            let stepped = steps.call_method0(py, "__next__");
            let ledger = &ledger.borrow(py).0;
            *point = ledger.point();
            point.seconds = seconds + start.elapsed().as_secs_f64();
            stepped?;
            Ok(ledger.is_finished().then(|| ledger.failure().cloned().map_or(Ok(()), Err)))
        })?;
        match ending {
            Some(outcome) => break outcome,
            None if watch(point).is_break() => break Err(Error::Stopped),
            None => (),
        }
    };
    Python::attach(|py| steps.call_method0(py, "close"))?;
    Ok(outcome)
}
