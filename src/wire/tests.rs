use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::layout::{Encoding, Layout};
use super::*;
use crate::input::{InputError, Region, Source};
use crate::units::Span;

const PROFILE: &str = include_str!("../../config/profiles/vobc.toml");
const DBC: &str = include_str!("../../config/profiles/vobc.dbc");

pub(super) fn try_wiring(profile: &str, dbc: &str, medium: Medium) -> Result<Arc<Wiring>, InputError> {
    let source = Source::from_text("p.toml", profile);
    let (least_latency, most_latency) = (Span::ZERO, Span::ZERO);
    let route =
        Route { name: "a".into(), medium, least_latency, most_latency, messages: vec![], region: Region::default() };
    let wiring = Wiring::new(Profile::load(&source, &Source::from_text("p.dbc", dbc))?, vec![route]);
    wiring.map(Arc::new).map_err(|mistake| source.locate(mistake))
}

fn ends(profile: &str, dbc: &str, medium: Medium) -> (BenchEnd, DeviceEnd) {
    let wiring = try_wiring(profile, dbc, medium).unwrap_or_else(|error| panic!("{error}"));
    (BenchEnd::new(Arc::clone(&wiring)), DeviceEnd::new(wiring))
}

fn command(bench: &mut BenchEnd, index: usize) -> Sent {
    let mut sent = Vec::new();
    bench.command(index, &[], Handling::Send, &mut sent).unwrap();
    sent.remove(0)
}

fn heard(bench: &mut BenchEnd, packet: &Packet) -> Vec<Heard> {
    let mut all = Vec::new();
    bench.receive(0, packet, |heard| all.push(heard));
    all
}

fn fates(bench: &mut BenchEnd, packet: &Packet) -> Vec<Fate> {
    heard(bench, packet)
        .into_iter()
        .filter_map(|heard| if let Heard::Frame(_, fate) = heard { Some(fate) } else { None })
        .collect()
}

fn events(bench: &mut BenchEnd, frame: &str) -> Vec<(usize, Vec<f64>)> {
    let all = heard(bench, &Packet::Can(frame.parse().unwrap())).into_iter();
    all.filter_map(|heard| if let Heard::Event(event, values) = heard { Some((event, values.to_vec())) } else { None })
        .collect()
}

fn bytes(sent: &Sent) -> Vec<u8> {
    match &sent.packet {
        Packet::Bytes(bytes) => bytes.to_vec(),
        Packet::Can(frame) => frame.data.to_vec(),
    }
}

fn packet(bytes: &[u8]) -> Packet {
    Packet::Bytes(bytes.into())
}

#[test]
fn layouts_agree_with_walking_bit_by_bit() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..3_000 {
        let (start, bits, big_endian) = (random.random_range(0..56), random.random_range(1..=64), random.random());
        let layout = Layout { start, bits, big_endian, encoding: Encoding::Signed, factor: 1.0, offset: 0.0 };
        let (before, raw) = (random.random::<[u8; 16]>(), random.random::<u64>() & layout.mask());
        let (mut expected, mut at) = (before, start);
        for step in 0..bits {
            let bit = (raw >> if big_endian { bits - 1 - step } else { step }) as u8 & 1;
            expected[at / 8] = expected[at / 8] & !(1 << (at % 8)) | bit << (at % 8);
            at = if !big_endian {
                at + 1
            } else if at % 8 == 0 {
                at + 15
            } else {
                at - 1
            };
        }
        let mut written = before;
        layout.write(&mut written, raw);
        assert_eq!(
            (written, layout.read(&written), layout.raw(layout.physical(raw))),
            (expected, raw, Some(raw)),
            "{layout:?}"
        );
    }
}

#[test]
fn the_built_in_envelope_has_the_documented_bytes() {
    let (mut bench, _) = ends(PROFILE, DBC, Medium::Datagram);
    command(&mut bench, 0);
    // The CRC is Python's `binascii.crc_hqx(bytes.fromhex("0110010102"), 0xFFFF)`.
    assert_eq!(hex::encode_upper(bytes(&command(&mut bench, 1))), "EB90011001010284B9");
}

