//! `railbench tron` with the SocketAdapter, in real time on the loopback.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread::sleep;
use std::time::Duration;

use crate::support::{Finished, Lab, Running, on_a_steady_host};
use crate::tron_trace::{expect_error, feed, lab};

struct Adapter {
    stream: TcpStream,
    tester: Running,
}

impl Adapter {
    fn connected(lab: &Lab) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let arguments = format!("--json tron -P eager -D log -I SocketAdapter model.xml -- 127.0.0.1 {port}");
        let tester = Running(lab.command(&arguments).spawn().unwrap());
        let stream = listener.accept().unwrap().0;
        stream.set_nodelay(true).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
        Self { stream, tester }
    }

    /// With a unit of 10 ms. It gives the first question.
    fn started(lab: &Lab, length: u8) -> (Self, u8) {
        let mut adapter = Self::connected(lab);
        assert_eq!(adapter.ask(b"\x01\x04ask\0"), 1);
        assert_eq!(adapter.ask(b"\x02\x06answer"), 2);
        assert_eq!(adapter.ask(b"\x03\0\0\0\x01\x08question"), 0);
        assert_eq!(adapter.ask(b"\x04\0\0\0\x02\x06result"), 0);
        assert_eq!(adapter.ask(b"\x05\0\0\0\0\0\0\x27\x10"), 0);
        assert_eq!(adapter.ask(&[6, 0, 0, 0, length]), 0);
        adapter.send(&[64]);
        let [0, 0, 0, 0, 1, 0, 1, 0, 0, 0, question] = adapter.read() else { panic!("not a start and a question") };
        (adapter, question)
    }

    fn send(&mut self, bytes: &[u8]) {
        self.stream.write_all(bytes).unwrap();
    }

    fn read<const N: usize>(&mut self) -> [u8; N] {
        let mut bytes = [0; N];
        self.stream.read_exact(&mut bytes).unwrap();
        bytes
    }

    fn ask(&mut self, request: &[u8]) -> i32 {
        self.send(request);
        i32::from_be_bytes(self.read())
    }

    fn text(&mut self) -> String {
        let [length] = self.read();
        String::from_utf8((0..length).map(|_| self.read::<1>()[0]).collect()).unwrap()
    }

    /// In two pieces, as TCP may deliver it.
    fn answer_in_time(&mut self, value: u8) {
        self.send(&[0, 0, 0, 2, 0]);
        sleep(Duration::from_millis(500));
        self.send(&[1, 0, 0, 0, value]);
    }

    fn stay(self) -> Finished {
        self.tester.finish()
    }

    fn hang_up(self) -> Finished {
        drop(self.stream);
        self.tester.finish()
    }
}

#[test]
fn an_answer_is_judged_and_the_log_replays_to_the_same_verdict() {
    let lab = lab();
    for (error, verdict) in [(0, "pass"), (1, "fail")] {
        on_a_steady_host(|| {
            let (mut adapter, question) = Adapter::started(&lab, 120);
            adapter.answer_in_time(2 * question + error);
            adapter.stay()
        })
        .expect(verdict, &[]);
        feed(&lab, "", "-m", &lab.read("log")).expect(verdict, &[]);
    }
}

#[test]
fn silence_never_passes() {
    let lab = lab();
    on_a_steady_host(|| Adapter::started(&lab, 200).0.stay()).expect("fail", &["in time"]);
    feed(&lab, "", "-m", &lab.read("log")).expect("fail", &["in time"]);
    Adapter::started(&lab, 50).0.stay().expect("inconclusive", &["no output"]);
}

#[test]
fn an_adapter_that_hangs_up_does_not_pass() {
    let lab = lab();
    Adapter::connected(&lab).hang_up().expect("inconclusive", &["hung up before"]);
    let answer_and_leave = |error| {
        on_a_steady_host(|| {
            let (mut adapter, question) = Adapter::started(&lab, 250);
            adapter.answer_in_time(2 * question + error);
            adapter.hang_up()
        })
    };
    answer_and_leave(0).expect("inconclusive", &["hung up"]);
    answer_and_leave(1).expect("fail", &["unacceptable"]);
}

#[test]
fn a_flood_of_wrong_outputs_ends_the_test() {
    let lab = lab();
    on_a_steady_host(|| {
        let (mut adapter, _) = Adapter::started(&lab, 250);
        let flood = [0, 0, 0, 2, 0, 1, 0, 0, 0, 1].repeat(100_000);
        while adapter.stream.write_all(&flood).is_ok() {}
        adapter.stay()
    })
    .expect("fail", &["unacceptable"]);
}

#[cfg(unix)]
#[test]
fn a_stalled_or_stopped_tester_fails_nobody() {
    let lab = lab();
    let (adapter, _) = Adapter::started(&lab, 250);
    adapter.tester.signal("STOP");
    sleep(Duration::from_millis(1_200));
    adapter.tester.signal("CONT");
    adapter.stay().expect("inconclusive", &["host stalled"]);

    let (adapter, _) = Adapter::started(&lab, 250);
    adapter.tester.signal("TERM");
    adapter.stay().expect("inconclusive", &["stopped"]);
}

#[test]
fn a_bad_request_is_explained_to_both_the_adapter_and_the_user() {
    let lab = lab();
    let mut adapter = Adapter::connected(&lab);
    let code = adapter.ask(b"\x02\x05answr");
    assert!(code < 0);
    adapter.send(&[&[127][..], &code.to_be_bytes()].concat());
    assert_eq!(adapter.text(), "the model has no channel `answr`");
    expect_error(&adapter.hang_up(), &["did you mean `answer`"]);

    let mut adapter = Adapter::connected(&lab);
    adapter.send(&[64]);
    assert_eq!(adapter.text(), "the time unit was not set");
    expect_error(&adapter.stay(), &["time unit"]);

    let mut adapter = Adapter::connected(&lab);
    assert_eq!((adapter.ask(&[9]), adapter.text().as_str()), (-1, "9 is not a request"));
    expect_error(&adapter.stay(), &["at byte 0"]);
}

#[test]
fn a_bad_frame_is_bad_input() {
    let lab = lab();
    for (frame, words) in [
        (&[0, 0, 0, 1, 0, 0][..], "no output has the id 1"),
        (&[0, 0, 0, 2, 255, 255], "is 1, not 65535"),
        (&[128, 0, 0, 1], "acknowledgement"),
    ] {
        let (mut adapter, _) = Adapter::started(&lab, 250);
        adapter.send(frame);
        expect_error(&adapter.stay(), &["at byte 55", words]);
    }
}
