use serde_json::{Value, json};

use crate::support::{Finished, Lab, Running};

const TO_TRACK: &[&str] = &["NID_MESSAGE", "L_MESSAGE", "T_TRAIN", "NID_ENGINE"];
const TO_TRAIN: &[&str] = &["NID_MESSAGE", "L_MESSAGE", "T_TRAIN", "M_ACK", "NID_LRBG"];
const BETWEEN_RBCS: &[&str] = &["NID_NRBCMESSAGE", "L_MESSAGE", "NID_C", "NID_RBC", "NID_ENGINE", "NID_C", "NID_BG"];

/// With the digits as one argument, spaces and all.
fn decode(flags: &str, hex: &str) -> Finished {
    let lab = Lab::new();
    Running(lab.command(&format!("--json frame decode {flags}")).arg(hex).spawn().unwrap()).finish()
}

/// The headers are those that Zheng et al. (2014) captured on an RBC test platform, most of them cut at 23 digits.
#[test]
fn captured_headers_decode_to_their_published_values() {
    let group = |number: u64| 572 << 14 | number;
    let captures: [(_, _, _, &[u64], _); 11] = [
        ("packed", "CD0523C000420C02A3C0C40", BETWEEN_RBCS, &[205, 20, 572, 1, 536586, 572, 784], Some("T_RBC")),
        ("packed", "DD4763C000420C02A3C0C40", BETWEEN_RBCS, &[221, 285, 572, 1, 536586, 572, 784], Some("T_RBC")),
        ("packed", "DE0423C000420C02A3C0C40", BETWEEN_RBCS, &[222, 16, 572, 1, 536586, 572, 784], Some("T_RBC")),
        ("lab", "88 0018 0000579F 083006 000", TO_TRACK, &[136, 24, 22431, 536582], Some("L_PACKET")),
        ("lab", "84 0018 000058DE 083006 000", TO_TRACK, &[132, 24, 22750, 536582], Some("NID_PACKET")),
        ("lab", "92 000E 0000594E 083006 000", TO_TRACK, &[146, 14, 22862, 536582], Some("T_TRAIN")),
        ("lab", "9C 0018 000197B0 08300A", TO_TRACK, &[156, 24, 104368, 536586], Some("L_MESSAGE")),
        ("lab", "03 00FF 000058DE 01 8F0315 0", TO_TRAIN, &[3, 255, 22750, 1, group(789)], Some("NID_PACKET")),
        ("lab", "18 0010 000140CA 01 8F071D 4", TO_TRAIN, &[24, 16, 82122, 1, group(1821)], Some("NID_PACKET")),
        ("lab", "27 000B 000197B0 00 8F0310", TO_TRAIN, &[39, 11, 104368, 0, group(784)], None),
        ("lab", "C9 001F 023C 0002 08300A 023", BETWEEN_RBCS, &[201, 31, 572, 2, 536586], Some("NID_C")),
    ];
    for (layout, hex, names, values, faulty) in captures {
        let decoded = decode(&format!("--etcs 1.0 --layout {layout}"), hex);
        let header: Vec<Value> = names.iter().zip(values).map(|pair| json!(pair)).collect();
        assert!(decoded.json["fields"].as_array().unwrap().starts_with(&header), "{decoded:?}");
        assert_eq!(decoded.json["message"], values[0]);
        assert_eq!((decoded.code, decoded.json["error"]["field"].as_str()), (faulty.map_or(0, |_| 2), faulty), "{hex}");
        assert!(decoded.stderr.contains(faulty.unwrap_or_default()), "{decoded:?}");
    }
}