#[test]
fn corrupt_repeated_and_unknown_frames_are_told_apart_and_mean_nothing() {
    let (mut bench, mut device) = ends(PROFILE, DBC, Medium::Datagram);
    let (first, second) = (bytes(&device.send_event(0, |_| 0.0)), bytes(&device.send_event(1, |_| 0.0)));
    for bit in 0..second.len() * 8 {
        let mut damaged = second.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(matches!(heard(&mut bench, &packet(&damaged))[..], [Heard::Frame(_, Fate::Corrupt)]));
    }
    assert_eq!(fates(&mut bench, &packet(&second)), [Fate::Accepted]);
    for stale in [first, second] {
        assert!(matches!(heard(&mut bench, &packet(&stale))[..], [Heard::Frame(_, Fate::Repeated)]));
    }
    let own = command(&mut bench, 0).packet;
    assert_eq!([fates(&mut bench, &own), fates(&mut bench, &packet(&[]))], [[Fate::Unknown], [Fate::Corrupt]]);
}

#[test]
fn every_framing_finds_its_frames_in_a_noisy_stream_cut_anywhere() {
    let no_length = PROFILE.replace("{ field = \"length\", bytes = 1 }, ", "");
    let profiles = ["sync", "cobs", "slip"].map(|framing| format!("{PROFILE}framing = \"{framing}\""));
    for (profile, delimiter) in profiles.iter().zip([0, 0, 0xC0]).chain([(&no_length, 0)]) {
        let mut random = ChaCha8Rng::seed_from_u64(2);
        let (mut bench, mut device) = ends(profile, DBC, Medium::Stream);
        for _ in 0..600 {
            let noise: Vec<u8> = [&[0xEB, 0x90, 2, 0, 200][..random.random_range(0..=5)], &[delimiter]].concat();
            let position = f64::from(random.random::<i32>()) / 100.0;
            let stream =
                [noise, bytes(&device.send_event(4, |name| if name == "position" { position } else { 0.0 }))].concat();
            let pieces = stream.chunks(random.random_range(1..20)).flat_map(|piece| heard(&mut bench, &packet(piece)));
            let reports: Vec<f64> = pieces
                .filter_map(|heard| if let Heard::Event(_, values) = heard { Some(values[1]) } else { None })
                .collect();
            assert!(reports.len() == 1 && (reports[0] - position).abs() < 1e-6, "{profile}");
        }
    }
}

const VENDOR_DBC: &str = "BO_ 1 Down: 8 A
 SG_ Speed : 7|16@0+ (0.1,0) [0|0] \"km/h\" B
 SG_ Order : 23|8@0+ (1,0) [0|0] \"\" B
 SG_ Count : 48|4@1+ (1,0) [0|0] \"\" B
 SG_ Sum : 56|8@1+ (1,0) [0|0] \"\" B
BO_ 2 Up: 3 B
 SG_ Page M : 0|8@1+ (1,0) [0|0] \"\" A
 SG_ Lever m0 : 8|8@1- (1,0) [0|0] \"\" A
 SG_ Healthy m0 : 16|1@1+ (1,0) [0|0] \"\" A
 SG_ Speed m1 : 8|8@1+ (1,0) [0|0] \"km/h\" A";

const VENDOR: &str = r#"format = "railbench-profile/1"
dbc = "p.dbc"
cyclic = [{ message = "Down", signals = { Speed = "speed" } }]
safe-state = [{ message = "Down", signals = { Order = 9 } }]
commands = [{ name = "go", message = "Down", signals = { Order = 1 } }]
events = [
    { name = "going", message = "Up", when = { Lever = { above = 0 } }, after = "go" },
    { name = "tripped", message = "Up", when = { Healthy = 0 }, edge = true },
    { name = "report", message = "Up", values = { speed = "Speed" } },
]
checks = [{ message = "Down", counter = "Count", crc = { signal = "Sum", algorithm = "CRC-8/SAE-J1850" } }]
[controls]
traction = { signal = "Up.Lever", full = 100 }
service-brake = { signal = "Up.Lever", full = -100 }
emergency-brake = { signal = "Up.Healthy", equals = 0 }
"#;

