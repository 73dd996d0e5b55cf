//! Arbitrary descriptions and exchanges.

use proptest::{collection::vec, option, prelude::*, sample::select, test_runner::RngSeed};

use super::*;

fn any_direction() -> impl Strategy<Value = Direction> {
    any::<(bool, bool)>().prop_map(|(sends, receives)| Direction::from_flags(sends, receives))
}

fn any_precondition() -> impl Strategy<Value = Precondition> {
    let desired = [Strength::None, Strength::Optional, Strength::Mandatory, Strength::Failure];
    let attribute = prop_oneof![
        select(vec![Attribute::Current, Attribute::Confirm]),
        select(desired.to_vec()).prop_map(Attribute::Desired),
    ];
    let status_type = select(vec![StatusType::Local, StatusType::Remote, StatusType::EndToEnd]);
    (attribute, status_type, any_direction()).prop_map(|(a, s, d)| Precondition::qos(a, s, d))
}

prop_compose! {
    fn any_stream()(
        ip in any::<IpAddr>().prop_filter("unicast", |ip| !ip.is_multicast()),
        port in 1..=u16::MAX,
        encodings in vec(select(vec![Encoding::Pcma, Encoding::AmrWb, Encoding::Clearmode]), 1..5),
        fmtp in "[a-z0-9=;,-]{0,12}",
        direction in any_direction(),
        bandwidths in any::<[Option<u32>; 3]>(),
        ptime in option::of(1..=u16::MAX),
        preconditions in vec(any_precondition(), 0..5),
        (is_fax, is_unusable) in any::<(bool, bool)>(),
    ) -> Stream {
        let formats = encodings.into_iter().zip(96..).map(|(e, n)| Format::new(e, n).with_fmtp(&fmtp));
        let mut stream = match is_fax {
            true => Stream::image((ip, port).into(), T38::OFFER),
            false => Stream::audio((ip, port).into(), formats.collect()),
        };
        if is_unusable {
            stream.connection = Connection::Unusable;
        }
        let bandwidth = &mut stream.bandwidth;
        [bandwidth.application, bandwidth.rtcp_senders, bandwidth.rtcp_receivers] = bandwidths;
        (stream.direction, stream.ptime, stream.preconditions) = (direction, ptime, preconditions);
        stream
    }
}

fn any_session() -> impl Strategy<Value = Session> {
    (any::<(u64, u64, IpAddr)>(), vec(any_stream(), 0..4)).prop_map(|((id, version, ip), all)| {
        let mut session = Session::new(id, version, ip);
        session.streams = all;
        session
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(3264),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_description_survives_a_round_trip(session in any_session()) {
        prop_assert_eq!(Session::parse(&session.to_bytes()), Ok(session));
    }

    #[test]
    fn sdp_types_reads_the_same(session in any_session()) {
        let body = session.to_bytes();
        let (ours, theirs) = (Session::parse(&body)?, sdp_types::Session::parse(&body)?);
        prop_assert_eq!(ours.id.to_string(), theirs.origin.sess_id);
        prop_assert_eq!(ours.version, theirs.origin.sess_version);
        prop_assert_eq!(ours.streams.len(), theirs.medias.len());
        for (stream, media) in ours.streams.iter().zip(&theirs.medias) {
            prop_assert_eq!(stream.kind.name(), &media.media);
            prop_assert_eq!((stream.port, stream.protocol.name()), (media.port, &*media.proto));
            prop_assert_eq!(stream.formats.len(), media.fmt.split(' ').count());
            if let Some(ip) = stream.connection.ip() {
                let line = media.connections.first().or(theirs.connection.as_ref()).unwrap();
                prop_assert_eq!(&ip.to_string(), &line.connection_address);
            }
            let ptime = media.attributes.iter().find(|line| line.attribute == "ptime");
            let ptime = ptime.and_then(|line| line.value.as_ref()?.parse().ok());
            prop_assert_eq!(stream.ptime, ptime);
        }
    }

    #[test]
    fn arbitrary_octets_are_no_description(body in vec(any::<u8>(), 0..200)) {
        prop_assert!(Session::parse(&body).is_err());
    }

    #[test]
    fn whatever_is_read_of_a_damaged_description_can_be_answered(
        session in any_session(),
        damage in vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let mut body = session.to_bytes();
        for (place, octet) in damage {
            *place.get_mut(&mut body) = octet;
        }
        if let Ok(mut offer) = Session::parse(&body) {
            for stream in &mut offer.streams {
                let mut table = StatusTable::default();
                table.receive(stream);
                table.write_to(stream);
            }
            let count = offer.streams.len();
            offer.streams.extend(offer.streams.clone().iter().map(Stream::rejected));
            prop_assert_eq!(Session::parse(&offer.to_bytes())?.streams.len(), 2 * count);
        }
    }

    #[test]
    fn text_adds_no_line_and_no_field(text in "(\r|\n|\0| |\u{85}|\u{2028}|a=inactive|x){0,8}x") {
        let format = Format::new(Encoding::Amr, 96).with_fmtp(&text);
        let mut stream = Stream::audio(address(), vec![format]);
        stream.kind = MediaKind::Other(text.as_str().into());
        stream.protocol = Protocol::Other(text.as_str().into());
        let mut current = Precondition::qos(Attribute::Current, StatusType::Local, Direction::SendRecv);
        current.precondition_type = PreconditionType::Other(text.as_str().into());
        stream.preconditions.push(current);

        let text = written(stream);
        let lines: Vec<_> = text.lines().collect();
        prop_assert_eq!(lines.len(), 5);
        prop_assert_eq!(lines[0].split(' ').count(), 4);
        prop_assert_eq!(lines[3].split(' ').count(), 3);
        prop_assert!(lines.concat().bytes().all(|octet| matches!(octet, b' '..=b'~')));
    }

    #[test]
    fn two_ready_ends_meet_any_preconditions(preconditions in vec(any_precondition(), 0..8)) {
        let mut stream = Stream::audio(address(), Vec::new());
        stream.preconditions = preconditions;
        let mut ends = [StatusTable::default(); 2];
        for turn in [0, 1, 0] {
            ends[turn].receive(&stream);
            ends[turn].set_local_ready();
            ends[turn].write_to(&mut stream);
        }
        prop_assert!(ends.iter().all(|end| end.is_met() && !end.is_confirmation_due()));
    }
}
