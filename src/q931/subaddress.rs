//! Called (Q.931 4.5.9), calling (4.5.11) and connected (Q.951) subaddresses.

use super::code_list::code_list;
use super::display::{check_printable, printable};
use super::elements::{Sealed, content};
use super::octets::{LAST, Octets, fits, group_start, has_groups};
use super::{Element, ElementId, Error};

const MAX_INFORMATION: usize = 20;
const ODD: u8 = 0x08;
/// The authority and format identifiers of a local NSAP address (RFC 4715 appendix A).
const AFI_IA5: u8 = 0x50;
const AFI_BCD: u8 = 0x48;
const BCD_PADDING: u8 = 0x0f;

code_list! {
    /// Type of subaddress (octet 3).
    SubaddressType: 3 {
        NSAP = 0, "NSAP address (X.213)";
        USER_SPECIFIED = 2, "User specified";
    }
}

content! {
    /// The content of any subaddress element. `Debug` masks it.
    Subaddress, |octets| has_groups(octets, 1)
}

impl Subaddress {
    fn new(kind: SubaddressType, odd: bool, information: &[u8]) -> Result<Self, Error> {
        fits(information.len(), MAX_INFORMATION)?;
        let mut octets = Octets::new();
        octets.push(LAST | kind.value() << 4 | if odd { ODD } else { 0 });
        octets.extend_from_slice(information);
        Ok(Self(octets))
    }

    /// An NSAP address of up to 20 octets, starting with its authority and format identifier.
    pub fn nsap(address: &[u8]) -> Result<Self, Error> {
        Self::new(SubaddressType::NSAP, false, address)
    }

    /// An NSAP address of up to 19 printable IA5 characters.
    pub fn nsap_ia5(text: &str) -> Result<Self, Error> {
        check_printable(text)?;
        Self::nsap(&[AFI_IA5].into_iter().chain(text.bytes()).collect::<Octets>())
    }

    /// An NSAP address of up to 38 decimal digits.
    pub fn nsap_bcd(digits: &str) -> Result<Self, Error> {
        if let Some(offset) = digits.bytes().position(|digit| !digit.is_ascii_digit()) {
            return Err(Error::Character { offset });
        }
        let nibble = |digit: Option<&u8>| digit.map_or(BCD_PADDING, |digit| digit & 0x0f);
        let pairs = digits.as_bytes().chunks(2);
        let packed = pairs.map(|pair| nibble(pair.first()) << 4 | nibble(pair.get(1)));
        Self::nsap(&[AFI_BCD].into_iter().chain(packed).collect::<Octets>())
    }

    /// Up to 20 octets in the user's own format; `odd` says that the last holds one signal only.
    pub fn user_specified(information: &[u8], odd: bool) -> Result<Self, Error> {
        Self::new(SubaddressType::USER_SPECIFIED, odd, information)
    }

    /// The type of subaddress.
    pub fn subaddress_type(&self) -> SubaddressType {
        SubaddressType::from_bits(group_start(&self.0, 0) >> 4)
    }

    /// The odd/even indicator, which matters for a user specified subaddress in BCD.
    pub fn is_odd(&self) -> bool {
        group_start(&self.0, 0) & ODD != 0
    }

    /// The subaddress information. That of an NSAP address starts with its format identifier.
    pub fn information(&self) -> &[u8] {
        self.0.get(1..).unwrap_or_default()
    }

    /// The text of an NSAP address in IA5, if all of it is printable.
    pub fn ia5(&self) -> Option<&str> {
        printable(self.domain_specific_part(AFI_IA5)?)
    }

    /// The digits of an NSAP address in BCD, if all are decimal.
    pub fn bcd(&self) -> Option<String> {
        let part = self.domain_specific_part(AFI_BCD)?;
        let padded = part.last()? & 0x0f == BCD_PADDING;
        part.iter()
            .flat_map(|octet| [octet >> 4, octet & 0x0f])
            .take(part.len() * 2 - usize::from(padded))
            .map(|digit| char::from_digit(digit.into(), 10))
            .collect()
    }

    fn domain_specific_part(&self, format: u8) -> Option<&[u8]> {
        let part = self.information().strip_prefix(&[format])?;
        (self.subaddress_type() == SubaddressType::NSAP).then_some(part)
    }
}

impl std::fmt::Debug for Subaddress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Subaddress({}, <{} octets>)", self.subaddress_type(), self.information().len())
    }
}

macro_rules! subaddress_element {
    ($name:ident = $id:ident, $doc:literal) => {
        #[doc = $doc]
        #[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        pub struct $name(pub Subaddress);

        impl Sealed for $name {}

        impl Element for $name {
            const ID: ElementId = ElementId::$id;

            fn from_octets(octets: &[u8]) -> Result<Self, Error> {
                Subaddress::from_octets(octets).map(Self)
            }

            fn octets(&self) -> &[u8] {
                self.0.octets()
            }
        }
    };
}

subaddress_element!(CallingSubaddress = CALLING_SUBADDRESS, "The calling party's subaddress.");
subaddress_element!(CalledSubaddress = CALLED_SUBADDRESS, "The called party's subaddress.");
subaddress_element!(
    ConnectedSubaddress = CONNECTED_SUBADDRESS,
    "The connected party's subaddress."
);