#[test]
fn cyclic_status_gives_events_by_value_and_by_edge() {
    let (mut bench, _) = ends(VENDOR, VENDOR_DBC, Medium::Can { fd: false });
    assert_eq!((events(&mut bench, "002#003201"), bench.demands), (vec![], [0.5, 0.0, 0.0]));
    command(&mut bench, 0);
    assert_eq!(events(&mut bench, "002#012400"), [(2, vec![10.0])], "another page says nothing of the lever");
    assert_eq!([events(&mut bench, "002#003201"), events(&mut bench, "002#003201")], [vec![(0, vec![])], vec![]]);
    assert_eq!([events(&mut bench, "002#009C00"), events(&mut bench, "002#009C00")], [vec![(1, vec![])], vec![]]);
    assert_eq!(bench.demands, [0.0, 1.0, 1.0]);
}

#[test]
fn each_name_comes_once_after_a_command_and_once_in_a_frame() {
    let more = r#"{ name = "flat-out", message = "Up", when = { Lever = 100 }, after = "go" },
        { name = "tripped", message = "Up", when = { Lever = -100 } },
        { name = "braking", message = "Up", when = { Lever = -100 } },
        { name = "tripped", message"#;
    let (mut bench, _) =
        ends(&VENDOR.replace("{ name = \"tripped\", message", more), VENDOR_DBC, Medium::Can { fd: false });
    let mut names = |orders: bool, frame: &str| {
        if orders {
            command(&mut bench, 0);
        }
        events(&mut bench, frame).into_iter().map(|(name, _)| name).collect::<Vec<_>>()
    };
    assert_eq!([names(true, "002#003201"), names(false, "002#006401")], [[0], [1]]);
    assert_eq!([names(false, "002#006401"), names(true, "002#006401")], [vec![], vec![0, 1]]);
    assert_eq!(names(false, "002#009C00"), [2, 3]);
}

#[test]
fn a_line_inside_a_comment_changes_no_id() {
    let dbc = format!("{VENDOR_DBC}\nCM_ BO_ 2 \"Until version 3:\nBO_ 7 Up: 3 B\n\";");
    assert_eq!(Database::load(&Source::from_text("p.dbc", &dbc)).unwrap().messages[1].id.number, 2);
}

#[test]
fn a_damaged_frame_on_a_stream_hides_no_later_one() {
    for framing in ["sync", "cobs", "slip"] {
        let (mut bench, mut device) = ends(&format!("{PROFILE}framing = \"{framing}\""), DBC, Medium::Stream);
        let (mut random, mut corrupt) = (ChaCha8Rng::seed_from_u64(3), 0);
        for _ in 0..2_000 {
            let mut damaged = bytes(&device.send_event(4, |_| 1.0));
            let at = random.random_range(1..damaged.len() - 1);
            damaged.splice(at..=at, (0..random.random_range(2..40)).map(|_| random.random::<u8>()).collect::<Vec<_>>());
            corrupt += usize::from(fates(&mut bench, &packet(&damaged)).contains(&Fate::Corrupt));
            let sound = device.send_event(0, |_| 0.0).packet;
            assert_eq!(fates(&mut bench, &sound).last(), Some(&Fate::Accepted), "{framing}");
        }
        assert!(corrupt > 1_500, "{framing}: {corrupt}");
    }
}

#[test]
fn a_command_stays_in_its_cyclic_frame_under_a_counter_and_a_crc() {
    let (mut bench, mut device) = ends(VENDOR, VENDOR_DBC, Medium::Can { fd: false });
    let (mut signals, mut sent, mut told) = (Signals::default(), vec![command(&mut bench, 0)], Vec::new());
    signals[Signal::Speed] = 10.0;
    bench.cyclic(&signals, |_| Handling::Send, &mut sent).unwrap();
    bench.safe_state(&signals, &mut sent);
    assert_eq!(
        sent.iter().map(|sent| hex::encode(&sent.frame.data[..7])).collect::<Vec<_>>(),
        ["00000100000000", "01680100000001", "01680900000002"]
    );
    let mut forged = sent[2].frame.clone();
    forged.data[0] ^= 1;
    for packet in [&sent[0].packet, &sent[1].packet, &sent[1].packet, &Packet::Can(forged)] {
        device.receive(0, packet, &mut told);
    }
    assert_eq!(told, [Told::Cycle, Told::Command(0, [][..].into()), Told::Cycle, Told::Corrupt]);
    assert!(!device.in_safe_state());
    device.receive(0, &sent[2].packet, &mut told);
    assert!(device.in_safe_state());
    signals[Signal::Speed] = 1e6;
    assert_eq!(
        bench.cyclic(&signals, |_| Handling::Send, &mut sent).unwrap_err(),
        "1000000 does not fit the signal Down.Speed"
    );
}

#[test]
fn mistakes_in_a_profile_or_its_dbc_name_their_line() {
    let cases = [
        (
            VENDOR.replace("Speed = \"speed\"", "Sped = \"speed\""),
            VENDOR_DBC.to_owned(),
            "p.toml:3:",
            "did you mean `Speed`?",
        ),
        (VENDOR.replace("Order = 9", "Order = 256"), VENDOR_DBC.to_owned(), "p.toml:4:", "does not fit"),
        (VENDOR.replace("after = \"go\"", "after = \"og\""), VENDOR_DBC.to_owned(), "p.toml:7:", "no command `og`"),
        (VENDOR.replace("edge =", "egde ="), VENDOR_DBC.to_owned(), "p.toml:8:", "unknown key `egde`"),
        (
            VENDOR.replace("above = 0", "above = 5, below = 1"),
            VENDOR_DBC.to_owned(),
            "p.toml:7:",
            "no value is above 5",
        ),
        (
            VENDOR.replace("checks = [", "checks = [{ message = 'Down', counter = 'Count' }, "),
            VENDOR_DBC.to_owned(),
            "p.toml:11:",
            "twice",
        ),
        (
            VENDOR.replace("Order = 9", "Order = 0x1122334455667788"),
            VENDOR_DBC.replace("23|8@0", "7|64@0"),
            "p.toml:4:",
            "last digits",
        ),
        (VENDOR.to_owned(), VENDOR_DBC.replace("Up:", "Down:"), "p.dbc:6:", "declared twice"),
        (VENDOR.replace("SAE-", ""), VENDOR_DBC.to_owned(), "p.toml:11:", "unknown CRC"),
        (VENDOR.replace(", full = 100", ""), VENDOR_DBC.to_owned(), "p.toml:13:", "`full` or `equals`"),
        (VENDOR.replace("full = 100", "full = 0"), VENDOR_DBC.to_owned(), "p.toml:13:", "other than 0"),
        (VENDOR.to_owned(), VENDOR_DBC.replacen("km/h", "knots", 1), "p.toml:3:", "\"knots\""),
        (VENDOR.to_owned(), VENDOR_DBC.replace("56|8", "57|8"), "p.dbc:5:", "does not fit in the 8 bytes"),
        (VENDOR.to_owned(), VENDOR_DBC.replace("48|4@1+", "48|4@"), "p.dbc:4:", "not valid DBC"),
        (VENDOR.to_owned(), VENDOR_DBC.replace("Down: 8", "Down: 12"), "p.toml:1:", "`fd = true`"),
    ];
    for (profile, dbc, place, cause) in cases {
        let error = try_wiring(&profile, &dbc, Medium::Can { fd: false }).unwrap_err().to_string();
        assert!(error.starts_with(place) && error.contains(cause), "{error}");
    }
}