#[test]
fn a_message_is_made_from_a_few_values_and_read_back() {
    let values = "M_ACK=1 NID_PACKET=5 L_PACKET=26 DATA=6 NID_PACKET=42 NID_RADIO=0xFFFFFFFFFFFFFFFE";
    let encoded = Lab::new().run(&format!("frame encode --etcs 2.0 general {values}"));
    assert_eq!((encoded.code, &encoded.json["message"]), (0, &json!(24)));
    let fields = json!([
        ["NID_MESSAGE", 24],
        ["L_MESSAGE", 27],
        ["T_TRAIN", 0],
        ["M_ACK", 1],
        ["NID_LRBG", 0],
        ["NID_PACKET", 5],
        ["Q_DIR", 0],
        ["L_PACKET", 26],
        ["DATA", 6],
        ["NID_PACKET", 42],
        ["Q_DIR", 0],
        ["L_PACKET", 113],
        ["Q_RBC", 0],
        ["NID_C", 0],
        ["NID_RBC", 0],
        ["NID_RADIO", u64::MAX - 1],
        ["Q_SLEEPSESSION", 0],
    ]);
    let decoded = decode("--etcs 2.0", encoded.text("frame"));
    assert_eq!(
        (decoded.code, decoded.json),
        (0, json!({ "message": 24, "name": "general", "fields": fields, "skipped": [5] }))
    );

    let plain = Lab::new().command(&format!("frame decode --etcs 2.0 {}", encoded.text("frame"))).output().unwrap();
    let text = String::from_utf8(plain.stdout).unwrap();
    assert!(text.contains("\n  NID_PACKET = 5 (unknown, skipped)\n    Q_DIR = 0\n"), "{text}");
}

#[test]
fn the_lab_layout_encodes_a_captured_message() {
    let encoded = Lab::new().run("frame encode --etcs 1.0 --layout lab 39 T_TRAIN=104368 NID_LRBG=0x8F0310");
    assert_eq!(encoded.text("frame"), "27000B000197B0008F0310");
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    for (arguments, cause) in [
        ("decode 2702", "either --dbc FILE or --etcs"),
        ("decode --etcs 3.0 2702", "1.0 or 2.0"),
        ("decode --etcs 2.0 --layout wide 2702", "`packed` or `lab`"),
        ("decode --etcs 2.0 --dbc a.dbc 2702", "cannot be used with"),
        ("decode --layout lab --dbc a.dbc 2702", "cannot be used with"),
        ("decode --etcs 2.0 27é", "expected hexadecimal digits"),
        ("decode --etcs 2.0 2", "NID_MESSAGE is cut off"),
        ("decode --etcs 2.0 63", "NID_MESSAGE is 99"),
        ("encode --etcs 2.0 99", "choose from: 3, 15"),
        ("encode --etcs 2.0 generol", "did you mean `general`?"),
        ("encode --etcs 2.0 16 NID_EN=1", "did you mean `NID_EM`?"),
        ("encode --etcs 2.0 16 NID_EM=-1", "expected FIELD=NUMBER"),
        ("encode --etcs 2.0 16 NID_EM=16", "NID_EM is 16, but can be at most 15"),
    ] {
        let run = Lab::new().run(&format!("frame {arguments}"));
        assert!(run.code == 2 && run.stderr.contains(cause) && run.json["error"]["cause"].is_string(), "{run:?}");
    }
}

#[test]
fn a_dbc_file_serves_the_same_commands() {
    let lab = Lab::new();
    lab.write("a.dbc", "VERSION \"\"\nNS_ :\nBS_:\nBU_: A\nBO_ 256 M: 1 A\n SG_ S : 0|8@1+ (1,0) [0|0] \"\" A\n");
    assert_eq!(lab.run("frame encode --dbc a.dbc M S=7").json, json!({ "message": "M", "frame": "100#07" }));
    assert_eq!(lab.run("frame decode --dbc a.dbc 100#07").json, json!({ "message": "M", "signals": { "S": 7 } }));
    for (arguments, cause) in [("decode --dbc a.dbc 07", "ID#HEX"), ("encode --dbc a.dbc M S=1 S=2", "given twice")] {
        let refused = lab.run(&format!("frame {arguments}"));
        assert!(refused.code == 2 && refused.stderr.contains(cause), "{refused:?}");
    }
}
