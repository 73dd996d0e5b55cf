//! One call from SIP to ISUP, run in memory and printed as a ladder.

use mgcf::{Config, Input, Mgcf, Output, Time, TrunkId, isup, sip};

const CALLEE: &str = "sip:+4930123456@mgcf.example;user=phone";
const OFFER: &str = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n\
                     m=audio 6000 RTP/AVP 8\r\n";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut mgcf = Mgcf::new(Config::default(), [7; 32])?; // a real host gives a random seed
    let (from, trunk) = ("127.0.0.1:5070".parse()?, TrunkId::FIRST);
    let mut to = format!("<{CALLEE}>");

    println!("Caller             MGCF            Exchange");
    for (tick, name) in (0..).zip(["INVITE", "ACM", "ANM", "ACK", "BYE", "RLC"]) {
        let caller = |cseq, body| {
            println!("  |{name:-^16}>|");
            let text = format!(
                "{name} {CALLEE} SIP/2.0\r\nVia: SIP/2.0/UDP {from};branch=z9hG4bK{name}\r\n\
                 From: <tel:+4940555123>;tag=1\r\nTo: {to}\r\nCall-ID: 1\r\nCSeq: {cseq} {name}\r\n\
                 Contact: <sip:{from}>\r\nContent-Type: application/sdp\r\n\r\n{body}"
            );
            Input::sip(from, sip::Transport::Udp, text.into())
        };
        let exchange = |octets: &[u8]| {
            println!("{:20}|<{name:-^16}|", "");
            let message = octets.to_vec().into();
            Input::isup(trunk, message)
        };
        let input = match name {
            "INVITE" => caller(1, OFFER),
            "ACM" => exchange(&[1, 0, 0x06, 0x16, 0x14, 0]), // on circuit 1: it rings
            "ANM" => exchange(&[1, 0, 0x09, 0]),
            "ACK" => caller(1, ""),
            "BYE" => caller(2, ""),
            _ => exchange(&[1, 0, 0x10, 0]),
        };
        mgcf.handle(Time::from_millis(100 * tick), input);
        while let Some(output) = mgcf.poll_output() {
            match output {
                Output::Sip { message, .. } => {
                    let response = sip::Message::parse(message)?;
                    to = response.header("To").ok_or("no To")?.to_owned();
                    println!("  |<{:-^16}|", response.status().ok_or("no status")?.code());
                }
                Output::Isup { message, .. } => {
                    let message = isup::Message::decode(message, isup::Variant::Itu)?;
                    println!("{:20}|{:-^16}>|", "", message.message_type().to_string());
                }
                _ => {} // events, and commands for the media gateway
            }
        }
    }
    Ok(())
}
