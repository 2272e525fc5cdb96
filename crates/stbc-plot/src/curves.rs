//! From result files to a chart.

use crate::{Axis, Chart, Error, Point, Series};
use stbc_io::{ResultPoint, Results};

/// What the vertical axis shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The frame error rate, with its interval.
    #[default]
    FrameErrors,
    /// The bit error rate, with its interval.
    BitErrors,
    /// The search's mean number of nodes in a frame.
    Nodes,
}

/// What the horizontal axis shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Abscissa {
    /// The SNR at each receive antenna.
    #[default]
    Snr,
    /// Eb/N0, which compares codes of different rates.
    EbN0,
}

/// One result file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Source {
    /// For messages, and for the legend where the settings do not tell two files apart.
    pub name: String,
    /// The legend's text in place of the settings. With several decoders, each one's name follows.
    pub label: Option<String>,
    /// The file's content.
    pub results: Results,
}

impl Source {
    /// A result that the legend describes by its settings.
    pub fn new(name: impl Into<String>, results: Results) -> Self {
        Self { name: name.into(), label: None, results }
    }

    /// The same result with this [`label`](Self::label).
    pub fn with_label(self, label: Option<String>) -> Self {
        Self { label, ..self }
    }

    fn settings(&self) -> [String; 3] {
        let Results { code, qam, rx, .. } = &self.results;
        let antennas = if *rx == 1 { "antenna" } else { "antennas" };
        [code.trim().into(), format!("{qam}-QAM"), format!("{rx} receive {antennas}")]
    }

    fn reliable_points(&self) -> impl Iterator<Item = &ResultPoint> {
        self.results.points.iter().filter(|point| point.reliable)
    }

    /// In the file's order, and never more than it takes to pass the chart's limit.
    fn decoders(&self) -> Vec<&str> {
        let mut decoders = Vec::new();
        for point in self.reliable_points() {
            if decoders.len() <= Chart::MAX_SERIES && !decoders.contains(&point.decoder.as_str()) {
                decoders.push(&point.decoder);
            }
        }
        decoders
    }
}

/// `mmse-pic-sic` as papers write it, `MMSE PIC-SIC`.
fn printed(decoder: &str) -> String {
    decoder.to_uppercase().replace("MMSE-", "MMSE ")
}

fn join<'a>(parts: impl Iterator<Item = &'a String>) -> String {
    parts.filter(|part| !part.is_empty()).cloned().collect::<Vec<_>>().join(", ")
}

/// A chart with one curve for each decoder of each result.
///
/// The settings that all curves share make the title, and the others the legend.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Curves {
    /// The vertical axis.
    pub metric: Metric,
    /// The horizontal axis.
    pub abscissa: Abscissa,
    /// In place of the shared settings. An empty one leaves the title out.
    pub title: Option<String>,
}

impl Curves {
    /// Curves on these axes, with the shared settings as their title.
    pub fn new(metric: Metric, abscissa: Abscissa) -> Self {
        Self { metric, abscissa, title: None }
    }

    fn point(&self, point: &ResultPoint) -> Result<Point, &'static str> {
        let x = match self.abscissa {
            Abscissa::Snr => point.snr_db,
            Abscissa::EbN0 => point.ebn0_db.ok_or("has no ebn0_db")?,
        };
        let rate = |rate: f64, interval: [f64; 2]| match rate {
            0.0 => Point::upper_bound(x, interval[1]),
            _ => Point::new(x, rate).with_interval(interval),
        };
        Ok(match self.metric {
            Metric::FrameErrors => rate(point.fer, point.fer_ci),
            Metric::BitErrors => rate(point.ber, point.ber_ci),
            Metric::Nodes => match point.nodes_per_frame.ok_or("has no nodes_per_frame")? {
                0.0 => return Err("searched no nodes, which a log axis cannot show"),
                nodes => Point::new(x, nodes),
            },
        })
    }

    fn points(&self, source: &Source, decoder: &str) -> Result<Vec<Point>, Error> {
        let points = source.reliable_points().filter(|point| point.decoder == decoder);
        let convert = |point: &ResultPoint| {
            self.point(point).map_err(|cause| {
                Error::Data(format!("{}: {decoder:?} at {} dB {cause}", source.name, point.snr_db))
            })
        };
        points.map(convert).collect()
    }

    /// The chart of these results. A point without errors becomes its interval's upper end,
    /// and an unreliable one is left out.
    ///
    /// # Errors
    /// If there are too many curves, a result has no reliable point, or a point lacks the field
    /// that an axis shows.
    pub fn chart(&self, sources: &[Source]) -> Result<Chart, Error> {
        let mut curves: Vec<(&Source, &str, [String; 4])> = Vec::new();
        for source in sources {
            if source.reliable_points().next().is_none() {
                return Err(Error::Data(format!("{}: no point is reliable", source.name)));
            }
            for decoder in source.decoders() {
                let [code, qam, rx] = source.settings();
                curves.push((source, decoder, [code, qam, rx, printed(decoder)]));
            }
        }
        if curves.len() > Chart::MAX_SERIES {
            return Err(Error::Data(format!(
                "the results hold more than {} curves, which is all that a figure can tell apart",
                Chart::MAX_SERIES
            )));
        }
        let mut shared = [0, 1, 2, 3].map(|i| curves.iter().all(|c| c.2[i] == curves[0].2[i]));
        // With nothing to tell apart, the legend names the decoder.
        if curves.len() == 1 && curves[0].0.label.is_none() {
            shared[3] = false;
        }
        let pick = |parts: &[String; 4], wanted: bool| {
            join(parts.iter().zip(shared).filter(|part| part.1 == wanted).map(|part| part.0))
        };

        let mut series = Vec::new();
        for (source, decoder, parts) in &curves {
            let has_twin = curves.iter().filter(|other| other.2 == *parts).count() > 1;
            let label = match &source.label {
                Some(label) if source.decoders().len() == 1 => label.clone(),
                Some(label) => join([label, &parts[3]].into_iter()),
                None if has_twin => join([&source.name, &pick(parts, false)].into_iter()),
                None => pick(parts, false),
            };
            series.push(Series::line(label, self.points(source, decoder)?));
        }
        let title = self.title.clone().or_else(|| Some(pick(&curves.first()?.2, true)));
        let x = Axis::linear(match self.abscissa {
            Abscissa::Snr => "SNR (dB)",
            Abscissa::EbN0 => "Eb/N₀ (dB)",
        });
        let y = Axis::log(match self.metric {
            Metric::FrameErrors => "Frame error rate",
            Metric::BitErrors => "Bit error rate",
            Metric::Nodes => "Search nodes per frame",
        });
        Ok(Chart { title: title.unwrap_or_default(), x, y, series })
    }
}
