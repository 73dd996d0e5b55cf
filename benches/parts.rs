//! Criterion benchmarks of the mappings, the codecs, whole calls and supervision.

mod common;

use std::hint::black_box;
use std::time::Duration;

use bytes::Bytes;
use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use mgcf::isup::{
    self, CalledPartyNumber, CallingPartyNumber, Cause, CauseIndicators, Location, Variant,
};
use mgcf::map::cause;
use mgcf::sdp::Session;
use mgcf::sip::{self, Content, Method, Status, Writer};
use mgcf::xml::Pstn;
use mgcf::{Config, Mgcf, Time, TrunkId};

use self::common::messages;
use self::common::network::{Network, Wire, gateway};
use self::common::script::{Direction, Script};

/// When the transactions of calls that began at zero have ended.
const SETTLED: Time = Time::from_millis(40_000);

const PSTN: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<PSTN xmlns="http://uri.etsi.org/ngn/params/xml/simservs/pstn">
  <BearerCapability>
    <BCoctet3><CodingStandard>00</CodingStandard><InformationTransferCapability>00000</InformationTransferCapability></BCoctet3>
    <BCoctet4><TransferMode>00</TransferMode><InformationTransferRate>10000</InformationTransferRate></BCoctet4>
    <BCoctet5><Layer1Identification>01</Layer1Identification><UserInfoLayer1Protocol>00011</UserInfoLayer1Protocol></BCoctet5>
  </BearerCapability>
</PSTN>"#;

/// Each iteration maps every cause, or every failure status.
fn causes(criterion: &mut Criterion) {
    let config = Config::default();
    let settings = config.settings(None, None);
    let releases: Vec<_> = (1..=127)
        .map(|value| CauseIndicators::new(Cause::try_from(value).unwrap(), Location::USER))
        .collect();
    let statuses: Vec<_> = (400..700).filter_map(Status::new).collect();
    let mut group = criterion.benchmark_group("cause");
    group.throughput(Throughput::Elements(releases.len() as u64));
    group.bench_function("to status", |bencher| {
        bencher.iter(|| {
            for release in &releases {
                black_box(cause::to_status(black_box(release), &settings));
            }
        });
    });
    group.throughput(Throughput::Elements(statuses.len() as u64));
    group.bench_function("from status", |bencher| {
        bencher.iter(|| {
            for status in &statuses {
                black_box(cause::from_status(black_box(*status), &settings));
            }
        });
    });
}

fn isup_codec(criterion: &mut Criterion) {
    let octets = Bytes::from(messages::on_cic(1, messages::IAM));
    let decode = || isup::Message::decode(black_box(&octets).clone(), Variant::Itu).unwrap();
    criterion.bench_function("isup/decode", |bencher| {
        bencher.iter(|| {
            let iam = decode();
            (iam.find::<CalledPartyNumber>().unwrap(), iam.find::<CallingPartyNumber>().unwrap())
        });
    });
    let iam = decode();
    criterion.bench_function("isup/encode", |bencher| {
        bencher.iter(|| {
            let mut built = isup::Message::new(iam.message_type());
            iam.parameters().for_each(|raw| built.push_raw(raw.code, raw.octets));
            built.encode(Variant::Itu).unwrap()
        });
    });
}

fn sip_codec(criterion: &mut Criterion) {
    let octets = Bytes::from(messages::invite(1, "+4930123456", false));
    let decode = || sip::Message::parse(black_box(&octets).clone()).unwrap();
    criterion.bench_function("sip/decode", |bencher| bencher.iter(decode));
    let (invite, mut content) = (decode(), Content::new());
    let headers: Vec<_> = invite.all_headers().collect();
    content.part(Session::MEDIA_TYPE, None, invite.body().clone());
    criterion.bench_function("sip/encode", |bencher| {
        bencher.iter(|| {
            let mut writer = Writer::request(Method::Invite, "sip:+4930123456@mgcf.example");
            for (name, value) in &headers {
                writer.header(*name, *value);
            }
            writer.finish(&content)
        });
    });
}

fn body_codecs(criterion: &mut Criterion) {
    let offer = [messages::OFFER, messages::NOT_RESERVED].concat();
    let decode = || Session::parse(black_box(offer.as_bytes())).unwrap();
    let session = decode();
    criterion.bench_function("sdp/decode", |bencher| bencher.iter(decode));
    criterion.bench_function("sdp/encode", |bencher| bencher.iter(|| session.to_bytes()));

    let decode = || Pstn::parse(black_box(PSTN.as_bytes())).unwrap();
    let pstn = decode();
    assert_eq!(pstn.bearer_capabilities.len(), 1);
    criterion.bench_function("pstn xml/decode", |bencher| bencher.iter(decode));
    criterion.bench_function("pstn xml/encode", |bencher| bencher.iter(|| pstn.to_bytes()));
}

fn whole_calls(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("100 calls");
    for direction in Direction::BOTH {
        for (preconditions, kind) in [(false, "plain"), (true, "preconditions")] {
            let script = Script::record(direction, preconditions, 100);
            group.throughput(Throughput::Elements(script.calls.into()));
            group.bench_function(format!("{}, {kind}", direction.name()), |bencher| {
                let play = |mgcf: &mut Mgcf| script.play(mgcf);
                bencher.iter_batched_ref(Script::gateway, play, BatchSize::PerIteration);
            });
        }
    }
}

/// A gateway with an answered call on each of its circuits.
fn busy(circuits: u16) -> Mgcf {
    let mut network = Network::new(gateway(1, circuits));
    for _ in 0..circuits {
        network.call_from_sip(TrunkId::FIRST, false);
    }
    network.wait(SETTLED.since(Time::ZERO));
    network.mgcf
}

fn group_reset(criterion: &mut Criterion) {
    let grs = Wire::Isup(TrunkId::FIRST, messages::on_cic(1, messages::GRS));
    let reset = |mgcf: &mut Mgcf| {
        mgcf.handle(SETTLED, grs.to_input());
        while mgcf.poll_output().is_some() {}
        assert_eq!(mgcf.busy_circuits(), 0);
    };
    criterion.bench_function("group reset of 31 calls", |bencher| {
        bencher.iter_batched_ref(|| busy(31), reset, BatchSize::PerIteration);
    });
}

fn snapshots(criterion: &mut Criterion) {
    let mut mgcf = busy(1000);
    let snapshot = mgcf.snapshot(SETTLED);
    let config = mgcf.config().clone();
    criterion.bench_function("1000 calls/snapshot", |bencher| {
        bencher.iter(|| mgcf.snapshot(SETTLED));
    });
    criterion.bench_function("1000 calls/restore", |bencher| {
        bencher.iter_with_large_drop(|| {
            Mgcf::restore(config.clone(), [8; 32], Time::ZERO, Duration::ZERO, [&snapshot]).unwrap()
        });
    });
}

criterion_group!(
    parts,
    causes,
    isup_codec,
    sip_codec,
    body_codecs,
    whole_calls,
    group_reset,
    snapshots
);
criterion_main!(parts);
