//! Reproducibility, stopping and counting.

use stbc_channel::{BLOCK, Batch, Sampler, Shape};
use stbc_codes::{Design, Qam};
use stbc_receiver::Receiver;
use stbc_sim::{BATCH_FRAMES, Decoder, Engine, InstructionSet, Settings, Simulation, Tally};
use std::ops::ControlFlow;

fn settings(qam: u32, rx: usize, max_frames: u64, target_errors: u64) -> Settings {
    let mut settings = Settings::new(Qam::new(qam).unwrap(), rx);
    (settings.max_frames, settings.target_errors) = (max_frames, target_errors);
    settings
}

fn run(code: &str, decoder: Decoder, settings: Settings, snr_db: f64, threads: usize) -> Tally {
    let simulation = Simulation::new(&code.parse().unwrap(), decoder, settings).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| simulation.run(snr_db)).unwrap().tally
}

#[test]
fn counts_do_not_depend_on_threads_or_vector_width() {
    for (code, decoder, rx, snr_db) in [
        ("example-4", Decoder::PicSic, 2, 18.0),
        ("rate-4-3", Decoder::Pic, 1, 45.0),
        ("example-2", Decoder::MmsePicSic, 1, 45.0),
        ("golden", Decoder::Ml, 2, 20.0),
    ] {
        let mut settings = settings(16, rx, 30_001, 500);
        let first = run(code, decoder, settings, snr_db, 1);
        assert!(first.frame_errors > 20);
        for (set, threads) in InstructionSet::available().into_iter().zip([7, 2, 3]) {
            settings.options.engine = Engine::Tuned(set);
            assert_eq!(run(code, decoder, settings, snr_db, threads), first, "{code} on {set}");
        }
        settings.seed += 1;
        assert_ne!(run(code, decoder, settings, snr_db, 1), first);
    }
}

#[test]
fn a_point_ends_at_the_first_batch_that_reaches_its_target() {
    let run =
        |frames, target| run("alamouti", Decoder::Ml, settings(4, 1, frames, target), 15.0, 4);
    let stopped = run(1_000_000, 300);
    assert!(stopped.frame_errors >= 300);
    assert_eq!(run(stopped.frames, 0), stopped);
    assert!(run(stopped.frames - BATCH_FRAMES, 0).frame_errors < 300);
    assert_eq!(run(1003, 300).frames, 1003);
}

#[test]
fn decoders_and_engines_share_their_draws() {
    let counts = |t: Tally| (t.frame_errors, t.bit_errors, t.squared_bit_errors);
    let mut settings = settings(16, 1, 3000, 0);
    // On an orthogonal design all decoders are the same rule.
    let ml = counts(run("alamouti", Decoder::Ml, settings, 12.0, 2));
    settings.options.engine = Engine::Plain;
    for &decoder in Decoder::ALL {
        assert_eq!(counts(run("alamouti", decoder, settings, 12.0, 2)), ml);
    }
}

#[test]
fn wrong_bits_are_those_of_the_gray_labels() {
    let design: Design = "golden".parse().unwrap();
    for size in [4, 16, 64, 256, 1024] {
        let settings = settings(size, 2, 203, 0);
        let receiver =
            Receiver::new(&design, settings.qam, 2, Decoder::Zf, settings.options).unwrap();
        let mut batch = Batch::new(Shape::new(&design, 2), 203);
        Sampler::new(settings.qam, [settings.seed, 3_000_000], Default::default())
            .fill(0, &mut batch);
        let mut worker = receiver.worker();
        worker.decode(3.0, &batch, &|| false).unwrap();
        let label = |symbol: f64| settings.qam.label(symbol as i32).unwrap();
        let wrong = |i: usize| -> u64 {
            let decided =
                worker.decisions()[i / BLOCK * 8..].iter().map(|row| f64::from(row.0[i % BLOCK]));
            let pairs = batch.frame(i).symbols.into_iter().zip(decided);
            pairs.map(|(a, b)| u64::from((label(a) ^ label(b)).count_ones())).sum()
        };
        let tally = run("golden", Decoder::Zf, settings, 3.0, 1);
        assert_eq!(tally.bit_errors, (0..203).map(wrong).sum());
        assert_eq!(tally.squared_bit_errors, (0..203).map(|i| wrong(i).pow(2)).sum());
        assert_eq!(tally.frame_errors, (0..203).map(|i| wrong(i).min(1)).sum());
    }
}

#[test]
fn a_watcher_can_end_a_point_with_a_true_prefix() {
    let endless = settings(4, 1, Settings::MAX_FRAMES, 0);
    let simulation = Simulation::new(&"alamouti".parse().unwrap(), Decoder::Ml, endless).unwrap();
    let watch = |tally: &Tally| match tally.frames > 50_000 {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let tally = simulation.run_with(8.0, watch).unwrap().tally;
    assert!(tally.frames > 50_000);
    assert_eq!(run("alamouti", Decoder::Ml, settings(4, 1, tally.frames, 0), 8.0, 1), tally);
}
