//! The receivers as the paper writes them. The tuned engine is tested against this.

use crate::{Decoder, Effort, Error, Search};
use ndarray::{Array1, Array3, Axis, s};
use num_complex::Complex64;
use stbc_channel::{Filter, Frame, equivalent_channel, stack};
use stbc_codes::{Design, Grouping, Qam};
use stbc_linalg::norm;

#[derive(Debug)]
pub struct Plain {
    /// Normalised to unit power.
    weights: Array3<Complex64>,
    grouping: Grouping,
    decoder: Decoder,
    qam: Qam,
    search: Search,
}

impl Plain {
    pub fn new(design: &Design, qam: Qam, decoder: Decoder, search: Search) -> Self {
        let (weights, grouping) = (design.normalised_weights(qam), decoder.grouping(design));
        Self { weights, grouping, decoder, qam, search }
    }

    /// Decodes `y = √SNR·G·x + w`, where `amplitude` is `√SNR`.
    pub fn decode(
        &self,
        amplitude: f64,
        frame: &Frame,
        stop: &dyn Fn() -> bool,
    ) -> Result<(Vec<i32>, Effort), Error> {
        let g = equivalent_channel(self.weights.view(), frame.channel.view()) * amplitude;
        let mut y = g.dot(&frame.symbols) + stack(frame.noise.view());
        let negligible = Filter::RANK_TOLERANCE * g.fold(0.0, |m: f64, entry| m.max(entry.abs()));
        let groups = self.grouping.groups();
        let (mut decisions, mut effort) = (vec![0; g.ncols()], Effort::default());

        for (k, group) in groups.iter().enumerate() {
            if stop() {
                return Err(Error::Stopped);
            }
            let earlier = if self.decoder.cancels() { &[] } else { &groups[..k] };
            let interferers = g.select(Axis(1), &[earlier, &groups[k + 1..]].concat().concat());
            let filter = match self.decoder.whitens() {
                true => Filter::whitening(interferers.view(), self.qam.variance()),
                false => Filter::projection(interferers.view()),
            };

            let own = g.select(Axis(1), group);
            let mut filtered = filter.apply(own.view());
            for mut column in filtered.columns_mut() {
                // What is left of a column inside the interference is rounding noise.
                if norm(&(&column / negligible)) < 1.0 {
                    column.fill(0.0);
                }
            }
            let target = filter.apply(y.view().insert_axis(Axis(1)));
            let closest = stbc_sphere::closest_point_until(
                filtered.view(),
                target.slice(s![.., 0]),
                self.qam.levels(),
                self.search,
                stop,
            )?;

            effort += closest.effort;
            for (&symbol, &value) in group.iter().zip(&closest.point) {
                decisions[symbol] = value;
            }
            if self.decoder.cancels() {
                y -= &own.dot(&Array1::from(closest.point).mapv(f64::from));
            }
        }
        Ok((decisions, effort))
    }
}
