//! Commands joined by pipes, links and redirections, as a shell joins them.
#![cfg(all(unix, feature = "cli"))]

mod pty;
#[allow(dead_code)]
mod shell;

use shell::Shell;

const PRELUDE: &str = "channel p : Marsh int channel q : Marsh int channel ack : Marsh int";

/// The output of a script. It has the named pipes `P`, `Q` and `A`, and `run PROGRAM FLAGS`, where the program may use
/// the channels of `PRELUDE`. A script that hangs is ended, and its test fails.
#[track_caller]
fn script(lines: &str) -> String {
    let start = format!(
        r#"mkfifo P Q A
        calc() {{ perl -e 'alarm 100; exec @ARGV' calc "$@"; }}
        run() {{ program=$1; shift; calc run -e "{PRELUDE} $program" "$@"; }}"#
    );
    let (status, output) = Shell::new().run(&format!("{start}\n{lines}"));
    assert_eq!(status, 0, "{output}");
    output
}

const TAKE_ONE: &str = "mark K in recv p (fun m -> unmarshal K m)";

/// The sender sends one package, and does `then` only after `reader` has ended.
fn after_the_reader_has_gone(reader: &str, then: &str) -> String {
    script(&format!(
        "{{ {reader}; echo reader $?; echo > A; }} &
        run 'mark K in send p (marshal K 1); let _ = read_line () in {then}' --send p=P 0<> A; echo sender $?"
    ))
}

