//! The wire format and the recording: what is promised to stay, and what damage does.

use idlehop_csa::{ChannelId, Time};
use idlehop_msgs::recording::{Entry, Reader, Writer};
use idlehop_msgs::{Advice, Encoding, Header, Iq, Message, Next, Window, topics};
use idlehop_radio::{Hertz, Sample};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn header() -> Header {
    Header {
        sender: "b".into(),
        incarnation: 2,
        seq: 3,
        clock: "air".into(),
        time: Time::from_nanos(256),
        ..Header::default()
    }
}

fn window() -> Message<Window> {
    let body = Window {
        id: 1,
        channel: ChannelId(0),
        frequency: Hertz(1e9),
        sample_rate: Hertz(1e6),
        start: Time::ZERO,
        gap: false,
        samples: Iq(vec![Sample::new(1.0, -2.0)]),
    };
    Message { header: header(), body }
}

#[test]
fn format_1_has_these_bytes() {
    let message = Message {
        header: header(),
        body: Advice { id: 7, next: Next::Send { frames: 4 }, fallbacks: Vec::new() },
    };
    let bincode = [1, 1, b'b', 2, 3, 3, b'a', b'i', b'r', 251, 0, 1, 7, 0, 4, 0];
    let json = br#"{"format":1,"sender":"b","incarnation":2,"seq":3,"clock":"air","time_ns":256,"id":7,"next":{"send":{"frames":4}},"fallbacks":[]}"#;
    for (encoding, bytes) in [(Encoding::Bincode, &bincode[..]), (Encoding::Json, json)] {
        assert_eq!(message.encode(encoding).unwrap(), bytes);
        assert_eq!(Message::decode(bytes).ok(), Some(message.clone()));
    }
}

#[test]
fn samples_are_little_endian_floats_with_i_first() {
    let bytes = window().encode(Encoding::Bincode).unwrap();
    assert!(bytes.ends_with(&[8, 0, 0, 0x80, 0x3f, 0, 0, 0, 0xc0]));
    let json = window().encode(Encoding::Json).unwrap();
    assert!(json.ends_with(br#""samples":"AACAPwAAAMA="}"#));
    assert_eq!([bytes, json].map(|bytes| Message::decode(&bytes).unwrap()), [window(), window()]);
}

#[test]
fn trailing_bytes_a_huge_length_and_another_format_are_refused() {
    let trailing = [window().encode(Encoding::Bincode).unwrap(), vec![0]].concat();
    assert!(Message::<Window>::decode(&trailing).is_err());
    assert!(Message::<Window>::decode(&[1, 253, 255, 255, 255, 255, 255, 255, 255, 127]).is_err());
    let later = Message::<Advice>::decode(br#"{"format":2,"id":7,"next":{"send":{"frames":4}}}"#);
    assert!(later.unwrap_err().to_string().contains("format 2"));
}

fn entry(index: u64) -> Entry {
    Entry { topic: "tx/mac".into(), log_time_ns: index, json: format!("{{\"seq\":{index}}}").into() }
}

/// A finished recording of five flushes of ten messages, and its length after each flush.
fn recording(path: &std::path::Path) -> Vec<u64> {
    let mut writer = Writer::create(path, "seed = 1").unwrap();
    let flush = |flush: u64| {
        (0..10).for_each(|index| writer.write(&entry(flush * 10 + index)).unwrap());
        writer.flush().unwrap();
        path.metadata().unwrap().len()
    };
    let lengths = (0..5).map(flush).collect();
    writer.finish().unwrap();
    lengths
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..ProptestConfig::default() })]

    #[test]
    fn whatever_a_topic_accepts_of_damaged_bytes_is_json(damage in prop::collection::vec((0..64_usize, any::<u8>()), 0..4), length in 0..64_usize) {
        let mut bytes = window().encode(Encoding::Bincode).unwrap();
        for (place, byte) in damage {
            let place = place % bytes.len();
            bytes[place] = byte;
        }
        bytes.truncate(length);
        for json in topics::all().iter().filter_map(|topic| topic.to_json(&bytes).ok()) {
            prop_assert!(serde_json::from_slice::<serde_json::Value>(&json).is_ok());
        }
    }

    #[test]
    fn a_recording_cut_anywhere_keeps_every_whole_flush_and_can_be_continued(share in 0.0..1.0) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.mcap");
        let lengths = recording(&path);
        let cut = lengths[0] + (share * (path.metadata().unwrap().len() - lengths[0]) as f64) as u64;
        std::fs::File::options().write(true).open(&path).unwrap().set_len(cut).unwrap();
        let flushes = lengths.iter().filter(|&&length| length <= cut).count() as u64;

        let mut kept = Vec::new();
        let mut writer = Writer::resume(&path, |entry| kept.push(entry.clone())).unwrap();
        prop_assert!(kept.len() as u64 >= flushes * 10);
        prop_assert_eq!(&kept, &(0..kept.len() as u64).map(entry).collect::<Vec<_>>());
        writer.write(&entry(99)).unwrap();
        writer.finish().unwrap();
        let mut reader = Reader::open(&path).unwrap();
        kept.push(entry(99));
        prop_assert_eq!(reader.by_ref().collect::<Vec<_>>(), kept);
        prop_assert_eq!((reader.launch(), reader.damage()), ("seed = 1", None));
    }
}
