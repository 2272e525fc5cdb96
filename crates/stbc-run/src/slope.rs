//! The JSON form of a measured slope.

use crate::json::point_fields;
use serde_json::{Value, json};
use stbc_codes::Design;
use stbc_sim::{Decoder, Point, Settings, Slope};

/// A slope with what it was measured on. Its points can be plotted like a result file's.
pub fn slope_to_json(
    design: &Design,
    decoder: Decoder,
    settings: &Settings,
    slope: &Slope,
) -> Value {
    let offset_db = stbc_sim::ebn0_offset_db(design, settings.qam);
    let point = |point: &Point| {
        let mut fields = point_fields(point);
        fields.insert("ebn0_db".into(), (point.snr_db - offset_db).into());
        fields.insert("decoder".into(), decoder.name().into());
        fields
    };
    json!({
        "code": design.name(),
        "qam": settings.qam.size(),
        "rx": settings.rx_antennas,
        "decoder": decoder.name(),
        "seed": settings.seed,
        "order": slope.order,
        "order_ci": slope.order_ci,
        "snr_range_db": slope.snr_range_db,
        "settled": slope.is_settled,
        "full_order": slope.full_order,
        "conclusion": slope.conclusion(),
        "points": slope.points.iter().map(point).collect::<Vec<_>>(),
    })
}
