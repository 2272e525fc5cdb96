//! The decision rules.

use crate::Error;
use stbc_codes::{Design, Grouping};
use std::{fmt, str::FromStr};

/// A decision rule. Below, `G` includes `√SNR`, and `Gₖ` is group k's columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Decoder {
    /// Equation (1): group k minimises `‖Pₖ·(y − Gₖ·xₖ)‖`, where `Pₖ` projects out all other groups.
    Pic,
    /// Equation (2): the earlier groups' decisions are subtracted, and the later groups projected out.
    PicSic,
    /// [`Pic`](Self::Pic), with the other groups treated as Gaussian noise of their true variance.
    MmsePic,
    /// [`PicSic`](Self::PicSic), with the later groups treated as Gaussian noise.
    MmsePicSic,
    /// Maximum likelihood: all symbols in one group.
    Ml,
    /// Zero forcing: [`Pic`](Self::Pic) with each real symbol its own group.
    Zf,
    /// Unbiased linear MMSE: [`MmsePic`](Self::MmsePic) with each real symbol its own group.
    Mmse,
}

impl Decoder {
    /// Every decoder.
    pub const ALL: &[Self] =
        &[Self::Pic, Self::PicSic, Self::MmsePic, Self::MmsePicSic, Self::Ml, Self::Zf, Self::Mmse];

    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pic => "pic",
            Self::PicSic => "pic-sic",
            Self::MmsePic => "mmse-pic",
            Self::MmsePicSic => "mmse-pic-sic",
            Self::Ml => "ml",
            Self::Zf => "zf",
            Self::Mmse => "mmse",
        }
    }

    /// The groups that this decoder searches.
    pub fn grouping(self, design: &Design) -> Grouping {
        match self {
            Self::Ml => Grouping::consecutive(design.symbols(), design.symbols()),
            Self::Zf | Self::Mmse => Grouping::consecutive(design.symbols(), 1),
            _ => design.grouping().clone(),
        }
    }

    pub(crate) fn cancels(self) -> bool {
        matches!(self, Self::PicSic | Self::MmsePicSic)
    }

    pub(crate) fn whitens(self) -> bool {
        matches!(self, Self::MmsePic | Self::MmsePicSic | Self::Mmse)
    }
}

impl fmt::Display for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Decoder {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.trim().to_lowercase().replace('_', "-");
        Self::ALL.iter().copied().find(|decoder| decoder.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|decoder| decoder.name()).collect();
            Error::Input(format!("there is no decoder {text:?}; use {}", names.join(", ")))
        })
    }
}
