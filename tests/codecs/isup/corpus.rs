//! Captured messages, against what tshark reads in them.

use super::*;
use crate::common::shared;

#[test]
#[ignore = "needs ../shared"]
fn every_itu_row_reads_as_tshark_reads_it_and_encodes_the_same() {
    let path = shared("data/isup-messages.tsv");
    let table = std::fs::read_to_string(path).unwrap();
    let mut rows = 0;
    for row in table.lines().skip(1) {
        let fields: Vec<_> = row.split('\t').collect();
        let [_, "itu", name, octets, called, calling, cause] = fields[..] else {
            continue;
        };
        let message = decode(octets).unwrap_or_else(|error| panic!("{error}: {row}"));
        assert_eq!(message.message_type().name(), Some(name), "{row}");

        let own = message.get::<CalledPartyNumber>().unwrap().map(|number| *number.digits());
        assert_eq!(own.unwrap_or_default().as_str(), called, "{row}");
        let own = message.get::<CallingPartyNumber>().unwrap().map(|number| *number.digits());
        assert_eq!(own.unwrap_or_default().as_str(), calling, "{row}");
        // tshark prints the cause value only in ITU-T coding; the FRJ row has another.
        let own = message
            .get::<CauseIndicators>()
            .unwrap()
            .filter(|own| own.coding_standard() == CodingStandard::ITU_T)
            .map(|own| own.cause().value());
        assert_eq!(own, cause.parse().ok(), "{row}");

        assert_eq!(message.encode(ITU).unwrap(), hex(octets), "{row}");
        assert_eq!(rebuilt(&message).unwrap(), hex(octets), "{row}");
        rows += 1;
    }
    assert_eq!(rows, 1219);
}
