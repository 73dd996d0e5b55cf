//! The core in a tokio task. It carries one call over loopback, and stops.

use std::time::Duration;

use bytes::Bytes;
use mgcf::sip::{self, Transport::Udp};
use mgcf::{Config, Input, Mgcf, Output, Time, TrunkId};
use tokio::net::UdpSocket;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::time::{Instant, sleep_until, timeout};

type Result = std::result::Result<(), Box<dyn std::error::Error + Send + Sync>>;
/// ISUP messages, out and in. A real host has its M3UA task at the other end.
type Link = (UnboundedSender<Bytes>, UnboundedReceiver<Bytes>);

/// The whole embedding: wait for a message or the deadline, hand it over, do what comes out.
async fn gateway(mut mgcf: Mgcf, socket: UdpSocket, (isup_out, mut isup_in): Link) -> Result {
    let (start, mut buffer) = (Instant::now(), vec![0; 65_535]);
    loop {
        let deadline = mgcf.next_deadline().map(|at| start + at.since(Time::ZERO));
        let input = tokio::select! {
            received = socket.recv_from(&mut buffer) => {
                // An error tells of an earlier datagram that found no listener.
                let Ok((length, from)) = received else { continue };
                Input::sip(from, Udp, buffer[..length].to_vec().into())
            }
            message = isup_in.recv() => match message {
                Some(message) => Input::isup(TrunkId::FIRST, message),
                None => return Ok(()),
            },
            () = sleep_until(deadline.unwrap_or(start)), if deadline.is_some() => Input::Timeout,
        };
        mgcf.handle(Time::ZERO + start.elapsed(), input);
        while let Some(output) = mgcf.poll_output() {
            match output {
                // A datagram that cannot be sent is as good as lost, and SIP repeats it.
                Output::Sip { to, message, .. } => drop(socket.send_to(&message, to).await),
                Output::Isup { message, .. } => isup_out.send(message)?,
                Output::Event(event) => println!("{event}"),
                _ => {} // commands for the media gateway
            }
        }
    }
}

/// A caller who hangs up as soon as the exchange has answered.
async fn call(phone: UdpSocket, (to_gateway, mut from_gateway): Link) -> Result {
    const CALLEE: &str = "sip:+4930123456@mgcf.example;user=phone";
    let (local, mut buffer) = (phone.local_addr()?, vec![0; 65_535]);
    let request = |method: &str, cseq: u32, to: &str, body: &str| {
        format!(
            "{method} {CALLEE} SIP/2.0\r\nVia: SIP/2.0/UDP {local};branch=z9hG4bK{method}\r\n\
             From: <tel:+4940555123>;tag=1\r\nTo: {to}\r\nCall-ID: 1\r\nCSeq: {cseq} {method}\r\n\
             Contact: <sip:{local}>\r\nContent-Type: application/sdp\r\n\r\n{body}"
        )
    };
    let offer = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n\
                 m=audio 6000 RTP/AVP 8\r\n";
    phone.send(request("INVITE", 1, &format!("<{CALLEE}>"), offer).as_bytes()).await?;
    assert_eq!(from_gateway.recv().await.ok_or("no IAM")?[..3], [1, 0, 0x01]);
    to_gateway.send(vec![1, 0, 0x07, 0x16, 0x14, 0].into())?; // CON
    let to = loop {
        let length = phone.recv(&mut buffer).await?;
        let response = sip::Message::parse(buffer[..length].to_vec().into())?;
        if response.status() == Some(sip::Status::OK) {
            break response.header("To").ok_or("no To")?.to_owned();
        }
    };
    phone.send(request("ACK", 1, &to, "").as_bytes()).await?;
    phone.send(request("BYE", 2, &to, "").as_bytes()).await?;
    assert_eq!(from_gateway.recv().await.ok_or("no REL")?[..3], [1, 0, 0x0c]);
    Ok(to_gateway.send(vec![1, 0, 0x10, 0].into())?) // RLC
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    let socket = UdpSocket::bind("127.0.0.1:0").await?;
    let phone = UdpSocket::bind("127.0.0.1:0").await?;
    phone.connect(socket.local_addr()?).await?;
    let (mut config, mut seed) = (Config::default(), [0; 32]);
    (config.sip_address, config.peers[0].address) = (socket.local_addr()?, phone.local_addr()?);
    getrandom::fill(&mut seed).map_err(|error| error.to_string())?;

    let ((down, from_gateway), (to_gateway, up)) = (unbounded_channel(), unbounded_channel());
    let task = tokio::spawn(gateway(Mgcf::new(config, seed)?, socket, (down, up)));
    timeout(Duration::from_secs(30), call(phone, (to_gateway, from_gateway))).await??;
    task.await?
}