#[test]
fn a_receiver_may_end_before_the_closing_line_but_not_before_a_package() {
    let receiver = format!("run '{TAKE_ONE}' --receive p=P");
    assert_eq!(after_the_reader_has_gone(&receiver, "()"), "1\nreader 0\n()\nsender 0\n");
    assert_eq!(
        after_the_reader_has_gone(&receiver, "send p (marshal K 2)"),
        "1\nreader 0\nerror: cannot write P: its reader has gone without taking every package\nsender 2\n"
    );
    let failed = after_the_reader_has_gone(&receiver, "1 / 0");
    assert!(
        failed.starts_with("1\nreader 0\n") && failed.contains("Div") && failed.ends_with("sender 1\n"),
        "{failed}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_package_left_in_the_pipe_fails_the_sender() {
    let output = after_the_reader_has_gone("dd bs=1 count=1 < P > /dev/null 2>&1", "()");
    assert!(output.ends_with("without taking every package\nsender 2\n"), "{output}");
}

#[test]
fn a_receiver_tells_of_what_it_leaves_behind() {
    let receive = |sender: &str| {
        let output = script(&format!(
            "run 'mark K in send p (marshal K 1); {sender}' --send p=- 2> /dev/null | run '{TAKE_ONE}' --receive p=-"
        ));
        output.strip_suffix("1\n").unwrap().to_owned()
    };
    assert_eq!(receive("()"), "");
    assert_eq!(receive("1 / 0"), "warning: <stdin> is truncated: its closing line is missing\n");
    assert_eq!(
        receive("let rec go n = send p (marshal K 2); go n in go 0"),
        "warning: <stdin> had more packages than were received on `p`\n"
    );
}

#[test]
fn a_sender_that_fails_at_once_leaves_no_receiver_waiting() {
    let output = script(&format!(
        "{{ head -1 A > /dev/null; run 'let n = 0 in 1 / n' --send p=P 2> /dev/null; }} &
        run 'mark K in send ack (marshal K 0); {TAKE_ONE}' --receive p=P --send ack=/dev/fd/3 3> A; echo $?"
    ));
    assert!(output.contains("or the sender failed") && output.ends_with("2\n"), "{output}");
}

#[test]
fn a_receiver_waits_on_all_its_pipes() {
    let output = script(
        r#"run 'mark K in send q (marshal K 1); recv ack (fun _ -> send p (marshal K 2))' \
            --send p=P --send q=Q --receive ack=A > /dev/null &
        run 'thread a { mark K in recv p (fun m -> print (show (unmarshal K m))) }
             thread b { mark K in recv q (fun m -> print (show (unmarshal K m)); send ack (marshal K 0)) }' \
            --receive p=P --receive q=Q --send ack=A && wait $!"#,
    );
    assert_eq!(output, "1\n2\n");
}

#[test]
fn pipes_may_be_opened_in_any_order() {
    let output = script(&format!(
        "run 'mark K in send p (marshal K 1); send q (marshal K 2)' --send p=P --send q=Q > /dev/null &
        run '{TAKE_ONE}' --receive p=Q; run '{TAKE_ONE}' --receive p=P; wait $!"
    ));
    assert_eq!(output, "2\n1\n");
    let both_send_first = "mark K in send q (marshal K 3); recv p (fun m -> unmarshal K m)";
    let output = script(&format!(
        "run '{both_send_first}' --send q=P --receive p=Q & run '{both_send_first}' --send q=Q --receive p=P && wait $!"
    ));
    assert_eq!(output, "3\n3\n");
}

#[test]
fn one_pipe_cannot_serve_two_channels() {
    assert_eq!(
        script("run 1 --receive p=- --receive q=/dev/stdin; echo $?"),
        "error: <stdin> is given to --receive twice\n2\n"
    );
    assert_eq!(
        script("run 1 --send p=- --send q=/dev/fd/1; echo $?"),
        "error: /dev/fd/1 is given to --send twice\n2\n"
    );
}

#[test]
fn packages_that_have_been_received_are_freed() {
    // Each package carries the text of its type's declaration, which is a quick way to make it large.
    let output = script(
        r#"types="type t = A | B$(printf '%060000d' 0) in channel c : Marsh t"
        run "$types mark K in let rec go n = if n = 0 then () else (send c (marshal K A); go (n - 1)) in go 800" \
            -s construct --send c=P > /dev/null &
        run "$types let rec go n = if n = 0 then 0 else recv c (fun _ -> go (n - 1)) in go 800" \
            -s construct --max-memory 30 --receive c=P && wait $!"#,
    );
    assert_eq!(output, "0\n");
}

#[test]
fn a_closed_output_loses_no_file() {
    let talkative = r#"let rec go n = if n = 0 then () else (print "0123456789"; go (n - 1)) in go 20000"#;
    for command in ["run", "step --max-steps 1000000 --hide *"] {
        let output = script(&format!(
            "set -f; calc {command} -s construct --send p=sent -e '{PRELUDE} mark K in ({talkative}); send p (marshal K 7)' \
            2> errors | head -1 > /dev/null; cat errors; run '{TAKE_ONE}' --receive p=sent"
        ));
        assert_eq!(output, "warning: the output was closed early, which does not stop a run that writes files\n7\n");
    }
    let simili = r#"const o == object O procedure go[] var out var i
        out <- unix.stdout[]  i <- 0
        loop exit when i.eq[20000]  out.putString["0123456789\n"]  i <- i.plus[1] end loop
        out <- unix.openout["written"]  out.putString["whole"]
      end go end O"#;
    let output = script(&format!("calc run -e '{simili}' --call 'o.go[]' 2> /dev/null | head -1; cat written"));
    assert_eq!(output, "0123456789\nwhole");
    assert_eq!(script(&format!("run '{talkative}' | head -1")), "0123456789\n");
}

#[test]
fn diverted_output_is_escaped_only_for_a_terminal() {
    let command = format!(r#"run -e '{PRELUDE} let _ = 0 in print "a\u001b[2Jb"' --send p=-"#);
    let calc = env!("CARGO_BIN_EXE_calc");
    let mut pty = pty::Pty::start("sh", &["-c", &format!("\"$0\" {command} > /dev/null"), calc], &[]);
    assert_eq!(pty.shows(&[r"a\u001b[2Jb"]).exit(), 0);
    assert_eq!(script(&format!("calc {command} > /dev/null")), "a\x1b[2Jb\n()\n");
}

#[test]
fn writing_follows_a_link_that_leads_to_no_file_yet() {
    let output = script(
        "mkdir folder; ln -s folder/inner outer; ln -s graph folder/inner; ln -s sent link; ln -s loop loop
        calc explore -e 1 --dot outer > /dev/null; run '()' --send p=link
        test -L outer -a -L folder/inner -a -L link && cut -c 1-7 folder/graph | head -1 && tail -1 sent
        run 1 --send p=loop; test -L loop",
    );
    assert_eq!(
        output,
        "()\ndigraph\n{\"end\":0}\nerror: cannot write loop: it leads through too many symbolic links\n"
    );
}

#[test]
fn writing_to_a_descriptor_keeps_what_is_there_and_its_order() {
    let (graph, summary) = (script("calc explore -e 1 --dot -"), script("calc explore -e 1"));
    for redirected in [
        "/dev/stdout >> log",
        "/dev/fd/1 >> log",
        "/dev/stderr >> log 2>&1",
        "/dev/fd/3 3>> log > rest; cat rest >> log",
        "link 3>> log > rest; cat rest >> log",
        "log >> log",
        "/dev/stdout > rest; cat rest >> log",
        "/dev/fd/3 > rest 3>&1; cat rest >> log",
    ] {
        let log =
            script(&format!("echo old > log; ln -s /dev/fd/3 link; calc explore -e 1 --dot {redirected}; cat log"));
        assert_eq!(log, format!("old\n{graph}{summary}"), "{redirected}");
    }
}
