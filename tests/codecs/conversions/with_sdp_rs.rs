//! Descriptions to and from sdp-rs.

use mgcf::sdp::{Direction, Encoding, SdpRsError, Session};
use sdp_rs::SessionDescription;
use sdp_rs::lines::Attribute;

const HEAD: &str = "v=0\r\no=- 7 8 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\n";
const AMR: &str = "m=audio 4000 RTP/AVP 96 97 98\r\nb=AS:41\r\nb=RS:512\r\n\
    a=rtpmap:96 AMR/8000/1\r\na=fmtp:96 octet-align=1\r\na=rtpmap:97 AMR/8000/2\r\n\
    a=rtpmap:98 telephone-event/8000\r\na=ptime:20\r\n\
    a=curr:qos local none\r\na=des:qos mandatory local sendrecv\r\na=inactive\r\n";
const FAX: &str = "m=audio 0 RTP/AVP 8\r\nm=image 4002 udptl t38\r\nc=IN IP6 2001:db8::1\r\n\
    a=T38FaxVersion:0\r\na=T38MaxBitRate:14400\r\na=sendonly\r\n";

fn theirs(media: &str) -> SessionDescription {
    format!("{HEAD}{media}").try_into().unwrap()
}

fn ours(media: &str) -> Session {
    Session::parse(format!("{HEAD}{media}").as_bytes()).unwrap()
}

#[test]
fn amr_keeps_its_channels_on_the_way_in() {
    let session = Session::try_from(&theirs(AMR)).unwrap();
    let stream = &session.streams[0];
    assert_eq!((session.id, session.version), (7, 8));
    assert_eq!(stream.destination(), "192.0.2.1:4000".parse().ok());
    assert_eq!(stream.formats[0].encoding(), Some(Encoding::Amr));
    assert_eq!(stream.formats[0].parameter("octet-align"), Some("1"));
    assert_eq!(stream.formats[1].unknown_token(), Some("AMR/8000/2"));
    assert_eq!((stream.bandwidth.rtcp_senders, stream.ptime), (Some(512), Some(20)));
    assert_eq!((stream.direction, stream.preconditions.len()), (Direction::Inactive, 2));
}

#[test]
fn amr_goes_out_in_a_form_that_sdp_rs_prints_rightly() {
    let description = SessionDescription::try_from(&ours(AMR)).unwrap();
    let attributes = &description.media_descriptions[0].attributes;
    assert!(matches!(&attributes[0], Attribute::Rtpmap(map) if map.encoding_name == "AMR"));
    assert!(attributes.contains(&Attribute::Inactive));
    assert_eq!(description.to_string(), format!("{HEAD}{}", AMR.replace("8000/1", "8000")));
}

#[test]
fn a_conversion_agrees_with_a_reading_of_the_text_and_comes_back() {
    for media in [AMR, FAX, "a=recvonly\r\nm=video 5000 RTP/AVPF 31\r\n"] {
        let session = ours(media);
        assert_eq!(Session::try_from(&theirs(media)).unwrap(), session);
        let description = SessionDescription::try_from(&session).unwrap();
        assert_eq!(Session::try_from(&description).unwrap(), session);
    }
}

#[test]
fn a_stream_at_a_name_is_an_error() {
    let session = ours("m=audio 4000 RTP/AVP 8\r\nc=IN IP4 media.example\r\n");
    assert_eq!(SessionDescription::try_from(&session), Err(SdpRsError::Connection));
}

#[test]
fn no_field_adds_a_line() {
    const LINE: &str = "1\r\nc=IN IP4 192.0.2.9";
    type Spoil = fn(&mut SessionDescription);
    let spoil: [(char, Spoil); 3] = [
        ('o', |sdp| sdp.origin.sess_id = LINE.into()),
        ('m', |sdp| sdp.media_descriptions[0].media.fmt = LINE.into()),
        ('a', |sdp| sdp.attributes.push(Attribute::Tool(LINE.into()))),
    ];
    for (expected, spoil) in spoil {
        let mut description = theirs(AMR);
        spoil(&mut description);
        let result = Session::try_from(&description);
        assert!(matches!(result, Err(SdpRsError::Field { line, .. }) if line == expected));
    }
}
